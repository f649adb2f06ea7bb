# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals whose derivatives are known, and the best that Savitzky-Golay can do with hindsight."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from gnuradio.differentiator import design
from gnuradio.differentiator.common.arrays import Floats
from scipy import integrate

SAMPLES = 2000
NOISES = 0.001, 0.01, 0.1  # against the signal's standard deviation


def signals(rng: np.random.Generator, count: int = SAMPLES) -> Iterator[tuple[str, list[Floats]]]:
    """Gives each one's name, and its samples and first two derivatives, per sample."""
    t, about = np.arange(count), lambda value: value * 2 ** rng.uniform(-1, 1)

    def waves(rates: list[complex], sizes: list[float]) -> list[Floats]:
        terms = sizes * np.exp(np.outer(t, rates) + 2j * np.pi * rng.random(len(rates)))
        return [(terms @ np.power(rates, order)).real for order in range(3)]

    yield "tone", waves([about(0.02j)], [1])
    yield "two tones", waves([about(0.015j), about(0.09j)], [1, 0.3])
    rate = about(0.15) / count
    phase, w = rate * t**2 / 2 + 0.005 * t, rate * t + 0.005
    yield "sweep", [np.sin(phase), w * np.cos(phase), rate * np.cos(phase) - w**2 * np.sin(phase)]
    yield "ringing", waves([about(0.05j) - about(3 / count)], [1])
    ramp = (t / about(500) + rng.random()) % 1 - 0.5
    yield "triangle", [np.abs(ramp), np.sign(ramp) * np.median(np.diff(ramp)), 0.0 * t]
    rate = about(15 / count)
    grown = 1 / (1 + np.exp(-rate * (t - count * rng.uniform(0.3, 0.7))))
    slope = rate * grown * (1 - grown)
    yield "growth", [1000 + grown, slope, rate * slope * (1 - 2 * grown)]
    yield "Lorenz", _lorenz(rng, count, about(0.007))


def _lorenz(rng: np.random.Generator, count: int, step: float) -> list[Floats]:
    def rates(time: float, state: Floats) -> list[Floats]:
        x, y, z = state
        return [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]

    times = 5 + step * np.arange(count)
    start = rng.normal([1, 1, 20])
    states = integrate.solve_ivp(
        rates, (0, times[-1]), start, "DOP853", times, rtol=1e-11, atol=1e-11
    ).y
    dx, dy, _ = rates(0, states)
    return [states[0], step * dx, step**2 * 10 * (dy - dx)]


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def hindsight(x: Floats, truth: Floats, derivative: int) -> float:
    """The least error of any window and order, with the ends counted."""
    lengths = np.unique(np.geomspace(3, min(len(x) - 1, 4095), 50).astype(int) | 1)
    return min(
        rms(design.savitzky_golay(length, order, derivative).apply(x) - truth)
        for length, order in product(lengths, range(derivative, 9))
        if order < length
    )
