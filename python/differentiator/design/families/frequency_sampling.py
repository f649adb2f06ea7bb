# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequency sampling, from Rabiner and Steiglitz (1970)."""

import math

import numpy as np
from scipy import optimize, signal

from ...common.arrays import Floats
from ...common.checks import whole_number
from ...common.messages import Setting, refusal
from ..core import Design, label
from ..limits import band_edge, filter_length
from ..quality import judged
from ..taps.antisymmetric import amplitude, sample_frequencies, through_samples, unfold

_MOST_FREE_SAMPLES = 16

# Tables II and III by (length, percent of the band): the free samples from the Nyquist frequency
# downwards, on a scale where the ideal reaches 1.
_PUBLISHED = {
    (16, 100): [0.98609619],
    (32, 100): [0.99306030],
    (64, 100): [0.99653320],
    (128, 100): [0.99826661],
    (256, 100): [0.99913330],
    (16, 95): [0.96256714, 0.87614811, 0.75000559],
    (16, 90): [0.94945069, 0.87565707, 0.74964216],
    (16, 85): [0.93826903, 0.87324582, 0.74978209],
    (16, 80): [0.92890015, 0.86994255, 0.75000000],
    (32, 95): [0.97510987, 0.93785916, 0.87484839],
    (32, 90): [0.96475830, 0.93508185, 0.87500000],
    (32, 85): [0.95614625, 0.93098622, 0.87483514],
    (32, 80): [0.95259399, 0.92893748, 0.87453343],
}


def frequency_sampling(
    length: int,
    passband: float | None = None,
    free_samples: int = 1,
    samp_rate: float = 1.0,
    published: bool = False,
) -> Design:
    """Exact at evenly spaced frequencies; the highest few move to lower the peak absolute error.

    Args:
        length: Number of taps, which must be even.
        passband: Where the band to differentiate ends. Leave it out for the full band.
        free_samples: How many samples are optimised, from 0 to 16.
        samp_rate: The sample rate, if the passband is in Hz.
        published: Use the paper's Table II or III, with its own number of free samples.

    >>> frequency_sampling(16, passband=0.4, free_samples=3).delay
    7.5
    """
    length = filter_length(length)
    if length % 2:
        raise refusal(
            "{length} is {}, but frequency sampling needs an even length; use {}",
            length,
            length - 1,
        )
    edge = band_edge("passband", passband, samp_rate)
    samples = sample_frequencies(length)
    if published:
        free = np.pi * np.array(_table_row(length, edge, samp_rate)[::-1])
    else:
        count = whole_number("free_samples", free_samples, 0, min(length // 2, _MOST_FREE_SAMPLES))
        free = _optimise(length, edge, count)
    samples[len(samples) - len(free) :] = free
    source = " (published)" if published else ""
    taps = unfold(length, through_samples(length, samples))
    name = label(f"frequency sampling{source}", length)
    chosen = Design(taps, name=name, passband=edge / (2 * np.pi))
    return judged(chosen, "use more taps, a narrower passband, or equiripple")


def _table_row(length: int, edge: float, samp_rate: float) -> list[float]:
    percent = 100 * edge / np.pi
    nearest = min(_PUBLISHED, key=lambda row: (abs(row[0] - length), abs(row[1] - percent)))
    if nearest[0] != length or not math.isclose(nearest[1], percent, rel_tol=1e-6):
        raise refusal(
            "no published design has {length} {} and {passband} {:g}; the nearest has {length} {} "
            "and {passband} {:g}, or use {}",
            length,
            percent * samp_rate / 200,
            nearest[0],
            nearest[1] * samp_rate / 200,
            Setting("{published}", False),
        )
    return _PUBLISHED[nearest]


def _optimise(length: int, edge: float, count: int) -> Floats:
    """A linear programme on the peaks of the error, which gains the new peaks each round."""
    ideal = sample_frequencies(length)
    if count == 0:
        return np.empty(0)
    w = np.linspace(0, edge, 8192 + 16 * length)
    start = amplitude(length, through_samples(length, ideal), w) - w
    units = np.eye(count, len(ideal), len(ideal) - count)
    effects = np.transpose([amplitude(length, through_samples(length, u), w) for u in units])

    moves, error = np.zeros(count), start
    best, best_peak = moves, np.max(np.abs(error))
    watched = np.linspace(0, len(w) - 1, 8 * count).astype(int)
    for _ in range(20):
        watched = np.union1d(watched, signal.argrelmax(np.abs(error))[0])
        free = ideal[-count:] + moves
        step, lower_bound = _minimax_step(effects[watched], error[watched], -free, np.pi - free)
        moves = moves + step
        error = start + effects @ moves
        peak = np.max(np.abs(error))
        if peak < best_peak:
            best, best_peak = moves, peak
        if peak < 1.000001 * lower_bound + 1e-11:
            break
    return ideal[-count:] + best


def _minimax_step(
    effects: Floats, error: Floats, low: Floats, high: Floats
) -> tuple[Floats, float]:
    """The step within its bounds that minimises max |error + effects @ step|, and that minimum.

    The bounds keep each sample between 0 and pi, which a narrow band would otherwise ignore.
    """
    # The solver's tolerances are absolute, and the effects nearly parallel: it gets a problem of
    # unit size in orthogonal directions.
    size = np.max(np.abs(error))
    _, strengths, directions = np.linalg.svd(effects, full_matrices=False)
    to_step = directions.T * (size / np.maximum(strengths, size))
    scaled, ones = effects @ to_step / size, np.ones((len(error), 1))
    zeros = np.zeros((len(low), 1))
    result = optimize.linprog(
        np.r_[np.zeros(len(low)), 1],
        A_ub=np.block([[scaled, -ones], [-scaled, -ones], [to_step, zeros], [-to_step, zeros]]),
        b_ub=np.r_[-error / size, error / size, high, -low],
        bounds=(None, None),
        method="highs",  # not the default before SciPy 1.9
    )
    if not result.success:  # the error is down to rounding
        return np.zeros(len(low)), size
    return to_step @ result.x[:-1], result.x[-1] * size
