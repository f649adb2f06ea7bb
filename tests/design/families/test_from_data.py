# SPDX-License-Identifier: GPL-3.0-or-later
"""`from_data`, against the true derivative and the best that SciPy's Savitzky-Golay can do."""

import pickle
from itertools import product

import numpy as np
import pytest
import soundfile
from gnuradio.differentiator import cli, design
from gnuradio.differentiator.design import DesignWarning
from scipy import signal

pytestmark = pytest.mark.filterwarnings("error")

T = np.arange(1000)
SIGNALS = {
    "tone": lambda t: np.sin(0.04 * t + 1),
    "sweep": lambda t: np.sin(1e-4 * t**2),
    "ringing": lambda t: np.exp(-t / 200) * np.cos(0.1 * t),
    "growth": lambda t: 1e4 + np.exp(t / 400) / 5,
    "pulses": lambda t: 1 / (1 + (25 * np.sin(t / 60)) ** 2) + np.sin(t / 300),
}


def white(count=1000, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def slope_of(curve, t=T):
    return (curve(t + 1e-3) - curve(t - 1e-3)) / 2e-3


def rms(values):
    return np.sqrt(np.mean(np.abs(values) ** 2))


def hindsight(x, truth):
    lengths = np.unique(np.geomspace(5, len(x) - 1, 16).astype(int) | 1)
    tries = [each for each in product(lengths, (2, 3, 4, 6)) if each[1] < each[0]]
    fits = (design.savitzky_golay(*each).apply(x) for each in tries)
    return min(rms(fit - truth) for fit in fits)


@pytest.mark.parametrize("noise", [0.003, 0.1])
@pytest.mark.parametrize("name", SIGNALS)
def test_it_is_near_hindsight_and_finds_the_noise(name, noise):
    x, truth = SIGNALS[name](T) + noise * white(), slope_of(SIGNALS[name])
    chosen = design.from_data(x)
    assert rms(chosen.apply(x) - truth) < 1.5 * hindsight(x, truth)
    assert chosen.noise_rms == pytest.approx(noise, rel=0.15)


def test_it_is_an_ordinary_design_that_suits_another_recording():
    chosen = design.from_data(np.sin(0.05 * T) + 0.05 * white(), derivative=2)
    assert chosen.has_linear_phase and 0.05 < 2 * np.pi * chosen.passband < 0.1
    other = np.cos(0.045 * T) + 0.05 * white(seed=1)
    streamed = signal.lfilter(chosen.taps, 1, other)[len(chosen.taps) - 1 :]
    applied = pickle.loads(pickle.dumps(chosen)).apply(other)
    np.testing.assert_allclose(
        streamed, applied[int(chosen.delay) : -int(chosen.delay)], atol=1e-12
    )
    assert rms(applied + 0.045**2 * np.cos(0.045 * T)) < 0.05 * 0.045**2


@pytest.mark.parametrize(
    "x, truth, most",
    [
        (
            np.exp(0.05j * T) + 0.05 * (white() + 1j * white(seed=1)),
            0.05j * np.exp(0.05j * T),
            0.03,
        ),
        (np.sin(T[:100] / 10) + 0.05 * white(100), np.cos(T[:100] / 10) / 10, 0.08),
        (np.sin(0.3 * T), 0.3 * np.cos(0.3 * T), 1e-8),
        (np.rint(20 * np.sin(0.005 * T)).astype(np.int16), 0.1 * np.cos(0.005 * T), 0.02),
        (np.sin(0.05 * T) + 0.01 * white(3000).reshape(3, -1), 0.05 * np.cos(0.05 * T), 0.01),
        (
            np.ma.masked_equal(np.where(T % 300, np.sin(0.05 * T) + 0.01 * white(), 9), 9),
            0.05 * np.cos(0.05 * T),
            0.02,
        ),
        (2 + 0.01 * T + white(), 0.01, 0.05),
    ],
    ids=["complex", "short", "clean", "encoder", "rows", "gaps", "ramp"],
)
def test_other_kinds_of_data(x, truth, most):
    assert rms(design.from_data(x).apply(x) - truth) < most * rms(truth)


def test_a_long_recording_is_all_used():
    x = 0.1 * white(3_000_000).astype(np.float32)
    x[-100_000:] += np.sin(0.2 * np.arange(100_000))
    assert 0.2 < 2 * np.pi * design.from_data(x).passband < 0.3


@pytest.mark.parametrize("b, a", [([0.5], [1, -0.85]), ([1, -1], [1]), (np.hanning(9) / 2, [1])])
def test_noise_that_is_not_white_is_filtered_and_said(b, a):
    t = np.arange(4000)
    x, truth = np.sin(0.01 * t) + 0.05 * signal.lfilter(b, a, white(4000)), 0.01 * np.cos(0.01 * t)
    with pytest.warns(DesignWarning, match="not white"):
        chosen = design.from_data(x)
    assert rms(chosen.apply(x) - truth) < 1.5 * hindsight(x, truth)


@pytest.mark.parametrize(
    "x",
    [white(), white(100), np.cumsum(white()), np.zeros(50)],
    ids=["white", "short", "walk", "zeros"],
)
def test_pure_noise_gives_a_warning(x):
    with pytest.warns(DesignWarning, match="tell.* from noise"):
        design.from_data(x)


def test_too_little_is_refused():
    for x in [1, 2, 3], np.full(99, np.nan), []:
        with pytest.raises(ValueError, match="give at least 16"):
            design.from_data(x)


@pytest.mark.parametrize("name", ["sink", "sink.cf32", "a.npy", "a.wav"])
def test_the_command_reads_each_kind_of_file(tmp_path, capsys, name):
    x = np.float32(0.5 * np.sin(0.05 * T) + 0.01 * white())
    x = x + 1j * x[::-1] if name.endswith("cf32") else x
    write = {".npy": np.save, ".wav": lambda path, x: soundfile.write(path, x, 8000, "FLOAT")}
    write.get(name[-4:], lambda path, x: x.tofile(path))(tmp_path / name, x)
    words = [
        "design",
        "from_data",
        tmp_path / name,
        "--plot",
        tmp_path / "a.png",
        "-o",
        tmp_path / "a.csv",
    ]
    assert cli.main(list(map(str, words))) == 0
    np.testing.assert_allclose(np.loadtxt(tmp_path / "a.csv"), design.from_data(x).taps, atol=1e-9)
    printed = capsys.readouterr().out
    assert "noise found" in printed and ("Hz, where" in printed) == name.endswith("wav")
    assert (tmp_path / "a.png").stat().st_size > 20_000
