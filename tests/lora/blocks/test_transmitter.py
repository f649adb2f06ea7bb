# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, differentiator, gr
from gnuradio.differentiator import lora

from support.flow import wait_until
from support.lora import PAYLOAD, as_a_radio


def post(transmitter, **metadata):
    pdu = pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(PAYLOAD), list(PAYLOAD)))
    transmitter.to_basic_block()._post(pmt.intern("pdus"), pdu)


def send(transmitter, count, *between):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(transmitter, *between, sink)
    top.start()
    wait_until(lambda: len(sink.data()) >= count)
    top.stop()
    top.wait()
    tags = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in sink.tags()}
    return np.array(sink.data()), tags


@pytest.mark.parametrize("sf, per_chip", [(5, 1), (6, 3.3)])
@pytest.mark.parametrize("time", [12.25, (12, 0.25)])
def test_the_waveform_and_its_tags(sf, per_chip, time):
    transmitter = differentiator.lora_transmitter(125e3 * per_chip, sf)
    expected = as_a_radio(lora.encode(PAYLOAD, lora.Settings(sf)), sf, per_chip)
    post(transmitter, tx_time="soon")
    post(transmitter, tx_time=time, tx_freq=868_100_000, other=1)
    samples, tags = send(transmitter, len(expected))
    np.testing.assert_allclose(samples, expected, atol=1e-4)
    assert tags == {
        (0, "packet_len"): len(expected),
        (0, "tx_time"): (12, 0.25),
        (0, "tx_freq"): 868.1e6,
    }


def test_a_frame_that_a_stop_cut_short_is_sent_again_whole():
    transmitter = differentiator.lora_transmitter(250e3, 10)
    expected = as_a_radio(lora.encode(PAYLOAD, lora.Settings(10)), 10, 2)
    post(transmitter)
    send(transmitter, 100, blocks.head(8, 100))
    samples, tags = send(transmitter, len(expected))
    np.testing.assert_allclose(samples, expected, atol=1e-4)
    assert tags == {(0, "packet_len"): len(expected)}
