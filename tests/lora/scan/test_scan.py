# SPDX-License-Identifier: GPL-3.0-or-later
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.differentiator import lora
from gnuradio.differentiator.lora.scan import scanner as scanning
from gnuradio.differentiator.lora.scan.bands import Bands
from gnuradio.differentiator.lora.scan.ordering import FrameQueue
from scipy import signal

from benchmarks.town import busy_band
from support.lora import channel, decode, frame


def scan(samples, samp_rate):
    scanner = lora.Scanner(samp_rate)
    return [
        each for piece in np.array_split(samples, 7) for each in scanner.push(piece)
    ] + scanner.finish()


def sent(payload, samp_rate, sf, bandwidth, offset, inverted=False, word=0x12, **shape):
    link, sync = {"bandwidth": bandwidth}, (word // 16 * 8, word % 16 * 8)
    samples = frame(payload, sf, samp_rate / bandwidth, link, sync=sync, **shape)
    turning = np.exp(2j * np.pi * offset / samp_rate * np.arange(len(samples)))
    return (samples.conj() if inverted else samples) * turning


def test_overlapping_frames_of_every_kind_each_once_and_in_order():
    links = [
        (10, 125e3, -300e3, False, 0x34),
        (7, 125e3, -300e3, False, 0x12),
        (7, 125e3, -100e3, True, 0x34),
        (9, 250e3, 250e3, False, 0x2B),
        (5, 500e3, 200e3, False, 0x12),
        (6, 125e3 / 3, 30e3, True, 0x12),
        (7, 7812.5, 470e3, False, 0xFF),
        (8, 203125, 11e3, False, 0x12),
    ]
    samples, starts = np.zeros(1_100_000, complex), [0, 50, 60, 70, 300, 310, 320, 600]
    for index, (link, start) in enumerate(zip(links, starts, strict=True)):
        one = sent(b"frame %d" % index, 1e6, *link)
        samples[1000 * start :][: len(one)] += one
    frames = scan(channel(samples, 8, 10) + 3, 1e6)
    assert [(each.payload, each.crc_ok) for each in frames] == [
        (b"frame %d" % n, True) for n in range(8)
    ]
    for found, (sf, bandwidth, offset, inverted, word), start in zip(
        frames, links, starts, strict=True
    ):
        assert (found.sf, found.invert_iq, found.sync_word) == (sf, inverted, word)
        assert (found.bandwidth, found.offset) == pytest.approx((bandwidth, offset), abs=300)
        assert found.first_sample == pytest.approx(1000 * start, abs=1e6 / bandwidth)


@pytest.mark.parametrize(
    "sf, bandwidth, snr_db",
    [(7, 125e3, -6.1), (10, 125e3, -14.3), (7, 62.5e3, -6.1), (5, 203125, -0.6), (8, 31250, -9.1)],
)
def test_it_is_within_3_db_of_the_receiver_that_knows(sf, bandwidth, snr_db):
    rng, payloads = np.random.default_rng(sf), [bytes([n]) * 16 for n in range(30)]
    rate, offsets = 4 * bandwidth, rng.uniform(-1.45, 1.45, 30) * bandwidth
    frames = [
        sent(payload, rate, sf, bandwidth, offset, delay=rng.uniform(8, 24) * 2**sf)
        for payload, offset in zip(payloads, offsets, strict=True)
    ]
    found = scan(channel(np.concatenate(frames), 4, snr_db), rate)
    assert sum(each.crc_ok and each.payload in payloads for each in found) >= 27
    assert len(found) <= 30


@pytest.mark.parametrize("sf", [5, 7, 9, 12])
@pytest.mark.parametrize("snr_db", [20, 90])
def test_a_strong_frame_and_its_mirror_image_are_one_frame(sf, snr_db):
    one = sent(b"once", 1e6, sf, 125e3, 200e3, delay=777)
    (found,) = scan(channel(one + 0.02 * one.conj(), 8, snr_db), 1e6)
    assert (found.payload, found.crc_ok, found.offset) == (
        b"once",
        True,
        pytest.approx(2e5, abs=200),
    )


def test_finish_starts_afresh():
    samples, scanner = (
        channel(sent(b"again", 1e6, 7, 125e3, 2e5, delay=5000), 8, 10),
        lora.Scanner(1e6),
    )
    first, second = (scanner.push(samples) + scanner.finish() for _ in range(2))
    assert first == second and first[0].first_sample == pytest.approx(5000, abs=2)


@pytest.mark.parametrize("sf, bandwidth, after", [(7, 125e3, 0), (9, 250e3, 0), (8, 62.5e3, 40)])
def test_a_preamble_alone_is_named(sf, bandwidth, after):
    symbol, scanner = round(2**sf * 1e6 / bandwidth), lora.Scanner(1e6)
    chirps = sent(b"", 1e6, sf, bandwidth, -1e5, preamble=12)[: 12 * symbol]
    samples = channel(np.pad(chirps, (3 * symbol, after * symbol)), 1e6 / bandwidth, 10)
    assert scanner.push(samples) + scanner.finish() == []
    best = max(scanner.lone_preambles, key=lambda each: each.score)
    assert (best.sf, best.bandwidth, best.is_cut_off) == (sf, bandwidth, not after)
    assert best.offset == pytest.approx(-1e5, abs=bandwidth / 10)


def test_bad_samples_and_silence_give_nothing():
    samples = np.zeros(300_000, np.complex64)
    samples[[1000, 99_000]] = np.nan, np.inf
    assert scan(samples, 250e3) == []


def test_a_minute_of_noise_gives_no_good_frame_and_no_growth():
    scanner, rng, frames, used = lora.Scanner(125e3), np.random.default_rng(0), [], []
    tracemalloc.start()
    for _ in range(60):
        frames += scanner.push(rng.standard_normal(250_000, np.float32).view(np.complex64))
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert all(each.doubtful for each in frames + scanner.finish())
    assert not scanner.lone_preambles
    assert np.median(used[40:]) < np.median(used[:20]) + 1e6


@pytest.mark.parametrize("hertz", [0, 3e3, -41e3])
def test_a_steady_tone_30_db_above_hides_nothing(hertz):
    samples = np.concatenate([sent(b"%d" % n, 1e6, 7, 125e3, 5e3, delay=9000) for n in range(10)])
    tone = 31.6 * np.exp(2j * np.pi * hertz / 1e6 * np.arange(len(samples)))
    found = scan(channel(samples, 8, -3) + tone, 1e6)
    assert [each.payload for each in found] == [b"%d" % n for n in range(10)]


@pytest.mark.parametrize("sf", [7, 9])
def test_a_clean_neighbour_200_khz_away_at_50_db_hides_nothing(sf):
    band = signal.firwin(1601, 64e3, window=("kaiser", 10), fs=1e6)
    loud = 316 * signal.fftconvolve(frame(bytes(255), sf, 8), band)
    samples = loud * np.exp(-0.2j * np.pi * np.arange(len(loud)))
    weak = np.concatenate([sent(b"%d" % n, 1e6, 7, 125e3, 1e5, delay=3333) for n in range(10)])
    samples[: len(weak)] += weak
    found = scan(channel(samples, 8, -3), 1e6)
    assert [each.payload for each in found] == [bytes(255)] + [b"%d" % n for n in range(10)]


def test_a_strong_frame_gives_other_detectors_few_hits(monkeypatch):
    """Each hit is studied at length, so many would make a busy band slow to scan."""
    hits = []
    monkeypatch.setattr(
        scanning.ChannelFinder, "_channel_of", lambda _, detector, hit: hits.append(hit)
    )
    scan(channel(sent(bytes(range(20)), 1e6, 10, 125e3, 2e5), 8, 30), 1e6)
    assert 0 < len(hits) < 50


def test_an_echo_that_notches_the_channel():
    samples = np.concatenate(
        [sent(b"%d" % n, 1e6, 7, 500e3, 19e3 * n, delay=1500 + 37 * n) for n in range(12)]
    )
    found = scan(channel(samples + 0.7j * np.roll(samples, 3), 2, 5), 1e6)
    assert [each.payload for each in found] == [b"%d" % n for n in range(12)]


@pytest.mark.parametrize(
    "other, is_kept",
    [
        ({"invert_iq": True}, False),
        ({"snr_db": -5}, False),
        ({"last_sample": 50_100}, False),
        ({}, True),
        ({"invert_iq": True, "offset": 200e3}, True),
        ({"invert_iq": True, "first_sample": 50_001, "last_sample": 80_000}, True),
        ({"invert_iq": True, "crc_ok": True, "doubtful": False}, True),
    ],
)
def test_a_garbled_frame_is_dropped_only_where_a_good_one_explains_it(other, is_kept):
    (good,) = decode(frame())
    good = replace(good, snr_db=10, first_sample=0, last_sample=50_000)
    garbled = {"payload": b"?", "crc_ok": False, "doubtful": True, "last_sample": 30_000}
    second = replace(good, **{"first_sample": 99} | garbled | other)
    queue = FrameQueue(1e6)
    queue.add([second, good])
    assert queue.release(np.inf) == [good, second][: 1 + is_kept]


@pytest.fixture
def started(monkeypatch):
    """The arguments of each receiver that a scan starts."""
    calls, receiver = [], scanning.ChannelReceiver
    monkeypatch.setattr(
        scanning, "ChannelReceiver", lambda *each: calls.append(each) or receiver(*each)
    )
    return calls


def test_a_busy_band_starts_no_receiver_for_a_link_that_is_not_there(started):
    payloads, samples = busy_band(2e6, 3, seed=7)
    scanner = lora.Scanner(2e6)
    found = scanner.push(samples) + scanner.finish()
    assert sorted(each.payload for each in found) == sorted(payloads) and not scanner.sightings
    links = [detector.settings for detector, _, _ in started]
    assert sum(each.bandwidth != 125e3 or each.invert_iq for each in links) < len(payloads) / 4


@pytest.mark.parametrize("wide_db", [-6, 0, 6])
def test_two_links_of_one_chirp_rate_that_start_together(wide_db):
    wide = 10 ** (wide_db / 20) * sent(b"wide", 1e6, 9, 250e3, 0, delay=9000)
    narrow = sent(b"narrow", 1e6, 7, 125e3, 150e3, delay=11_111)
    wide[: len(narrow)] += narrow
    assert [each.payload for each in scan(channel(wide, 8, 15), 1e6)] == [b"wide", b"narrow"]


def test_a_steady_tone_beside_a_wake_up_preamble_hides_nothing():
    samples = sent(b"wake up", 1e6, 7, 125e3, 2e5, preamble=600)
    weak = 0.1 * sent(b"weak", 1e6, 7, 125e3, -2e5, delay=300_000)
    samples[: len(weak)] += weak
    samples += 3.16 * np.exp(-0.41j * np.pi * np.arange(len(samples)))
    assert [each.payload for each in scan(channel(samples, 8, 18), 1e6)] == [b"wake up", b"weak"]


def test_each_sub_band_has_its_tones_unchanged_and_on_time():
    bands, times = Bands(1.2e6, 6, 0.02), np.arange(60_000)
    tones = {
        int(np.argmin(np.abs(bands.centres - hertz))): hertz for hertz in (-590e3, 11e3, 333e3)
    }
    for piece in np.array_split(
        sum(np.exp(2j * np.pi * each / 1.2e6 * times) for each in tones.values()), 7
    ):
        bands.append(piece.astype(np.complex64))
    assert bands.end > 2 * bands.length
    kept = np.arange(bands.oldest, bands.end)
    for band, hertz in tones.items():
        expected = np.exp(2j * np.pi * (hertz - bands.centres[band]) / bands.rate * kept)
        assert bands.between(band, bands.oldest, bands.end) == pytest.approx(expected, abs=0.02)


def test_a_wake_up_preamble_starts_few_receivers(started):
    """It repeats at every slower detector's period too."""
    long = sent(b"wake up", 1e6, 7, 125e3, 1e5, preamble=1000, delay=5000)
    beside = sent(b"next door", 1e6, 8, 125e3, -1e5, delay=300_000)
    long[: len(beside)] += beside
    assert {each.payload for each in scan(channel(long, 8, 20), 1e6)} == {b"wake up", b"next door"}
    assert len(started) < 20
