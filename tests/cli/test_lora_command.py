# SPDX-License-Identifier: GPL-3.0-or-later
import json
import subprocess

import numpy as np
import pytest
from gnuradio.differentiator import lora

from support.command import command, refusal
from support.lora import channel, frame, waveform


def save_lora(path, payload, **link):
    waveform(lora.encode(payload, lora.Settings(8, **link)), 8, 4, delay=1000).tofile(path)
    return path


def test_lora_escapes_what_it_prints(tmp_path):
    path = save_lora(tmp_path / "a_500k.cf32", b"hi\x1b[2J\x07\x9b\n")
    text = command("lora", path, "--sf", 8).stdout.decode("ascii")
    assert r"hi\x1b[2J\x07\x9b\n" in text and text.replace("\n", "").isprintable()
    assert "0.0020 s: 9 bytes, CRC ok" in text


def test_lora_without_header_or_crc(tmp_path):
    path = save_lora(
        tmp_path / "a_500k.cf32", b"abc", cr=8, crc=False, implicit_length=3, ldro="on"
    )
    options = ["--sf", 8, "--implicit", 3, "--cr", 8, "--no-crc", "--ldro", "on", "--json"]
    frame = json.loads(command("lora", path, *options).stdout)
    assert (frame["payload"], frame["crc_ok"]) == (b"abc".hex(), None)


def test_lora_says_what_to_try(tmp_path):
    path = save_lora(tmp_path / "a_500k.cf32", b"abc")
    run = command("lora", path, "--sf", 8, "--invert-iq", "--json")
    assert run.stdout == b"" and b"no frames found" in run.stderr
    assert b"saw 1 frame with sync word 0x12 at SF8" in run.stderr


@pytest.mark.parametrize(
    "sent, options, said",
    [
        ({"sync": (24, 32)}, [], "saw 3 frames with sync word 0x34 at SF7"),
        ({"link": {"implicit_length": 16}}, [], "--sync-word 0x12 --implicit 16 --cr 5\n"),
        ({"sf": 9}, [], "saw 3 frames with sync word 0x12 at SF9"),
        ({"per_chip": 64}, ["--bw", "7.8k"], "+20.0 kHz from the centre: try --sf 7 --bw 7812.5"),
    ],
)
def test_it_says_what_it_saw(tmp_path, sent, options, said):
    one = frame(**{"per_chip": 4, "delay": 3000} | sent)
    channel(np.tile(one, 3), 4, 10, 0.04).tofile(tmp_path / "a_500k.cf32")
    run = command("lora", tmp_path / "a_500k.cf32", "--sf", 7, *options)
    assert run.stdout == b"" and said in run.stderr.decode()


def test_from_a_pipe_it_says_what_the_receiver_saw():
    samples = np.tile(frame(sync=(24, 32), delay=3000), 3).tobytes()
    run = command("lora", "-", "--format", "cf32", "--samp-rate", "250k", "--sf", 7, input=samples)
    assert b"saw 3 frames with sync word 0x34; try --sync-word 0x34" in run.stderr


def test_a_scan_prints_settings_that_receive_the_frame(tmp_path):
    path = tmp_path / "a_1000k.cf32"
    channel(frame(b"down", 9, 4, sync=(24, 32), delay=9000).conj(), 4, 0, -0.3).tofile(path)
    flags = command("lora", path, "--scan").stdout.decode().split("with ")[1].split()
    found = json.loads(command("lora", path, *flags, "--json").stdout)
    assert (found["payload"], found["sf"], found["bandwidth"]) == (b"down".hex(), 9, 250e3)
    assert found["offset"] == pytest.approx(-300e3, abs=100)
    assert "leave out --sf" in refusal("lora", path, "--scan", "--sf", 9)
    assert "or find it with --scan" in refusal("lora", path)


def test_wireshark_decodes_lorawan_from_the_capture(tmp_path):
    # An unconfirmed uplink: the device's address, the frame's count, port 1, data and a MIC.
    uplink = bytes.fromhex("40 04030201 00 2a00 01 aabbcc 11223344")
    good = frame(uplink, 8, 4, sync=(24, 32), delay=5000)
    bad = frame(bytes(40), 8, 4, sync=(24, 32))
    channel(np.r_[good, bad[:25_000], np.zeros(90_000)], 4, 10, 0.2).tofile(
        tmp_path / "a_868M_500k.cf32"
    )
    options = ["--sf", "7,8", "--sync-word", "0x3444", "--frequency", "868.1M", "--pcap", "a.pcap"]
    assert b"CRC BAD" in command("lora", "a_868M_500k.cf32", *options, cwd=tmp_path).stdout
    fields = ["frame.time_epoch", "lorawan.fhdr.devaddr", "lorawan.fhdr.fcnt"]
    fields += [f"loratap.channel.{name}" for name in ("frequency", "bandwidth", "sf")]
    fields += [f"loratap.rssi.{name}" for name in ("packet", "max", "current")]
    tshark = ["tshark", "-r", "a.pcap", "-T", "fields", *(f"-e{each}" for each in fields)]
    time, *rest = subprocess.check_output(tshark, text=True, cwd=tmp_path).split()
    assert rest == ["0x01020304", "42", "868100000", "1", "8", "255", "255", "255"]
    assert float(time) == pytest.approx(0.01, abs=1e-5)


@pytest.mark.parametrize(
    "payload, link",
    [
        (bytes(17), {"crc": False}),
        (b"eleven long", {"cr": 7}),
        (b"with LDRO", {"ldro": True, "cr": 6}),
    ],
)
def test_a_scan_lists_a_frame_with_no_header_and_its_command_works(tmp_path, payload, link):
    path, link = tmp_path / "a_500k.cf32", link | {"implicit_length": len(payload)}
    beacon = channel(frame(payload, 9, 4, link, sync=(24, 32), delay=9000), 4, 99, 0.2)
    both = np.r_[channel(frame(per_chip=4, delay=999), 4, 99, -0.2), beacon + 0.03 * beacon.conj()]
    channel(np.pad(both, (0, 20_000)), 4, 25).tofile(path)
    run = command("lora", path, "--scan", "--json")
    _, said = run.stderr.decode().splitlines()
    assert len(run.stdout.splitlines()) == 1 and "1 frame with no header at SF9, +100.0 kHz" in said
    found = json.loads(command("lora", path, *said.split("try ")[1].split(), "--json").stdout)
    assert (found["payload"], found["doubtful"]) == (payload.hex(), False)
