# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the times and the bands in which there is more than noise."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ...common.arrays import Floats, Samples

_SIZE_LIMITS = 32, 512  # of a transform
_SMOOTHING = 3, 5  # spectra and bins
_BURST_RATIO = 4.0  # over a bin's usual power, after that smoothing
_EDGE = 0.05  # of a band's peak
_LEAST_STEADY_RATIO = 1.0  # of a signal that never stops, over the median bin
_MOST_BURSTS, _MOST_STEADY = 12, 4
_WILD_SAMPLES, _WILD_RATIO = 16, 30  # so few, so far above all the rest, are no signal
_NOISELESS = 1e-4  # the median bin's usual power, against the highest
_CARRIER_BINS, _CARRIER_SHARE, _CARRIER_ROWS = 2, 0.9, 5  # on each side; of the power; in a row


class Region(NamedTuple):
    """Its bands are other guesses at one signal's, each as a lowest and a highest frequency."""

    start: int
    stop: int
    bands: list[tuple[float, float]]


def without_wild_samples(samples: Samples) -> Samples:
    if len(samples) <= _WILD_SAMPLES:
        return samples
    with np.errstate(over="ignore"):
        sizes = np.nan_to_num(np.abs(samples), nan=np.inf)
        return np.where(
            sizes / _WILD_RATIO <= np.partition(sizes, -_WILD_SAMPLES)[-_WILD_SAMPLES], samples, 0
        )


def find_regions(samples: Samples, samp_rate: float) -> list[Region]:
    """The strongest bursts, and then the strongest signals that never stop."""
    size = int(np.clip(1 << round(math.log2(len(samples) + 1) / 2 - 1), *_SIZE_LIMITS))
    if len(samples) < 4 * size or not np.any(samples):
        return []
    rows = samples[: len(samples) // size * size].reshape(-1, size)
    window = signal.get_window("hann", size).astype(np.float32) / np.abs(samples).max()
    power = np.abs(fft.fftshift(fft.fft(rows * window), axes=1)) ** 2
    # Digital silence says nothing of the noise, unless there is none.
    is_heard = (rows[:, : size // 4] != 0).any(axis=1) & (rows[:, -size // 4 :] != 0).any(axis=1)
    usual = _usual(power[is_heard] if is_heard.any() else power)
    if np.median(usual) < _NOISELESS * usual.max():
        usual = _usual(power)
    usual += 1e-7 * power.max()
    floor = float(np.median(usual))
    is_raised = ndimage.uniform_filter(power / usual, _SMOOTHING).max(axis=1) > _BURST_RATIO
    labels, _ = ndimage.label(ndimage.maximum_filter1d(is_raised, 3))
    spans = [each for (each,) in ndimage.find_objects(labels)]
    spans.sort(key=lambda each: -np.sum(power[each] - usual))

    regions = []
    for span in spans[:_MOST_BURSTS]:
        for start, some in _with_and_without_carrier(power[span], floor):
            excess = some.mean(axis=0) - usual
            is_signal = excess > np.maximum(_EDGE * excess.max(), 4 / math.sqrt(len(some)) * usual)
            if is_signal.any():
                stop = span.stop * size if span.stop < len(rows) else len(samples)
                bands = _bands(excess, is_signal, samp_rate)
                regions.append(Region((span.start + start) * size, stop, bands))
    for start, some in _with_and_without_carrier(power, floor):
        regions += _steady(some.mean(axis=0), start * size, len(samples), samp_rate)
    return regions


def _usual(power: Floats) -> Floats:
    """A fifth of noise's powers are under 0.223 of their mean."""
    return np.quantile(power[:: 1 + len(power) // 512], 0.2, axis=0) / 0.223


def _with_and_without_carrier(power: Floats, floor: float) -> Iterator[tuple[int, Floats]]:
    """A bare carrier's peak would hide the signal's band. Gives each choice's first row too.

    A narrow signal, or a slow one's tone, looks the same, so the rows are also tried as they are.
    """
    yield 0, power
    peak = int(np.argmax(power.sum(axis=0)))
    near = power[:, max(peak - _CARRIER_BINS, 0) : peak + _CARRIER_BINS + 1].sum(axis=1)
    noise = floor * (power.shape[1] + 3 * math.sqrt(2 * power.shape[1]))
    total, rows = power.sum(axis=1) - noise, np.ones(_CARRIER_ROWS)
    is_steady = ndimage.binary_opening(near > _CARRIER_SHARE * total, rows)
    if np.sum(near[is_steady]) > np.sum(near) / 2 and np.sum(~is_steady) >= _CARRIER_ROWS:
        is_modulated = ndimage.binary_opening(~is_steady & (total > total.mean() / 2), rows)
        yield int(np.argmax(is_modulated)), power[~is_steady]


def _steady(spectrum: Floats, start: int, stop: int, samp_rate: float) -> list[Region]:
    floor = np.median(spectrum)
    regions: list[Region] = []
    excess = spectrum - floor
    while excess.max() > _LEAST_STEADY_RATIO * floor and len(regions) < _MOST_STEADY:
        is_signal = excess > max(_EDGE * excess.max(), _LEAST_STEADY_RATIO * floor / 2)
        regions.append(Region(start, stop, _bands(excess, is_signal, samp_rate)))
        lobe = _lobe(excess, is_signal)
        margin = (lobe.stop - lobe.start) // 2 + 2
        excess[max(lobe.start - margin, 0) : lobe.stop + margin] = 0
    return regions


def _bands(excess: Floats, is_signal: Samples, samp_rate: float) -> list[tuple[float, float]]:
    """Two peaks may be the tones of one signal, or two signals."""
    bins, lobe, size = np.flatnonzero(is_signal), _lobe(excess, is_signal), len(excess)
    spans = dict.fromkeys([(bins[0], bins[-1] + 1), (lobe.start, lobe.stop)])
    return [
        (samp_rate * ((low - 0.5) / size - 0.5), samp_rate * ((high - 0.5) / size - 0.5))
        for low, high in spans
    ]


def _lobe(excess: Floats, is_signal: Samples) -> slice:
    labels, _ = ndimage.label(is_signal)
    peak = np.argmax(np.where(is_signal, excess, -np.inf))
    return ndimage.find_objects(labels)[labels[peak] - 1][0]
