# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate, the time and the frequency, from a recording through each receiver to its output."""

import json
import subprocess
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, differentiator, gr

from support.command import command, refusal
from support.lora import channel, frame
from support.recordings import save, sigmf_text

NOON = 1_704_110_400  # on 1 January 2024
RATE, OFFSET, DELAY = 500_000, 100e3, 5000
CAPTURE = channel(np.r_[frame(b"ping", 7, 4, delay=DELAY), np.zeros(20_000)], 4, 10, OFFSET / RATE)


@pytest.fixture
def two_captures(tmp_path):
    """The same frame at noon near 868 MHz, and an hour later near 433 MHz."""
    captures = [
        {"core:sample_start": start, "core:frequency": centre, "core:datetime": taken}
        for start, centre, taken in [
            (0, 868e6, "2024-01-01T12:00:00Z"),
            (len(CAPTURE), 433e6, "2024-01-01T13:00:00Z"),
        ]
    ]
    np.tile(CAPTURE, 2).astype(np.complex64).tofile(tmp_path / "a.sigmf-data")
    return save(tmp_path / "a.sigmf-meta", sigmf_text("cf32_le", captures, sample_rate=RATE))


def wireshark(path):
    fields = ["-eframe.time_epoch", "-eloratap.channel.frequency"]
    text = subprocess.check_output(["tshark", "-r", path, "-T", "fields", *fields], text=True)
    return np.array([line.split() for line in text.splitlines()], float).T


def tags_of(sink):
    return [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]


@pytest.mark.parametrize("options", [["--sf", 7, "--offset", OFFSET], ["--scan"]])
def test_two_captures_reach_the_tags_the_pdus_and_the_pcap(two_captures, tmp_path, options):
    times, frequencies = NOON + np.array([0, 3600]) + DELAY / RATE, [868.1e6, 433.1e6]
    top, source = gr.top_block(), differentiator.recording_source(two_captures)
    voice, audio = differentiator.nbfm_receiver(RATE, OFFSET), blocks.vector_sink_f()
    voice.compensate_delay()
    lora, pdus = differentiator.lora_receiver(RATE, offset=OFFSET), blocks.message_debug()
    if options == ["--scan"]:
        lora = differentiator.lora_scanner(RATE)
    top.connect(source, voice, audio)
    top.connect(source, lora)
    top.msg_connect(lora, "pdus", pdus, "store")
    top.run()
    second = round(len(CAPTURE) * 48e3 / RATE)
    assert sorted(tags_of(audio)) == [
        (0, "rx_freq", 868.1e6),
        (0, "rx_rate", 48e3),
        (0, "rx_time", (NOON, 0)),
        (second, "rx_freq", 433.1e6),
        (second, "rx_time", (NOON + 3600, 0)),
    ]

    run = command("lora", two_captures, *options, "--json", "--pcap", tmp_path / "a.pcap")
    assert b"warning" not in run.stderr
    printed = [json.loads(line) for line in run.stdout.splitlines()]
    assert [each["time"][:18] for each in printed] == ["2024-01-01T12:00:0", "2024-01-01T13:00:0"]
    published = [pmt.to_python(pmt.car(pdus.get_message(n))) for n in range(pdus.num_messages())]
    for seconds, hertz in [
        wireshark(tmp_path / "a.pcap"),
        *(
            np.transpose([(each["time_ns"] / 1e9, each["frequency"]) for each in frames])
            for frames in (printed, published)
        ),
    ]:
        np.testing.assert_allclose(seconds, times, rtol=0, atol=1e-5)
        np.testing.assert_allclose(hertz, frequencies, rtol=0, atol=100)


@pytest.mark.parametrize("spelling", ["--center", "--centre"])
def test_a_bare_file_is_given_its_centre_and_start(tmp_path, spelling):
    path = save(tmp_path / "a_500k.cf32", CAPTURE.astype(np.complex64).tobytes())
    lora = ["lora", path, "--sf", 7, "--pcap", tmp_path / "a.pcap"]
    assert "add --center" in refusal(*lora, "--frequency", "868.1M")
    unknown = command(*lora, "--offset", OFFSET).stderr
    assert b"give --center" in unknown and b"give --start-time" in unknown

    given = [spelling, "868M", "--start-time", "2024-01-01T13:00:00+01:00"]
    command(*lora, "--frequency", "868.1M", *given)
    expected = [[NOON + DELAY / RATE], [868.1e6]]
    np.testing.assert_allclose(wireshark(tmp_path / "a.pcap"), expected, rtol=0, atol=1e-5)
    told = command("info", path, *given).stdout.decode()
    assert "868 MHz, from --center" in told and "2024-01-01 12:00:00.000 UTC" in told
    command("fm", path, "--frequency", "868.1M", *given, "--mode", "raw", "-o", "-")
    assert "--start-time is 'today'" in refusal("info", path, "--start-time", "today")


class Retuner(gr.sync_block):
    """Holds the samples back at one position until the receiver has caught up, and retunes it."""

    def __init__(self, receiver, position, offset):
        super().__init__("retuner", [np.complex64], [np.complex64])
        self.receiver, self.position, self.offset = receiver, position, offset

    def work(self, input_items, output_items):
        count, before = len(output_items[0]), self.position - self.nitems_read(0)
        if before == 0:
            while self.receiver.block.nitems_read(0) < self.position:
                time.sleep(1e-3)
            self.receiver.set_offset(self.offset)
        elif before > 0:
            count = min(count, before)
        output_items[0][:count] = input_items[0][:count]
        return count


@pytest.mark.parametrize("make", [differentiator.wbfm_receiver, differentiator.nbfm_receiver])
def test_rx_freq_follows_set_offset(make):
    tag = gr.tag_utils.python_to_tag((0, pmt.intern("rx_freq"), pmt.from_double(1e8), pmt.PMT_F))
    top, receiver = gr.top_block(), make(480e3, 50e3)
    retuner = Retuner(receiver, 48_000, -30e3)
    top.connect(blocks.vector_source_c(np.ones(96_000), False, 1, [tag]), retuner, receiver)
    sinks = [blocks.vector_sink_f() for _ in receiver.block.delays]
    for port, sink in enumerate(sinks):
        top.connect((receiver, port), sink)
    top.run()
    late = round(receiver.delay() / 10)
    for sink in sinks:
        assert tags_of(sink) == [(late, "rx_freq", 100.05e6), (late + 4800, "rx_freq", 99.97e6)]
