# SPDX-License-Identifier: GPL-3.0-or-later
"""`from_data`, against the true derivative and the best that SciPy's Savitzky-Golay can do."""

import pickle
import warnings
from itertools import product

import numpy as np
import pytest
import soundfile
from gnuradio.differentiator import cli, design
from gnuradio.differentiator.design import DesignWarning
from scipy import signal

from benchmarks import logs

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
    lengths = np.unique(np.geomspace(5, min(len(x) - 1, 4094), 16).astype(int) | 1)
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


@pytest.mark.parametrize("name", logs.LOGS)
def test_noise_that_is_white_only_at_a_lower_rate_and_hum(name):
    make, goal = logs.LOGS[name]
    ratios = []
    warnings.filterwarnings("ignore", ".*not white")
    for x, truth, told in map(make, map(np.random.default_rng, range(4))):
        ratios.append(rms(design.from_data(x, **told).apply(x) - truth) / hindsight(x, truth))
    assert np.mean(ratios) < goal


@pytest.mark.parametrize("name", SIGNALS)
def test_scattered_gaps_cost_little(name):
    x, truth = SIGNALS[name](T) + 0.03 * white(), slope_of(SIGNALS[name])
    assert logs.with_gaps(x, truth, np.random.default_rng(0)) < 1.5


def test_longer_gaps_are_bridged_once_the_signal_is_known_to_be_slow():
    t = np.arange(4000)
    x = np.where(t % 200 < 180, np.sin(t / 300) + 0.1 * white(4000), np.nan)
    assert np.nanstd(design.from_data(x).apply(x) - np.cos(t / 300) / 300) < 0.05 / 300


@pytest.mark.parametrize("slow", [np.sin(T / 60), T / 50], ids=["swing", "ramp"])
def test_hum_is_said_in_hertz_and_a_stopband_rejects_it(slow):
    x = slow + np.sin(2 * np.pi * 0.05 * T) + 0.02 * white()
    with pytest.warns(DesignWarning, match="lone line at 50 Hz.*stopband"):
        design.from_data(x, samp_rate=1000)
    chosen = design.from_data(x, stopband=40, samp_rate=1000)
    assert chosen.stopband == 0.04 and abs(chosen.response(0.05)) < 1e-4
    assert rms(chosen.apply(x) - np.gradient(slow)) < 0.05 * rms(np.gradient(slow))


def test_a_signal_may_fill_the_band_below_the_stopband():
    angles = 2 * np.pi * np.outer(np.linspace(0.002, 0.035, 30), T) + 7 * white(30)[:, None]
    x = np.sin(angles).sum(axis=0) + 5 * np.sin(0.6 * T) + 0.05 * white()
    truth = np.diff(angles[:, :2]).T @ np.cos(angles)
    assert rms(design.from_data(x, stopband=0.04).apply(x) - truth) < 0.05 * rms(truth)


@pytest.mark.parametrize("period, dtype", [(360, float), (2 * np.pi, float), (65536, np.uint16)])
def test_an_angle_is_unwrapped_or_its_wraps_are_said(period, dtype):
    turns = (0.9 * T + 60 * np.sin(T / 60) + 0.5 * white()) / 360
    x, truth = (period * (turns % 1)).astype(dtype), period / 360 * (0.9 + np.cos(T / 60))
    with pytest.warns(DesignWarning, match=f"about {period:.6g} .*look like wraps.*period"):
        design.from_data(x)
    assert rms(design.from_data(x, period=period).apply(x, period=period) - truth) < 0.02 * rms(
        truth
    )


def test_wraps_are_said_in_whichever_row_they_are():
    roll, yaw = 20 * np.sin(T / 60) + white(), (0.9 * T + white()) % 360
    with pytest.warns(DesignWarning, match="about 360 .*look like wraps"):
        design.from_data([roll, yaw])


def test_a_square_wave_does_not_look_like_wraps():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        design.from_data(5 * np.sign(np.sin(T / 30)) + 0.01 * white())
    assert not any("wraps" in str(each.message) for each in caught)


@pytest.mark.parametrize("delay", [0, 4, 30])
@pytest.mark.parametrize("name", ["tone", "sweep"])
def test_max_delay_does_as_well_as_savitzky_golay_of_that_delay(name, delay):
    x, truth = SIGNALS[name](T) + 0.03 * white(), slope_of(SIGNALS[name])
    assert design.from_data(x, max_delay=delay + 0.5).delay == delay
    assert logs.with_delay(x, truth, delay) < 1.1


def test_a_generous_max_delay_changes_nothing():
    x = np.sin(0.05 * T) + 0.05 * white()
    assert design.from_data(x, max_delay=5000) == design.from_data(x)


def test_a_doubles_rounding_of_large_integers_is_not_taken_for_steps():
    counts = np.rint(50 * T + 500 * np.sin(T / 40) + 3 * white()).astype(np.int64)
    assert design.from_data(counts + 1_700_000_000 * 10**9) == design.from_data(counts)


def test_nanosecond_stamps():
    elapsed = np.rint(1e6 * T + 500 * np.sin(T / 40) + 3 * white()).astype(np.int64)
    assert design.from_data(elapsed + 1_700_000_000 * 10**9).noise_rms == pytest.approx(3, 0.1)


@pytest.mark.parametrize(
    "told, words",
    [
        ({"stopband": 40}, "stopband is 40, but it must be under 0.5"),
        ({"max_delay": -1}, "max_delay is -1"),
        ({"period": 0}, "period is 0"),
    ],
)
def test_refusals(told, words):
    with pytest.raises(ValueError, match=words):
        design.from_data(white(), **told)
