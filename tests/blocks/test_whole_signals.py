# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks for vectors and for packets."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, differentiator, gr
from gnuradio.differentiator import design
from scipy.signal import savgol_filter

from support.flow import tags_of, wait_until
from support.signals import noise

SMOOTH = design.savitzky_golay(9, 3)


@pytest.mark.parametrize("vlen", [9, 64, 1000])
@pytest.mark.parametrize("suffix, dtype", [("ff", np.float32), ("cc", np.complex64)])
def test_each_vector_gets_scipys_slope_and_keeps_its_tags(suffix, dtype, vlen):
    rows = noise(50 * vlen, dtype).reshape(50, vlen) + 100 * np.arange(50, dtype=dtype)[:, None]
    tag = gr.tag_utils.python_to_tag((7, pmt.intern("mark"), pmt.from_long(7), pmt.PMT_F))
    source = getattr(blocks, f"vector_source_{suffix[0]}")(
        rows.ravel().tolist(), False, vlen, [tag]
    )
    top, sink = gr.top_block(), getattr(blocks, f"vector_sink_{suffix[0]}")(vlen)
    top.connect(source, getattr(differentiator, f"vector_{suffix}")(SMOOTH, vlen, -2), sink)
    top.run()
    real, imag = (
        savgol_filter(part.astype(float), 9, 3, deriv=1) for part in (rows.real, rows.imag)
    )
    np.testing.assert_allclose(sink.data(), -2 * (real + 1j * imag).ravel(), atol=1e-5)
    assert tags_of(sink) == [(7, 7)]


def served(block, messages, count):
    top, sink = gr.top_block(), blocks.message_debug()
    top.msg_connect(block, "pdus", sink, "store")
    top.start()
    for message in messages:
        block.to_basic_block()._post(pmt.intern("pdus"), message)
    wait_until(lambda: sink.num_messages() == count)
    top.stop()
    top.wait()
    return [sink.get_message(index) for index in range(count)]


def packet(kind, values):
    vector = getattr(pmt, f"init_{kind}vector")(len(values), values)
    return pmt.cons(pmt.to_pmt({"kind": kind}), vector)


def test_each_packet_stands_alone_and_keeps_its_metadata():
    kinds = {
        "u8": "f32",
        "s16": "f32",
        "u32": "f32",
        "s64": "f32",
        "f32": "f32",
        "f64": "f64",
        "c32": "c32",
    }
    sent = [packet(kind, [100 - 3 * n for n in range(2 + 5 * k)]) for k, kind in enumerate(kinds)]
    for k, message in enumerate(served(differentiator.pdu(SMOOTH, 10), sent, len(sent))):
        result = kinds[pmt.to_python(pmt.car(message))["kind"]]
        values = getattr(pmt, f"{result}vector_elements")(pmt.cdr(message))
        np.testing.assert_allclose(values, [-30] * (2 + 5 * k), rtol=1e-6)


def test_what_cannot_be_served_is_logged_and_the_next_is(capfd):
    sent = [packet("f32", [1]), packet("f32", []), pmt.intern("text"), packet("f32", [5, 5, 5])]
    (message,) = served(differentiator.pdu([0.5, 0, -0.5]), sent, 1)
    assert list(pmt.f32vector_elements(pmt.cdr(message))) == [0, 0, 0]
    log = "".join(capfd.readouterr())
    assert log.count("too short") == 2 and "a vector of numbers" in log


def test_refusals_and_a_half_sample():
    with pytest.raises(ValueError, match=r"vlen is 2.*nearest possible is 3"):
        differentiator.vector_ff(design.central_difference(5, 2), 2)
    with pytest.raises(ValueError, match="not antisymmetric"):
        differentiator.pdu([1, 2, 3])
    with pytest.warns(design.DesignWarning, match="n \\+ 0.5"):
        differentiator.vector_cc([1, -1], 8)
