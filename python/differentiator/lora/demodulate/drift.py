# SPDX-License-Identifier: GPL-3.0-or-later
"""A first measure of a carrier that moves too fast for the tracker to catch."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ..._native import power_spectra
from ...common.arrays import Floats, Samples, phasors
from ..frame.chirps import SYNC_STEP, SYNC_SYMBOLS, up_chirp

# A symbol this long has bins so narrow that a warming transmitter crosses several in a preamble.
DRIFTS_ABOVE_SECONDS = 16e-3

_PADDING = 8  # of the transform, for a peak within a sixteenth of a bin
_MOST_BINS = 1024  # the sync word is well inside these
_REACH = 10  # in bins: a carrier that settles by 400 Hz moves no further in a preamble
_LEAST_SLOPE = 0.08  # in bins a symbol: the tracker catches a slower drift by itself
_MOST_MISFIT = 0.2  # in bins, rms: any more, and some peaks are noise


class Drift(NamedTuple):
    """Corrections to a guess, at the first down-chirp, in chips and bins."""

    late: float
    carrier: float
    slope: float
    bend: float  # the frequency's term in the square of time

    def straightened(self, samples: Samples, times: Floats) -> Samples:
        """These symbols, as they would be if the drift were steady."""
        bins = self.bend * (times[:, None] + 0.5) ** 2
        return samples * phasors(-bins * np.linspace(0, 1, samples.shape[1], endpoint=False))


def measure_drift(samples: Samples, times: Floats) -> Drift | None:
    """Fits a curve to the preamble's end and the sync word. None if it is small or unclear."""
    chirp, middles = up_chirp(samples.shape[1]), times + 0.5
    is_preamble, is_up = times < -SYNC_SYMBOLS, times < 0
    tones = samples * np.where(is_up[:, None], np.conj(chirp), chirp)
    while tones.shape[1] > _MOST_BINS:
        tones = tones[:, 0::2] + tones[:, 1::2]
    power = power_spectra(tones, _PADDING * tones.shape[1])
    bins = np.fft.fftfreq(power.shape[1], 1 / tones.shape[1])
    is_sync = is_up & ~is_preamble
    peaks = bins[np.argmax(power * (is_sync[:, None] | (np.abs(bins) < _REACH)), axis=1)]

    line = polynomial.polyfit(middles[is_preamble], peaks[is_preamble], 1)
    surplus = peaks[is_sync] - polynomial.polyval(middles[is_sync], line)
    peaks[is_sync] -= SYNC_STEP * np.rint(surplus / SYNC_STEP)
    curve = polynomial.polyfit(middles[is_up], peaks[is_up], 2)
    misfits = peaks - polynomial.polyval(middles, curve)
    if abs(line[1]) < _LEAST_SLOPE or np.std(misfits[is_up]) > _MOST_MISFIT:
        return None
    # Lateness lowers an up-chirp's tone and raises a down-chirp's.
    late = misfits[~is_up].mean() / 2
    return Drift(late, curve[0] + late, curve[1], curve[2])
