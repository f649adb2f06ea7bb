# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a recording's signal ends and its noise begins, from its spectrum."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft, signal, special

from ...common.arrays import Floats, Samples
from ..taps.polynomials import orthonormal_polynomials
from .records import LONGEST_SEGMENT, segments
from .steps import Steps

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
_PROMINENCE = 10.0  # of a signal above a plateau, over the noise on both sides of it

_LINE_BINS, _LINE_DRIFT = 16, 0.02  # a line's width: the window's, and a share of its frequency
_FAR = 3.5  # in frequency: more than from a square wave's first line to its second
_SLOW_TERMS, _SLOW_SIGNAL = 7, 100  # polynomials, and their power against the floor
_MOST_LINES = 128


class Spectrum(NamedTuple):
    """Frequencies are in cycles per sample, and white noise has its variance as its density.

    Attributes:
        top: Where the signal ends.
        floor: The noise's density just above that.
        least_floor: What rounding to whole steps gives it at the least.
        tilt_db: How far the noise at other frequencies is from that, or 0 if it is white.
        edge: Nothing above this is signal.
        lone_line: The frequency of a line far above the rest of the signal, or None.
    """

    freqs: Floats
    density: Floats
    top: float
    floor: float
    least_floor: float
    tilt_db: float
    edge: float
    lone_line: float | None

    def interference(self) -> tuple[tuple[float, float], ...]:
        """What stands above the floor beyond the edge, as lines.

        Each has its frequency in radians per sample, and its power against the floor.
        """
        bins = np.flatnonzero((self.freqs > self.edge) & (self.density > _PROMINENCE * self.floor))
        powers = 2 * self.freqs[1] * self.density / self.floor
        groups = np.array_split(bins, min(len(bins), _MOST_LINES)) if len(bins) else []
        # Sines on the bins alone would all end a segment in the phase that they began it with.
        return tuple(
            (
                2 * np.pi * self.freqs[1] * (each[np.argmax(powers[each])] + side),
                powers[each].sum() / 2,
            )
            for each in groups
            for side in (-0.25, 0.25)
        )


def analyse(records: Sequence[Samples], steps: Steps, stopband: float | None = None) -> Spectrum:
    """`stopband` is in cycles per sample."""
    length = min(*map(len, records), LONGEST_SEGMENT)
    window = signal.get_window(("kaiser", _BETA), length, fftbins=False)
    window /= np.linalg.norm(window)
    trends = orthonormal_polynomials(length, _TREND_TERMS)
    # Taking out the cubic adds one of its own to a signal that fades, so this is fitted apart.
    slow_shapes = np.linalg.qr(orthonormal_polynomials(length, _SLOW_TERMS) * window[:, None])[0]
    total, count, slow = np.zeros(length // 2 + 1), 0, 0.0
    for rows in segments(records, length):
        spectra = fft.rfft((rows - rows @ trends @ trends.T) * window)
        total += np.sum(spectra.real**2 + spectra.imag**2, axis=0)
        slow += length * np.sum((rows @ (slow_shapes[:, 1:] * window[:, None])) ** 2)
        count += len(rows)
    freqs, whole = fft.rfftfreq(length), total / count + 1e-300
    edge = min(stopband or 0.5, 0.5 / steps.hold)
    density = whole[: max(np.count_nonzero(freqs <= edge), 4)]

    def level_of(bins: Floats) -> float:
        return float(np.median(bins) * count / special.gammaincinv(count, 0.5))

    edges = [len(density) - 1]  # the Nyquist bin is real, and scatters more
    while edges[0] >= 2 * _NARROWEST_BAND:
        edges.insert(0, min(round(edges[0] / math.sqrt(2)), edges[0] - _NARROWEST_BAND))
    bands = [slice(*each) for each in pairwise([0, *edges])]
    levels = np.array([level_of(density[band]) for band in bands])
    values = np.diff([0, *edges]) * count / _BINS_A_VALUE
    floor = level_of(density[len(density) // 2 :])
    if edge == stopband and len(density) < len(whole):  # the signal may fill all that is below it
        floor = min(floor, level_of(whole[len(density) :][: 3 * len(density) + 100]))

    least_floor = steps.noise_density(level_of(whole[len(whole) // 2 :]))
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
            floor *= math.exp(sums[0] / pooled[0])
            # What is under the plateau would be lost in it, however it stands out where it is.
            noise = np.r_[np.zeros(first), _PROMINENCE * np.maximum(coloured, floor)]
            spread = max(float(np.ptp(sums / pooled)), math.log(_MOST_WHITE_RATIO))
            tilt_db = 10 * math.log10(math.e) * spread

    top, is_line = 0, np.zeros(len(density), bool)
    for band, level, dof in zip(bands, noise, values, strict=True):
        is_line[band] = density[band] > (level or floor) * _threshold(count, len(density))
        if density[band].mean() > level * _threshold(dof, len(bands)):
            top = band.stop
        elif is_line[band].any():
            top = band.start + np.flatnonzero(is_line[band])[-1] + 1
    lone = _lone_line(density, is_line, slow / count > _SLOW_SIGNAL * floor)
    lone_line = None if lone is None else lone / length
    return Spectrum(freqs, whole, top / length, floor, least_floor, tilt_db, edge, lone_line)


def _lone_line(density: Floats, is_line: Samples, has_trend: bool) -> int | None:
    """The bin of the lowest of some lines that have nothing else near them or above them."""
    bins = np.flatnonzero(is_line)
    bins = bins[bins > _LINE_BINS / 2]
    groups = np.split(bins, np.flatnonzero(np.diff(bins) > _LINE_BINS / 2) + 1)
    lowest = None
    for k in reversed(range(len(groups) if len(bins) else 0)):
        if np.ptp(groups[k]) > _LINE_BINS + _LINE_DRIFT * groups[k][0]:
            break
        rest_ends = groups[k - 1][-1] if k > 0 else _LINE_BINS / 2 if has_trend else np.inf
        if groups[k][0] > _FAR * rest_ends:
            lowest = int(groups[k][np.argmax(density[groups[k]])])
    return lowest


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
