# SPDX-License-Identifier: GPL-3.0-or-later
"""Moving echoes and collisions, on other seeds than the benchmark's."""

import tracemalloc

import numpy as np
import pytest
from gnuradio.differentiator import lora

from benchmarks.town import ECHOES, collided, faded, verdicts_without_crc
from support.lora import GOOD, channel, decode, frame, receive, verdicts, waveform

SEEDS = range(5000, 5030)


def count(trials, hear):
    right = 0
    for payloads, samples in trials:
        trusted = [each.payload for each in hear(samples.astype(np.complex64)) if not each.doubtful]
        assert set(trusted) <= set(payloads) and len(trusted) == len(set(trusted))
        right += len(trusted)
    return right


@pytest.mark.parametrize("sf, bandwidth, fading", ECHOES, ids=str)
def test_nine_frames_in_ten_come_through_moving_echoes(sf, bandwidth, fading):
    trials = (faded(lora.Settings(sf, bandwidth), fading, 10, seed) for seed in SEEDS)
    assert count(trials, lambda each: decode(each, sf=sf, bandwidth=bandwidth)) >= 27


@pytest.mark.parametrize(
    "snr_db, other_db, least",
    [(10, 10, 1.6), (-5, -5, 1.6), (3, 0, 1.9), (15, -5, 1.9), (40, 20, 1.9)],
)
@pytest.mark.parametrize("piece", [3001, 1 << 30])
def test_two_frames_at_one_spreading_factor(snr_db, other_db, least, piece):
    trials = (
        collided([(lora.Settings(), snr_db), (lora.Settings(), other_db)], seed) for seed in SEEDS
    )
    assert count(trials, lambda each: decode(each, piece)) >= least * len(SEEDS)


@pytest.mark.parametrize("strong, weak", [(7, 8), (9, 7)])
@pytest.mark.parametrize("is_scan", [False, True], ids=["block", "scan"])
def test_a_frame_20_db_under_another_spreading_factor(strong, weak, is_scan):
    def hear(samples):
        if not is_scan:
            return receive(samples, 250e3, [strong, weak])
        scanner = lora.Scanner(250e3)
        return scanner.push(samples) + scanner.finish()

    frames = [(lora.Settings(strong), 23), (lora.Settings(weak), 3)]
    assert count((collided(frames, seed) for seed in SEEDS[:10]), hear) >= 19


def test_three_frames_on_top_of_each_other():
    sent = [
        (b"third", 1, 4000, 0.011),
        (b"first" * 4, 10, 777, -0.02),
        (b"second" * 3, 3, 2900, 0.003),
    ]
    samples = np.zeros(20_000, np.complex64)
    for payload, size, delay, cycles in sent:
        one = channel(size * frame(payload, delay=delay), 2, 200, cycles)
        samples[: len(one)] += one
    assert sorted(verdicts(decode(channel(samples, 2, 5)))) == sorted(
        (each[0], True) for each in sent
    )


@pytest.mark.parametrize("sf", [5, 7, 9, 12])
@pytest.mark.parametrize("echo", [0, 0.3j])
def test_what_is_left_of_a_clean_frame_is_no_frame(sf, echo):
    samples = np.pad(frame(sf=sf, delay=99.3, ppm=20), (0, 99))
    receiver = lora.Receiver(lora.Settings(sf, sync_word="any"))
    found = receiver.push(channel(samples + echo * np.roll(samples, 3), 2, 90)) + receiver.finish()
    assert verdicts(found) == GOOD and not receiver.sightings


def test_with_no_crc_no_wrong_payload_is_trusted_and_most_right_ones_are():
    seen = verdicts_without_crc(120)
    assert seen[False, False] == 0 < seen[False, True]
    assert seen[True, False] >= 0.95 * (seen[True, False] + seen[True, True]) > 300


@pytest.mark.parametrize("seed", [71194, 82270])
def test_two_symbols_that_slip_alike_in_a_deep_fade_are_not_trusted(seed):
    """Their parity errors cancel."""
    link = lora.Settings(9, 250e3, crc=False)
    snr_db = 5 + 20 * np.random.default_rng(seed).random() ** 2
    (payload,), samples = faded(link, ("EVA", 5), snr_db, seed)
    (found,) = decode(samples.astype(np.complex64), sf=9, bandwidth=250e3, crc=False)
    assert found.doubtful or found.payload == payload


def test_an_endless_preamble_and_a_run_of_bad_frames_take_bounded_memory():
    chirps = np.tile(frame()[:256], 400)
    symbols = np.random.default_rng(0).integers(0, 128, 38)
    symbols[:8] = lora.encode(bytes(16), lora.Settings())[:8]
    bad = waveform(symbols, 7, 2, delay=77)
    overlapping = sum(np.roll(np.resize(bad, len(chirps)), 3500 * k) for k in range(3))
    for piece in chirps, overlapping:
        receiver, used = lora.Receiver(lora.Settings(), other_sfs=[8]), []
        tracemalloc.start()
        for seed in range(12):
            receiver.push(channel(piece, 2, 15, seed=seed))
            used.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
        assert max(used[6:]) < max(used[:4]) + 2e6


def test_a_stray_preamble_holds_no_good_frame_back():
    """A burst's last frame must come out with no more input."""
    samples = np.pad(frame(sf=9), (6 * 1024, 300))
    samples[: 5 * 1024] = frame(sf=9)[100 : 5 * 1024 + 100]
    assert verdicts(lora.Receiver(lora.Settings(9)).push(channel(samples, 2, 20))) == GOOD
