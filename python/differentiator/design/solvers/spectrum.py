# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a recording's signal ends and its noise begins, from its spectrum."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft, signal, special

from ...common.arrays import Floats, Samples
from ..taps.polynomials import orthonormal_polynomials

LONGEST_SEGMENT = 1 << 14  # four of the longest filters
_SAMPLES_AT_ONCE = 1 << 20

# Kaiser's window, with sidelobes 155 dB down. One independent value takes up 2.6 bins.
_BETA, _BINS_A_VALUE = 20, 2.6
_TREND_TERMS = 4  # a cubic is taken out first, or a drift would hide the lowest bins
_NARROWEST_BAND = 12  # in bins; the wider bands are half an octave
_FALSE_ALARM = 1e-3  # that noise anywhere is taken for signal
_LEAST_EXCESS = 1.5  # over the floor: any less would be filtered out, however sure it is

# Noise that is not white shows as a plateau. That is two octaves which lie 15 dB under a slower
# signal, fall no faster than 1 / f^1.4, and have the steady power of Gaussian noise.
_PLATEAU_BANDS, _PLATEAU_DEPTH, _STEEPEST_PLATEAU = 4, 30.0, -1.4
_GAUSSIAN_KURTOSIS = 1.4, 3.2  # of the envelope: 2 for noise, 1 for a tone, and more for pulses
_MOST_WHITE_RATIO = 2.5  # between two bands of noise that passes for white
_FEWEST_STEPS, _MOST_STEPS = 3, 1e9  # of rounded values: fewer are a square wave
_PROMINENCE = 10.0  # of a signal above a plateau, over the noise on both sides of it


class Spectrum(NamedTuple):
    """Frequencies are in cycles per sample, and white noise has its variance as its density.

    Attributes:
        top: Where the signal ends.
        floor: The noise's density just above that.
        least_floor: What rounding to whole steps gives it at the least.
        tilt_db: How far the noise at other frequencies is from that, or 0 if it is white.
    """

    freqs: Floats
    density: Floats
    top: float
    floor: float
    least_floor: float
    tilt_db: float


def segments(records: Sequence[Samples], length: int) -> Iterator[Floats]:
    """Gives rows of real doubles that cover the records evenly, each less its first sample."""
    for record in records:
        starts = np.linspace(0, len(record) - length, math.ceil(len(record) / length)).astype(int)
        windows = np.lib.stride_tricks.sliding_window_view(record, length)
        for some in np.array_split(starts, math.ceil(len(record) / _SAMPLES_AT_ONCE)):
            rows = windows[some].astype(float, copy=False)
            yield rows - rows[:, :1]


def analyse(records: Sequence[Samples]) -> Spectrum:
    length = min(*map(len, records), LONGEST_SEGMENT)
    window = signal.get_window(("kaiser", _BETA), length, fftbins=False)
    window /= np.linalg.norm(window)
    trends = orthonormal_polynomials(length, _TREND_TERMS)
    total, count = np.zeros(length // 2 + 1), 0
    for rows in segments(records, length):
        spectra = fft.rfft((rows - rows @ trends @ trends.T) * window)
        total += np.sum(spectra.real**2 + spectra.imag**2, axis=0)
        count += len(rows)
    density = total / count + 1e-300

    edges = [len(density) - 1]  # the Nyquist bin is real, and scatters more
    while edges[0] >= 2 * _NARROWEST_BAND:
        edges.insert(0, min(round(edges[0] / math.sqrt(2)), edges[0] - _NARROWEST_BAND))
    bands = [slice(*each) for each in pairwise([0, *edges])]
    median_of_noise = special.gammaincinv(count, 0.5) / count
    levels = np.array([np.median(density[band]) for band in bands]) / median_of_noise
    floor = float(np.median(density[len(density) // 2 :]) / median_of_noise)
    values = np.diff([0, *edges]) * count / _BINS_A_VALUE

    least_floor = _staircase_floor(rows)
    is_staircase, floor = least_floor > _MOST_WHITE_RATIO * floor, max(floor, least_floor)
    first = None if is_staircase else _plateau(density, bands, levels, values, spectra[-1], window)
    noise, tilt_db = np.full(len(bands), floor), 0.0
    if first is not None:
        coloured = _under_the_signals(levels[first:])
        # Each band is pooled with the next two, since a narrow one scatters widely.
        pooled, sums = (
            np.convolve(values[first:] * each, np.ones(3), "valid")
            for each in (1, np.log(coloured / floor))
        )
        if np.any(np.abs(sums) > pooled * math.log(_MOST_WHITE_RATIO) + 3 * np.sqrt(pooled)):
            noise = np.r_[np.zeros(first), _PROMINENCE * coloured]
            floor *= math.exp(sums[0] / pooled[0])
            tilt_db = 10 * math.log10(math.e) * float(np.ptp(sums / pooled)) or 10 * math.log10(
                _MOST_WHITE_RATIO
            )

    top = 0
    for band, level, dof in zip(bands, noise, values, strict=True):
        lines = np.flatnonzero(density[band] > level * _threshold(count, len(density)))
        if density[band].mean() > level * _threshold(dof, len(bands)):
            top = band.stop
        elif len(lines):
            top = band.start + lines[-1] + 1
    return Spectrum(fft.rfftfreq(length), density, top / length, floor, least_floor, tilt_db)


def _staircase_floor(rows: Floats) -> float:
    """The density of the rounding noise of values in whole steps, as from an encoder. Or else 0.

    Its power is step^2 / 12. Where the value seldom changes, all of it lies below that rate.
    """
    changes = np.abs(np.diff(rows))
    step = changes[changes > 0].min(initial=np.inf)
    if not _FEWEST_STEPS * step <= np.ptp(rows) < _MOST_STEPS * step:
        return 0.0
    is_whole = np.abs(changes / step - np.rint(changes / step)).max() < 0.1
    return float(is_whole * step**2 / 12 / min(2 * np.mean(changes > 0), 1))


def _threshold(values: float, tries: int) -> float:
    """The mean of so many values of unit noise seldom passes this, in any of the tries."""
    return max(special.gammainccinv(values, _FALSE_ALARM / tries) / values, _LEAST_EXCESS)


def _plateau(
    density: Floats,
    bands: list[slice],
    levels: Floats,
    values: Floats,
    spectrum: Samples,
    window: Floats,
) -> int | None:
    """The band at which the lowest plateau starts. `spectrum` is that of one windowed segment."""
    middles = np.log([(band.start + band.stop) / 2 for band in bands])
    for first in range(1, len(bands) - 2):
        stretch = slice(first, first + _PLATEAU_BANDS)
        bins = slice(bands[first].start, bands[stretch][-1].stop)
        heights, weights = np.log(levels[stretch]), np.sqrt(values[stretch])
        slope, intercept = np.polyfit(middles[stretch], heights, 1, w=weights)
        is_straight = np.abs(heights - slope * middles[stretch] - intercept) < 0.5 + 2 / weights
        is_deep = density[: bins.start].max() > _PLATEAU_DEPTH * max(
            levels[first], density[bins].mean()
        )
        is_flat = slope > _STEEPEST_PLATEAU and is_straight.all()
        lowest, highest = _GAUSSIAN_KURTOSIS
        if is_deep and is_flat and lowest < _kurtosis(spectrum, bins, window) < highest:
            return first
    return None


def _kurtosis(spectrum: Samples, bins: slice, window: Floats) -> float:
    """Of the envelope of what lies in these bins, where the window has left enough of it."""
    middle = slice(len(window) // 4, -len(window) // 4)
    passed = spectrum[bins] * signal.get_window(("tukey", 0.5), bins.stop - bins.start)
    powers = np.abs(fft.ifft(passed, len(window))[middle] / window[middle]) ** 2
    powers /= powers.max() + 1e-300
    return float(np.mean(powers**2) / (np.mean(powers) ** 2 + 1e-300))


def _under_the_signals(levels: Floats) -> Floats:
    """Replaces each level that stands far above those on both sides with the higher of them."""
    sides = np.maximum(np.minimum.accumulate(levels), np.minimum.accumulate(levels[::-1])[::-1])
    return np.where(levels > _PROMINENCE * sides, sides, levels)
