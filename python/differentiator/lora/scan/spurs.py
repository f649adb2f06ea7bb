# SPDX-License-Identifier: GPL-3.0-or-later
"""Removes steady tones from a wide band. Dechirped, each would hide a bandwidth either side."""

import numpy as np

from ..._native import fft_rows
from ...chain.filters import shifter
from ...common.arrays import Samples
from ..receive.tones import MOST_TONES, exact_bins

# A narrow link's chirps are strong in a wide band too, but a tone alone is this far above the bins
# that are this near to it.
_LEAST_LEAD = 40.0
_NEIGHBOURS = np.r_[-12:-3, 4:13]

_FEWEST_SAMPLES = 256
_PARTS = 8  # each has an amplitude of its own, in case the tone drifts


def remove_spurs(samples: Samples) -> None:
    """In place. They must be steady to about one cycle over all of these samples."""
    if len(samples) < _FEWEST_SAMPLES:
        return
    samples -= samples.mean()  # the usual one, at far less cost
    spectra = fft_rows(samples[None])
    sizes = np.abs(spectra[0])
    peaks = np.flatnonzero(sizes > _LEAST_LEAD**0.5 * np.median(sizes[::16]))
    around = sizes.take(peaks[:, None] + _NEIGHBOURS, mode="wrap").max(axis=1)
    beside = sizes.take(peaks[:, None] + [-1, 1], mode="wrap").max(axis=1)
    peaks = peaks[sizes[peaks] > np.maximum(_LEAST_LEAD**0.5 * around, beside)]
    for peak in peaks[np.argsort(-sizes[peaks])][:MOST_TONES]:
        (exact,) = exact_bins(spectra, np.array([peak]))
        tone = shifter(len(samples), -exact)(np.ones(len(samples), np.complex64))
        for part, shape in zip(
            *(np.array_split(each, _PARTS) for each in (samples, tone)), strict=True
        ):
            part -= shape * np.mean(part * np.conj(shape))
