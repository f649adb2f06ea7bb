# SPDX-License-Identifier: GPL-3.0-or-later
"""Moving echoes and collisions, on other seeds than the benchmark's."""

import tracemalloc
from collections import Counter

import numpy as np
import pytest
from gnuradio.differentiator import lora
from gnuradio.differentiator.lora.receive import plain

from benchmarks import trust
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


def test_after_a_collision_a_sudden_drop_in_the_last_block_is_not_trusted():
    link = lora.Settings(crc=False)
    payloads, samples = collided([(link, 14.0324), (link, 5)], 226)
    found = decode(samples.astype(np.complex64), crc=False)
    assert len(found) == 2 and all(each.doubtful or each.payload in payloads for each in found)


def test_with_a_damaged_tail_no_wrong_payload_is_trusted_and_most_right_ones_are():
    seen = Counter()
    for (_, outcome), count in trust.tail_verdicts(range(500_000, 500_600)).items():
        seen[outcome] += count
    assert seen["Wrong, trusted"] == 0 and seen["CRC failed"] > 100
    assert seen["Right, trusted"] > 0.85 * (seen["Right, trusted"] + seen["Right, doubtful"]) > 300


@pytest.mark.parametrize("seed", [4530, 64181, 152249, 248109])
def test_one_symbol_does_not_vouch_for_a_block_with_several_erased(seed):
    """It is a peak of noise or of another frame, or the echo detector has slipped."""
    (payload, _), samples = trust.damaged_tail(seed)
    (found,) = trust.heard(samples)
    assert found.doubtful or found.payload == payload


def forged_tail(sf, rng):
    """Two frames with good CRCs, which differ in two symbols of their last block."""
    link = lora.Settings(sf)
    while True:
        payload = rng.bytes(rng.integers(8, 20))
        other = payload[:-1] + bytes([payload[-1] ^ 1 << rng.integers(8)])
        symbols, forged = (lora.encode(each, link) for each in (payload, other))
        if len(differences := np.flatnonzero(symbols != forged)) == 2:
            return payload, symbols, forged, differences


@pytest.mark.parametrize("sf", [7, 9])
@pytest.mark.parametrize("own, stranger", [(1, 1.3), (1, 3), (0, 0.02), (0.9, 1)])
def test_a_wrong_tail_that_the_crc_passes_is_doubtful(sf, own, stranger):
    """Another signal, or noise after a dropout, has just the two symbols that fool it."""
    for seed in range(10):
        payload, symbols, forged, places = forged_tail(sf, np.random.default_rng(seed))
        samples, other = (waveform(each, sf, 2) for each in (symbols, forged))
        for place in places:
            span = slice(*(int((12.25 + place + k) * 2 ** (sf + 1)) for k in (0, 1)))
            samples[span] = own * samples[span] + stranger * other[span]
        (found,) = decode(channel(np.pad(samples, 300), 2, 34 - 3 * sf, seed=seed), sf=sf)
        assert found.doubtful or found.payload == payload


def test_crowded_scenes_with_echoes_give_each_frame_once():
    counts = trust.crowd_counts(range(500_000, 500_100))
    assert counts["Scenes that give a frame twice"] <= 1 and not counts["Frames trusted and wrong"]
    assert counts["Frames trusted and right"] > 190


@pytest.mark.parametrize("lost", ["preamble", "lock", "header"])
def test_a_failed_frame_is_reported_although_its_second_try_gets_less_far(monkeypatch, lost):
    symbols = lora.encode(bytes(40), lora.Settings())
    symbols[10:12] ^= 0x2A
    samples = np.pad(waveform(symbols, 7, 2, delay=500), (0, 4000))
    samples[9000:][: len(frame())] += 0.9 * frame()
    tries, synchronise = [], plain.synchronise

    def failing(buffer, preamble, *settings):
        is_again = preamble.first < 1000 and len(tries) > 0
        tries.append(preamble)
        if is_again:
            first, end = {"preamble": (0, 14), "lock": (9, 13), "header": (13, 20)}[lost]
            buffer.between(500 + 256 * first, 500 + 256 * end)[:] = 0
        return synchronise(buffer, preamble, *settings)

    monkeypatch.setattr(plain, "synchronise", failing)
    assert [each.crc_ok for each in decode(channel(samples, 2, 15))] == [False, True]
    assert sum(each.first < 1000 for each in tries) > 1


def test_an_endless_preamble_and_a_run_of_bad_frames_take_bounded_memory():
    chirps = np.tile(frame()[:256], 160)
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
