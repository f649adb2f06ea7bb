# SPDX-License-Identifier: GPL-3.0-or-later
"""`from_data` on data as instruments log it, against Savitzky-Golay in hindsight.

The first four rows draw their signal, noise and rates at random. The others use the signals of the
`arrays` benchmark. With `max_delay`, the worst is a growth curve, on whose flat end hindsight is
tuned.
"""

import warnings
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from gnuradio.differentiator import design
from gnuradio.differentiator.common.arrays import Floats
from scipy import signal, stats

from .measure import table
from .noisy_signals import NOISES, hindsight, rms, signals

SAMPLES, SEEDS = 3000, 30

# The samples, the true derivative, and what `from_data` is told.
Log = tuple[Floats, Floats, dict[str, Any]]


def _swing(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """A slow sine, its derivative, and white noise for it."""
    w, phase = 2 ** rng.uniform(-1, 1) / 60, rng.uniform(0, 7)
    angles, noise = w * np.arange(SAMPLES) + phase, 10 ** rng.uniform(-1.5, 0.3)
    return 20 * np.sin(angles), 20 * w * np.cos(angles), noise * rng.normal(size=SAMPLES)


def thermometer(rng: np.random.Generator) -> Log:
    rise, lag = 3 * 2 ** rng.uniform(-1.5, 1.5), 1500 * 2 ** rng.uniform(-1, 1)
    left = rise * np.exp(-np.arange(5000) / lag)
    degrees = 22 + rng.random() - left + 10 ** rng.uniform(-3, -1.5) * rng.normal(size=5000)
    return np.round(np.rint(16 * degrees) / 16, rng.choice([2, 4])), left / lag, {}


def held(rng: np.random.Generator) -> Log:
    clean, slope, noise = _swing(rng)
    hold = rng.choice([8, rng.uniform(2, 12)])
    return (clean + noise)[(np.arange(SAMPLES) // hold * hold).astype(int)], slope, {}


def filtered(rng: np.random.Generator) -> Log:
    clean, slope, noise = _swing(rng)
    sections = signal.butter(rng.integers(1, 7), rng.uniform(0.025, 0.2), output="sos", fs=1)
    return clean + signal.sosfilt(sections, noise), slope, {}


def hum(rng: np.random.Generator) -> Log:
    clean, slope, noise = _swing(rng)
    frequency, size = rng.uniform(0.03, 0.15), 10 ** rng.uniform(-0.5, 1.3)
    angles = 2 * np.pi * frequency * np.arange(SAMPLES) + rng.uniform(0, 7)
    lines = size * (np.sin(angles) + 0.3 * rng.random() * np.sin(3 * angles))
    return clean + noise + lines, slope, {"stopband": 0.8 * frequency}


# Each with its goal, against hindsight.
LOGS: dict[str, tuple[Callable[[np.random.Generator], Log], float]] = {
    "A thermometer with steps of 1/16 degree": (thermometer, 3),
    "Each reading repeated": (held, 1.5),
    "Noise that the sensor has filtered": (filtered, 1.5),
    "Mains hum, with `stopband`": (hum, 1.5),
}


def against_hindsight(x: Floats, truth: Floats, told: dict[str, Any]) -> float:
    return rms(design.from_data(x, **told).apply(x) - truth) / hindsight(x, truth, 1)


def with_gaps(x: Floats, truth: Floats, rng: np.random.Generator, share: float = 0.04) -> float:
    """The error, against that with no sample missing."""
    is_kept = rng.random(len(x)) > share
    gapped, whole = (
        design.from_data(y).apply(y) - truth for y in (np.where(is_kept, x, np.nan), x)
    )
    return rms(gapped[is_kept]) / rms(whole)


def with_delay(x: Floats, truth: Floats, delay: int) -> float:
    """In a stream that has settled, against the best Savitzky-Golay filter of that delay."""
    settled = len(x) // 2

    def error(chosen: design.Design) -> float:
        late = signal.fftconvolve(x - x[0], chosen.taps)[settled : len(x)]
        return rms(late - truth[settled - int(chosen.delay) :][: len(late)])

    lengths = np.unique(np.geomspace(3, settled, 40).astype(int))
    tries = (each for each in product(lengths, range(1, 7)) if each[0] > max(each[1], delay))
    best = min(error(design.savitzky_golay(*each, delay=delay)) for each in tries)
    return error(design.from_data(x, max_delay=delay)) / best


def white_noise_cases(seeds: int, count: int) -> Iterator[tuple[Floats, Floats]]:
    for rng in map(np.random.default_rng, range(seeds)):
        for (_, curves), noise in product(signals(rng, count), NOISES):
            yield curves[0] + noise * curves[0].std() * rng.normal(size=count), curves[1]


def rows() -> Iterator[list[object]]:
    def row(name: str, goal: float, ratios: list[float]) -> list[object]:
        figures = np.mean(ratios), stats.gmean(ratios), max(ratios)
        return [name, len(ratios), goal, *(f"{each:.2f}" for each in figures)]

    for name, (make, goal) in LOGS.items():
        logs = map(make, map(np.random.default_rng, range(1000, 1000 + SEEDS)))
        yield row(name, goal, [against_hindsight(*each) for each in logs])
    rng = np.random.default_rng(0)
    yield row("4% missing", 1.5, [with_gaps(*each, rng) for each in white_noise_cases(2, 2000)])
    for delay in 0, 5, 20:
        ratios = [with_delay(*each, delay) for each in white_noise_cases(1, 4000)]
        yield row(f"`max_delay={delay}`", 1.1, ratios)


def main() -> None:
    warnings.simplefilter("ignore")
    heads = ["Data", "Cases", "Goal", "Mean", "Geometric mean", "Worst"]
    table("from_data on logs: the error against hindsight's, or that with no gaps", heads, rows())
