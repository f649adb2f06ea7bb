# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator fsk, and the survey that measures its settings."""

import json
import re
import tracemalloc

import numpy as np
import pytest
from gnuradio.differentiator import cli, fsk
from gnuradio.differentiator.chain.processor import Processor

from benchmarks.fsk_signals import WORD, Radio, packets, random_scene, with_noise
from benchmarks.measure import noise
from support.command import command, refusal

SETTINGS = "--symbol-rate", "4800", "--deviation", "2400"
FRAMING = "--sync-word", WORD, "--length", "24"


def printed(*arguments, **options):
    lines = command("fsk", *arguments, "--json", **options).stdout.splitlines()
    return list(map(json.loads, lines))


def bits_of(packet):
    return "".join(f"{byte:08b}" for byte in bytes.fromhex(packet["payload"]))[: packet["bits"]]


@pytest.fixture
def recording(tmp_path):
    """Packets at 4,800 baud, 20 kHz above the centre."""
    samples, sent = packets(Radio(0.5), 4, 20, 22)
    samples = samples * np.exp(2j * np.pi * 20 / 96 * np.arange(len(samples)))
    samples.astype(np.complex64).tofile(path := tmp_path / "a_433.9M_96k.cf32")
    return path, [each.hex() for each in sent]


@pytest.mark.parametrize("given", [(), SETTINGS[:2], SETTINGS[2:], (*SETTINGS, "--offset", "20k")])
def test_packets_with_any_of_the_settings(recording, given):
    path, sent = recording
    found = printed(path, *given, *FRAMING)
    assert [each["payload"] for each in found] == sent
    assert (found[0]["symbol_rate"], found[0]["deviation"]) == pytest.approx((4800, 2400), 0.02)
    assert found[0]["frequency"] == pytest.approx(433.92e6, abs=1200)


def test_it_says_what_it_found_in_flags_that_work(recording):
    path, sent = recording
    run = command("fsk", path)
    (flags,) = re.findall(r"found 2-level FSK .*: (--.*)", run.stderr.decode())
    lines = command("fsk", path, *flags.split(), *FRAMING).stdout.decode().splitlines()
    assert [line.split()[-1] for line in lines] == sent and len(run.stdout.splitlines()) == 4


def test_a_pipe_with_a_signal_that_starts_late_and_across_two_blocks(recording):
    path, sent = recording
    quiet = noise(np.random.default_rng(0), 2 * 384_000 - 4000) * np.float32(0.35)
    data = quiet.tobytes() + path.read_bytes()
    found = printed("-", "--format", "cf32", "--samp-rate", "96k", *FRAMING, input=data)
    assert [each["payload"] for each in found] == sent
    assert 0 < found[0]["first_sample"] - len(quiet) < 3000


def test_two_signals_at_once_and_an_offset_that_chooses(tmp_path):
    (one, first), (other, second) = packets(Radio(0.5), 3, 50, 25), packets(Radio(1), 7, 25, 25, 1)
    samples = np.zeros(max(len(one), len(other)), complex)
    samples[: len(one)] += one * 1j ** np.arange(len(one))
    samples[: len(other)] += other * (-1j) ** np.arange(len(other))
    samples.astype(np.complex64).tofile(path := tmp_path / "a_240k.cf32")
    for options, sent in ((), first + second), (("--offset", "60k"), first):
        found = printed(path, *FRAMING, *options)
        assert sorted(each["payload"] for each in found) == sorted(each.hex() for each in sent)


@pytest.mark.parametrize(
    "options, words",
    [
        ((*SETTINGS, *FRAMING), r"saw 2-level FSK.*--offset (19|20)\d{3}\n.*has the sync word"),
        (("--sync-word", "d22bd22b"), "other way up: try --sync-word 2dd42dd4"),
        (("--sync-word", "930b51de"), "lacks the sync word, and starts [01]*1010101010"),
    ],
)
def test_with_no_packet_it_says_what_it_saw(recording, options, words):
    run = command("fsk", recording[0], *options)
    assert run.stdout == b"" and re.search(words, run.stderr.decode())


@pytest.mark.parametrize("level, words", [(0, "nothing stands above"), (3, "at +12.0 kHz")])
def test_noise_and_a_carrier_are_not_fsk(tmp_path, level, words):
    samples = noise(np.random.default_rng(0), 200_000) + level * 1j ** np.arange(200_000)
    samples.astype(np.complex64).tofile(tmp_path / "a_48k.cf32")
    run = command("fsk", tmp_path / "a_48k.cf32")
    assert run.stdout == b"" and words in run.stderr.decode()


@pytest.mark.parametrize(
    "options, words",
    [
        ("--length 4", "--length is 4, but there is no --sync-word"),
        ("--sync-word xyz", "--sync-word is 'xyz'"),
        ("--symbol-rate 90k", "--symbol-rate of 90000 needs at least 180000"),
        ("--deviation 0", "--deviation is 0"),
        ("--bt 0.01", "--bt is 0.01"),
        ("--offset 1M", "--offset"),
    ],
)
def test_refusals(recording, options, words):
    assert words in refusal("fsk", recording[0], *options.split())


@pytest.mark.parametrize("given", [(), SETTINGS])
def test_memory_does_not_grow_with_the_file(tmp_path, capfd, monkeypatch, given):
    # The scheduler may hand over one batch or two, so a batch must be too small to matter.
    monkeypatch.setattr(Processor, "at_once", 1 << 12)
    monkeypatch.setattr("gnuradio.differentiator.recordings.source._BUFFER", 1 << 12)
    samples, peaks = packets(Radio(0.5), 20, 10, 20)[0].tobytes(), []
    for copies in 8, 32:
        (path := tmp_path / "a_48k.cf32").write_bytes(copies * samples)
        tracemalloc.start()
        cli.main(["fsk", str(path), *given, *FRAMING])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert len(capfd.readouterr().out.splitlines()) == 20 * copies
    assert peaks[1] < 1.3 * peaks[0]


def test_the_survey_on_scenes_drawn_at_random():
    rng, right = np.random.default_rng(0), 0
    for _ in range(30):
        radio, samples, sps = random_scene(rng)
        link = next((each.link for each in fsk.survey(samples, sps * 1e3)), None)
        right += bool(link) and radio.is_measured_by(link, 1e3)
    assert right >= 28


def test_a_harmonic_is_not_taken_for_the_symbol_rate():
    burst = Radio(0.4).send(bytes.fromhex(f"aaaa{WORD}a5") + bytes(30) + b"\xc3", 8)
    best, *_ = fsk.survey(with_noise(burst, 8, 30, np.random.default_rng(0)), 80e3)
    assert best.link.symbol_rate == pytest.approx(10e3, rel=0.01)


@pytest.mark.parametrize("is_measured", [False, True])
@pytest.mark.parametrize(
    "name, rate, symbol_rate, deviation, word, payload",
    [
        ("urh_cc1101.complex", 1e6, 10e3, 20e3, "9a7d9a7d", "fc99ff1398fb"),
        ("nusat_192k.cf32", 192e3, 40e3, 20e3, "01e5aacc", "3a8a18b3[0-9a-f]{120}"),
    ],
)
def test_real_packets(recordings, is_measured, name, rate, symbol_rate, deviation, word, payload):
    sent = re.search(payload, (recordings / "README.md").read_text())[0]
    options = ["--samp-rate", rate, "--sync-word", word, "--length", len(sent) // 2]
    options += [] if is_measured else ["--symbol-rate", symbol_rate, "--deviation", deviation]
    (packet,) = printed(recordings / name, *options)
    assert packet["payload"] == sent
    assert packet["symbol_rate"] == pytest.approx(symbol_rate, rel=0.03)
    assert packet["deviation"] == pytest.approx(deviation, rel=0.2)


def test_a_real_burst_with_nothing_known(recordings):
    (sent,) = re.findall(r"`([01]{177})`", (recordings / "README.md").read_text())
    (burst,) = printed(recordings / "urh_fsk.complex", "--samp-rate", "1M")
    assert sent in bits_of(burst) and burst["symbol_rate"] == pytest.approx(10e3, rel=0.03)


def test_real_meters_send_only_valid_three_of_six_words(recordings):
    """Mode T of EN 13757-4: after the sync word, each six chips hold three ones."""
    bursts = printed(recordings / "rtlsdr_868.950M_1M6_samples2.cu8")
    assert len(bursts) == 2
    for burst, deviation in zip(bursts, [49.3e3, 45.7e3], strict=True):
        chips = bits_of(burst).partition("01010000111101")[2][:-12]
        assert len(chips) > 500 and {each.count("1") for each in re.findall(".{6}", chips)} == {3}
        assert burst["symbol_rate"] == pytest.approx(100e3, rel=0.03)
        assert burst["deviation"] == pytest.approx(deviation, rel=0.2)


@pytest.mark.parametrize("given", ["", "--symbol-rate 4800 --deviation 1944 --levels 4"])
def test_real_dmr_has_its_sync_word_every_30_ms(recordings, given):
    path = recordings / "dmr_tier3_control_48k.sigmf-data"
    found = printed(path, *given.split(), "--sync-word", "dff57d75df5d", "--length", "12")
    assert [each["sync_errors"] for each in found] == 76 * [0]
    assert np.diff([each["first_sample"] for each in found]) == pytest.approx(1440, abs=2)
    bits = "".join(map(bits_of, printed(path, *given.split())))
    places = [each.start() for each in re.finditer(f"{0xDFF57D75DF5D:b}", bits)]
    assert np.diff(places).tolist() == 75 * [288]
