# SPDX-License-Identifier: GPL-3.0-or-later
"""Both receivers, beside a textbook discriminator in NumPy."""

import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio.differentiator import nbfm_receiver, wbfm_receiver
from gnuradio.differentiator.fm import bench

from support.fm import AUDIO, SETTLED, plain_audio, receive, with_noise
from support.signals import fm_of_tones, sinad_db

# The receiver, the band that the noise is counted in, the deviation, the message and the audio.
KINDS = {
    "broadcast": (wbfm_receiver, 240e3, 75e3, (50, 15e3), (0, 15e3)),
    "narrowband": (
        lambda rate: nbfm_receiver(rate, squelch_db=None),
        16e3,
        5e3,
        (300, 3e3),
        (300, 4e3),
    ),
}


def gain_db(kind, rate, message, ratio_db):
    make, width, deviation, band, heard = KINDS[kind]
    seconds = 4 if kind == "narrowband" else 3 if ratio_db == 0 else 1  # clicks are rare events
    if message == "tone":
        clean = fm_of_tones([(deviation, 1e3, 0)], rate, seconds)
    else:
        clean = bench.programme(rate, seconds, deviation, band)
    inputs = with_noise(clean, ratio_db, width / rate), clean

    def sinad(noisy, wanted):
        fade = np.minimum(np.arange(len(noisy))[::-1] / 1000, 1)
        inside = np.fft.rfftfreq(len(noisy), 1 / AUDIO) <= heard[1]
        noisy, wanted = (
            np.fft.irfft(np.fft.rfft(fade * each) * inside)[SETTLED:-2400]
            for each in (noisy, wanted)
        )
        return (
            sinad_db(noisy, 1e3, AUDIO)
            if message == "tone"
            else bench.programme_sinad_db(noisy, wanted)
        )

    ours = sinad(*(receive(make(rate), each)[0] for each in inputs))
    return ours - sinad(*(plain_audio(each, rate, width, heard) for each in inputs))


def claimed_db(row):
    """The manual's gain at each carrier-to-noise ratio."""
    manual = (Path(__file__).parents[2] / "benchmarks/results/fm.md").read_text()
    ratios, gains = (
        map(float, re.findall(r"[-+\d.]+", re.search(rf"^\| {head} \|(.*)", manual, re.M)[1]))
        for head in ("Signal", row)
    )
    return dict(zip(ratios, gains, strict=True))


@pytest.mark.parametrize("ratio_db", [0, 4, 8])
@pytest.mark.parametrize("message", ["tone", "programme"])
@pytest.mark.parametrize(
    "kind, rate, row",
    [
        ("broadcast", 240e3, "Broadcast at 240 kS/s"),
        ("broadcast", 1.2e6, "Broadcast at 1.2 MS/s"),
        ("narrowband", 48e3, "Narrowband"),
    ],
)
def test_it_beats_the_threshold_within_3_db_of_the_manual(kind, rate, row, message, ratio_db):
    least = max(claimed_db(f"{row}, {message}")[ratio_db] - 3, 6 if ratio_db == 4 else -0.5)
    assert gain_db(kind, rate, message, ratio_db) > least


@pytest.mark.parametrize("ratio_db", [10, 11.5, 13, 20, 60])
@pytest.mark.parametrize("message", ["tone", "programme"])
@pytest.mark.parametrize("kind, rate", [("broadcast", 240e3), ("narrowband", 48e3)])
def test_it_is_nowhere_worse(kind, rate, message, ratio_db):
    assert gain_db(kind, rate, message, ratio_db) > -0.5


@pytest.mark.parametrize(
    "kind, rate, stray", [("broadcast", 480e3, 0.06), ("narrowband", 48e3, 0.6)]
)
def test_a_signal_that_fades_and_returns_makes_no_step(kind, rate, stray):
    make, width, deviation, *_ = KINDS[kind]
    clean = fm_of_tones([(0.6 * deviation, 1e3, 0)], rate, 2)
    size = 10 ** (np.abs(np.linspace(-1, 1, len(clean))) * 20 / 20)
    noisy = with_noise(size * clean, 7, width / rate).astype(np.complex64)
    audio, wanted = (receive(make(rate), each)[0][SETTLED:] for each in (noisy, clean))
    levels = np.sum((audio * wanted).reshape(-1, 960), axis=1) / np.sum(wanted[:960] ** 2)
    np.testing.assert_allclose(levels, 1, atol=0.04)
    assert np.abs(audio - wanted).max() < stray / 2


def test_the_bench_programme_has_its_deviation_and_its_band():
    station = bench.programme(240e3, 0.5, band=(300, 3e3))
    hertz = np.angle(station * np.conj(np.roll(station, 1))) * 240e3 / (2 * np.pi)
    power = np.abs(np.fft.rfft(hertz)) ** 2
    assert np.std(hertz) == pytest.approx(22.5e3, rel=0.01)
    assert power[150:1501].sum() == pytest.approx(power.sum())
    assert bench.programme_sinad_db(
        2 * hertz + np.roll(hertz, 999)[::-1] / 5, hertz
    ) == pytest.approx(20, abs=0.3)
