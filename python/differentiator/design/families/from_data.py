# SPDX-License-Identifier: GPL-3.0-or-later
"""The design that suits a noisy recording."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...common.arrays import Samples
from ..applying import numbers
from ..core import Design, label
from ..limits import MAX_LENGTH, derivative_order
from ..quality import judged
from ..solvers import wiener
from ..solvers.spectrum import LONGEST_SEGMENT, Spectrum, analyse
from ..taps.zeros import with_zeros, without_zeros

_FEWEST_SAMPLES = 16
_HALF_POWER = 1 - math.sqrt(0.5)  # as an error
_SAMPLES_AT_ONCE = 1 << 20


def from_data(x: ArrayLike, derivative: int = 1) -> Design:
    """The design with about the least error on signals like this noisy one.

    Its `noise_rms` is the noise that it found. Its `passband` is the band that it kept, up to where
    the gain is 3 dB under the ideal's. It warns where it cannot tell the signal from the noise.

    Args:
        x: Evenly spaced samples, real or complex. It may have gaps, or be several rows of them.
        derivative: Its order, from 1 to 4.

    >>> noise = np.random.default_rng(0).normal(0, 0.1, 2000)
    >>> round(from_data(np.sin(np.arange(2000) / 50) + noise).noise_rms, 2)
    0.1
    """
    derivative, records = derivative_order(derivative), records_in(x)
    spectrum = analyse(records)
    fit = wiener.fit(records, spectrum, derivative)
    length = (math.floor(min(fit.model.length + 2, MAX_LENGTH, *map(len, records))) - 1) | 1
    to_curve, to_derivative = fit.model(length)
    taps = (to_curve @ to_derivative[:, length // 2])[::-1]
    taps = with_zeros(*without_zeros(taps, derivative, length // 2))
    taps = (taps + (-1) ** derivative * taps[::-1]) / 2
    chosen = Design(
        taps,
        name=label("from data", length, derivative),
        derivative=derivative,
        passband=Design(taps, derivative=derivative).usable_bandwidth(_HALF_POWER) or None,
        noise_rms=fit.noise_rms * (math.sqrt(2) if np.iscomplexobj(x) else 1),
        curve_fit=fit.model,
    )
    way_out = "check it against the spectrum, or give the band and snr_db to from_spec"
    return judged(chosen, way_out, _uncertainties(fit, spectrum))


def records_in(x: ArrayLike) -> list[Samples]:
    """Gives the longer runs of real samples with no gap, and copies none of them."""
    values, mask, runs = numbers(x), np.ma.getmask(x), []
    for index in np.ndindex(values.shape[:-1]):
        row = values[index]
        pieces = range(0, len(row), _SAMPLES_AT_ONCE)
        gaps = [
            first + np.flatnonzero(~np.isfinite(row[first : first + _SAMPLES_AT_ONCE]))
            for first in pieces
        ]
        gaps += [] if mask is np.ma.nomask else [np.flatnonzero(mask[index])]
        edges = np.unique(np.concatenate([[-1, len(row)], *gaps]))
        runs += [row[edges[k] + 1 : edges[k + 1]] for k in np.flatnonzero(np.diff(edges) > 1)]
    if (longest := max(map(len, runs), default=0)) < _FEWEST_SAMPLES:
        raise ValueError(
            f"x has at most {longest} samples in a row along its last axis; give at least "
            f"{_FEWEST_SAMPLES}, or choose a design such as savitzky_golay"
        )
    runs = [
        run for run in runs if len(run) >= max(min(longest // 2, LONGEST_SEGMENT), _FEWEST_SAMPLES)
    ]
    return (
        runs
        if values.dtype.kind != "c"
        else [part for run in runs for part in (run.real, run.imag)]
    )


def _uncertainties(fit: wiener.Fit, spectrum: Spectrum) -> list[str]:
    if not (fit.is_significant or fit.has_trend):
        return ["found nothing that it can tell from noise, so it only fits the trend"]
    if spectrum.tilt_db:
        return [
            f"cannot tell signal from noise for sure: it took what lies above {spectrum.top:.2g} "
            f"cycles per sample for noise, which is not white but varies by "
            f"{abs(spectrum.tilt_db):.0f} dB"
        ]
    if fit.model.level and fit.model.order == 1:
        return ["cannot tell signal from noise: the data is as rough as noise that is not white"]
    return []
