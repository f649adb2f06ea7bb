# SPDX-License-Identifier: GPL-3.0-or-later
"""What the field does to a frame. Each case is seeded: nine in ten right, and none wrong."""

import numpy as np
import pytest
from gnuradio.differentiator import lora
from gnuradio.differentiator.lora.receive.tones import ToneCanceller
from scipy import signal

from support.lora import GOOD, channel, decode, frame, receive, verdicts, waveform


def check(trial, count=20, least=0.9):
    """`trial` takes a payload and a generator, and gives the frames received."""
    right = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        payload = rng.bytes(rng.integers(8, 33))
        frames = trial(payload, rng)
        assert all(each.payload == payload or each.doubtful for each in frames), seed
        right += [each.payload for each in frames] == [payload]
    assert right >= least * count


def on_air(samples, snr_db, rng, per_chip=2):
    return channel(samples, per_chip, snr_db, rng.uniform(-0.05, 0.05) / per_chip, rng.integers(99))


def joined_by(samples, other, rng):
    start = int(rng.uniform(0.45, 0.8) * len(samples))
    samples[start:] += np.resize(other, len(samples) - start)
    return samples


@pytest.mark.parametrize("size", [0.7, 1.5])
def test_auto_is_as_good_as_dechirp_when_another_signal_starts(size):
    def trial(payload, rng):
        samples = frame(payload, link={"crc": False}, delay=500)
        samples = on_air(joined_by(samples, size * frame(rng.bytes(9), 9), rng), 20, rng)
        frames = decode(samples)
        assert verdicts(frames) == verdicts(decode(samples, detector="dechirp"))
        return frames

    check(trial)


@pytest.mark.parametrize("mishap", ["noise", "same SF", "fades out"])
@pytest.mark.parametrize("cr", [5, 8])
def test_a_wrong_payload_with_no_crc_is_marked(mishap, cr):
    marked = []

    def trial(payload, rng):
        samples = np.pad(frame(payload, link={"crc": False, "cr": cr}, delay=500), (0, 99))
        if mishap == "same SF":
            joined_by(samples, rng.uniform(0.8, 2) * frame(rng.bytes(99))[3500:], rng)
        if mishap == "fades out":
            samples[-rng.integers(300, 3000) :] *= 0.02
        frames = decode(on_air(samples, rng.uniform(-12, -9) if mishap == "noise" else 5, rng))
        marked.extend(each for each in frames if each.payload != payload)
        return frames

    check(trial, 150, least=0)
    assert len(marked) > 5


@pytest.mark.parametrize("crc", [True, False])
def test_a_good_frame_is_not_marked_and_corrections_are_counted(crc):
    for seed in range(30):
        (found,) = decode(channel(frame(link={"crc": crc}), 2, -4, seed=seed))
        assert (found.doubtful, found.corrected) == (False, 0)
    symbols = lora.encode(bytes(16), lora.Settings(cr=8, crc=crc))
    symbols[10] = ((symbols[10] - 1) ^ 0b0110) + 1  # in Gray code, two bits
    (found,) = decode(waveform(symbols, 7, 2))
    assert (found.payload, found.corrected, found.doubtful) == (bytes(16), 2, False)


@pytest.mark.parametrize("sf, ldro, snr_db", [(11, False, -15), (9, True, -10), (7, True, 20)])
def test_a_broken_ldro_rule_with_no_crc(sf, ldro, snr_db):
    def trial(payload, rng):
        samples = frame(payload, sf, link={"crc": False, "ldro": ldro}, delay=99)
        samples = on_air(samples, snr_db, rng)
        assert all(each.doubtful for each in decode(samples, sf=sf, ldro=not ldro))
        return decode(samples, sf=sf)

    check(trial, 10)


@pytest.mark.parametrize(
    "sf, hertz, seconds, snr_db",
    [
        (12, 50, 0.5, -15),
        (12, 400, 0.3, 10),
        (12, -400, 0.3, -15),
        (12, 400, 2, -18),
        (12, -150, 0.3, -5),
        (11, 400, 0.3, -12),
        (10, -400, 0.3, -12),
    ],
)
def test_a_carrier_that_settles(sf, hertz, seconds, snr_db):
    def trial(payload, rng):
        delay = rng.uniform(1, 3) * 2**sf
        samples = frame(payload, sf, delay=delay, ppm=rng.uniform(-20, 20))
        t = np.maximum(np.arange(len(samples)) - delay, 0) / 250e3
        samples = samples * np.exp(2j * np.pi * hertz * seconds * np.exp(-t / seconds))
        return decode(on_air(samples, snr_db, rng), sf=sf)

    check(trial, 10)


@pytest.mark.parametrize(
    "sf, hertz_a_second, snr_db", [(12, 60, -20), (12, -300, -17), (10, 300, -14)]
)
def test_doppler(sf, hertz_a_second, snr_db):
    def trial(payload, rng):
        samples = frame(payload, sf, delay=rng.uniform(1, 3) * 2**sf)
        t = np.arange(len(samples)) / 250e3
        return decode(
            on_air(samples * np.exp(1j * np.pi * hertz_a_second * t**2), snr_db, rng), sf=sf
        )

    check(trial, 10)


@pytest.mark.parametrize("sf, snr_db", [(5, 3), (7, -6), (7, 20), (10, -14)])
@pytest.mark.parametrize("tones", [0, 1, 2])
def test_dc_and_tones_30_db_above(sf, snr_db, tones):
    def trial(payload, rng):
        samples = on_air(frame(payload, sf, delay=rng.uniform(0, 3000)), snr_db, rng)
        for cycles in rng.uniform(-0.25, 0.25, tones) if tones else [0]:
            samples += 31.6 * np.exp(2j * np.pi * (cycles * np.arange(len(samples)) + rng.random()))
        return decode(samples, 3001, sf=sf)

    check(trial)


@pytest.mark.parametrize("samp_rate", [1e6, 2.4e6])
def test_a_clean_neighbour_200_khz_away_at_50_db(samp_rate):
    per_chip = samp_rate / 125e3
    band = signal.firwin(int(200 * per_chip) | 1, 64e3, window=("kaiser", 10), fs=samp_rate)
    neighbour = 316 * signal.fftconvolve(frame(bytes(range(60)), 7, per_chip), band)

    def trial(payload, rng):
        samples = on_air(
            frame(payload, 7, per_chip, delay=rng.uniform(9e3, 12e3)), -5, rng, per_chip
        )
        turns = rng.choice([-200e3, 200e3]) / samp_rate * np.arange(len(samples))
        return receive(samples + neighbour[: len(samples)] * np.exp(2j * np.pi * turns), samp_rate)

    check(trial, 10)


@pytest.mark.parametrize("per_chip", [1, 1.024, 1.3, 1.999])
@pytest.mark.parametrize("sf, snr_db", [(7, -5), (9, 15)])
def test_any_sample_rate_from_the_bandwidth_up(per_chip, sf, snr_db):
    def trial(payload, rng):
        samples = frame(payload, sf, per_chip, delay=rng.uniform(0, 999))
        samples = channel(samples, per_chip, snr_db, rng.uniform(-0.18, 0.18) / per_chip)
        return receive(samples, 125e3 * per_chip, sf)

    check(trial)


@pytest.mark.parametrize("sf, snr_db", [(5, -1), (6, -4), (5, 20)])
@pytest.mark.parametrize("extra", [0, 1])
def test_sf5_and_sf6_with_either_extra_chirp(sf, snr_db, extra):
    def trial(payload, rng):
        samples = frame(payload, sf, preamble=12, delay=rng.uniform(0, 999), extra=extra, ppm=30)
        return decode(on_air(samples, snr_db, rng), sf=sf)

    check(trial, 40)


@pytest.mark.parametrize("sf", [5, 7, 12])
@pytest.mark.parametrize("crc", [True, False])
def test_an_empty_payload(sf, crc):
    assert verdicts(decode(frame(b"", sf, link={"crc": crc}), sf=sf)) == [(b"", crc or None)]


def test_several_spreading_factors_at_once():
    short, long = frame(sf=7, delay=30_000), frame(sf=10)
    samples = channel(long + np.pad(short, (0, len(long) - len(short))), 2, 5)
    frames = receive(samples, 250e3, range(5, 13))
    assert verdicts(frames) == 2 * GOOD and {each.sf for each in frames} == {7, 10}


@pytest.mark.parametrize("sf, ldro", [(7, True), (7, False), (11, True), (11, False)])
@pytest.mark.parametrize("start", [0, 11])
def test_a_slip_of_one_bin_with_no_crc(sf, ldro, start):
    """Near the limit, the tracker may settle a bin off. Only LDRO can survive that."""

    def trial(payload, rng):
        symbols = lora.encode(payload, lora.Settings(sf, crc=False, ldro=ldro))
        symbols[start:] = (symbols[start:] + rng.choice([-1, 1])) % 2**sf
        frames = decode(on_air(waveform(symbols, sf, 2, delay=99), 15 - 3 * sf, rng), sf=sf)
        assert len(frames) == 1  # a slip may spoil a payload, but it must not lose the frame
        return frames

    check(trial, 30, least=0.9 if ldro else 0)


def test_no_part_of_a_slow_chirp_is_cancelled_as_a_tone():
    samples = channel(frame(bytes(range(99)), sf=12), 2, 30).astype(np.complex64)
    canceller = ToneCanceller(2 * 2**12)
    assert np.array_equal(np.concatenate([canceller(samples), canceller.finish()]), samples)
