# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds each flowgraph of docs/own-receiver.md from its words, by the labels that GRC shows."""

import re
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks
from PyQt5 import QtCore

from support.companion import Canvas, platform, port_of
from support.flow import wait_until
from support.signals import tone_fit

GUIDE = (Path(__file__).parents[2] / "docs/own-receiver.md").read_text()


def labelled(things, label):
    (found, *_) = (each for each in things if each.label == label)
    return found


def drop(canvas, label, changes, name):
    block = canvas.drop(labelled(platform().blocks.values(), label).key, name)
    for field, value in re.findall(r"\s*([^:`.]+): `(.*?)`", changes):
        (param,) = (
            each for each in block.params.values() if each.name == field and each.hide != "all"
        )
        shown = {text.lower(): key for key, text in param.options.items()}
        param.set_value(shown[value.lower()] if param.is_enum() else value)
        canvas.graph.rewrite()
    return block


def followed(heading):
    """The canvas, its blocks in the table's order, and the section's text."""
    text = GUIDE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    canvas = Canvas(re.search(r"`samp_rate` to `(.*?)`", text)[1], generate_options="qt_gui")
    rows = re.findall(r"^\| (.*?) \|(.*)\|$", text, re.MULTILINE)[1:]
    return canvas, [drop(canvas, *row, f"step{k}") for k, row in enumerate(rows)], text


@pytest.fixture
def run(application, tmp_path, monkeypatch):
    """Runs a canvas until it has recorded so much from each of a block's outputs."""
    monkeypatch.syspath_prepend(tmp_path)

    def until(canvas, block, count):
        top, sinks = canvas.build(tmp_path), []
        for port in block.active_sources:
            made = getattr(top, block.name)
            if port.key == "pdus":
                sinks.append(blocks.message_debug())
                top.msg_connect(made, "pdus", sinks[-1], "store")
            elif not port.optional:
                sinks.append(getattr(blocks, f"vector_sink_{port.dtype[0]}")())
                top.connect((made, int(port.key)), sinks[-1])

        def recorded(sink):
            if hasattr(sink, "data"):
                return sink.data()
            return [sink.get_message(k) for k in range(sink.num_messages())]

        top.start()
        try:
            wait_until(lambda: all(len(recorded(each)) >= count for each in sinks))
        finally:
            top.stop()
            top.wait()
            QtCore.QCoreApplication.removePostedEvents(None)
        return [recorded(each)[:count] for each in sinks]

    return until


@pytest.mark.parametrize(
    "own, least, most", [(None, 60, 200), ("as given", 60, 200), ("changed", 30, 40)]
)
def test_stereo_fm(run, own, least, most):
    canvas, chain, text = followed("Stereo FM")
    if own:
        code = re.search(r"```python\n(.*?)```", text, re.DOTALL)[1]
        new, old = re.search(r"put `(.*?)` in place of\s`(.*?)`", text).groups()
        canvas.graph.remove_element(chain[3])
        code = code.replace(old, new) if own == "changed" else code
        chain[3] = canvas.drop("epy_block", f"own_{own[:2]}", _source_code=code)
    canvas.wire(*chain)
    ours, theirs = re.search(r"decoder's `(\w+)` to the sink's `(\w+)`", text).groups()
    ends = ((chain[-2].sources, ours), (chain[-1].sinks, theirs))
    canvas.graph.connect(*(each for ports, name in ends for each in ports if each.name == name))
    left, right = (np.array(each[14_400:]) for each in run(canvas, chain[-2], 24_000))
    for tone, wanted, other in (1e3, left, right), (3e3, right, left):
        sizes = [abs(tone_fit(each, tone, 48e3)[0]) for each in (wanted, other)]
        assert sizes[0] > 0.4 and least < 20 * np.log10(sizes[0] / sizes[1]) < most


def test_lora(run):
    canvas, (*chain, debug), text = followed("LoRa")
    canvas.wire(*chain)
    canvas.graph.connect(chain[-1].sources[0], port_of(debug, re.search(r"`(\w+)` input", text)[1]))
    (frames,) = run(canvas, chain[-1], 2)
    assert [bytes(pmt.to_python(each)[1]) for each in frames] == 2 * [b"Hello, LoRa"]


def test_psk(run):
    canvas, chain, _ = followed("PSK")
    canvas.wire(*chain)
    (symbols,) = run(canvas, chain[-2], 3000)
    assert np.std(np.angle(-(np.array(symbols[500:]) ** 4)) / 4) < 0.12


def test_fsk(run):
    canvas, chain, _ = followed("FSK")
    canvas.wire(*chain)
    (bits,) = run(canvas, chain[-2], 2000)
    assert "".join(f"{byte:08b}" for byte in b"Hello, FSK") in "".join(map(str, map(int, bits)))
