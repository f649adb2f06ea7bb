# SPDX-License-Identifier: GPL-3.0-or-later
"""The shortest filter that meets a specification."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..checks import positive
from .antisymmetric import unfold
from .core import Design
from .equiripple import NEGLIGIBLE, level
from .limits import MAX_LENGTH, band_edges
from .objective import Objective

_SMALLEST_ERROR = 1e-10
_MOST_ATTENUATION_DB = 180.0
_CHECK_DENSITY = 160


def from_spec(
    passband: float,
    max_error: float,
    stopband: float | None = None,
    attenuation_db: float | None = None,
    integer_delay: bool = True,
    samp_rate: float = 1.0,
) -> Design:
    """The shortest equiripple design that meets a specification, checked on a dense grid.

    Args:
        passband: Where the band to differentiate ends.
        max_error: The largest relative error in that band: 0.01 is 1%.
        stopband: Where the band to reject starts, if there is one.
        attenuation_db: How far the stopband lies below both 0 dB and the passband's highest gain.
        integer_delay: Keep to odd lengths, as the aligned output needs.
        samp_rate: The sample rate, if the bands are in Hz.

    >>> len(from_spec(passband=0.1, max_error=0.01).taps)
    5
    """
    passed, stopped = band_edges(passband, stopband, samp_rate)
    if not _SMALLEST_ERROR <= positive("max_error", max_error) < 1:
        raise ValueError(
            f"max_error is {max_error:g}; give a fraction from {_SMALLEST_ERROR:g} to below 1, "
            "such as 0.01 for 1%"
        )
    if integer_delay and passed == math.pi:
        raise ValueError(
            "the passband is the full band, which no integer delay can serve; use "
            f"integer_delay=False, or a passband such as {0.45 * samp_rate:g}"
        )
    spec = _Spec(passed, max_error, stopped, _stopband_gain(stopband, attenuation_db, passed))
    first_lengths = [3] if integer_delay else [2] if passed == math.pi else [3, 2]
    found = [taps for first in first_lengths if (taps := spec.shortest(first)) is not None]
    if not found:
        needed = min(spec.estimated_length(first) for first in first_lengths)
        raise ValueError(
            f"passband {passband:g} with max_error {max_error:g} needs more than {MAX_LENGTH} "
            f"taps; {spec.way_out(needed, samp_rate)}"
        )
    taps = min(found, key=len)
    return Design(taps, name=f"from specification, {len(taps)} taps")


def _stopband_gain(stopband: float | None, attenuation_db: float | None, passed: float) -> float:
    if (stopband is None) != (attenuation_db is None):
        raise ValueError(
            f"stopband is {stopband} and attenuation_db is {attenuation_db}; give both or neither"
        )
    if attenuation_db is None:
        return 1.0
    if positive("attenuation_db", attenuation_db) > _MOST_ATTENUATION_DB:
        raise ValueError(
            f"attenuation_db is {attenuation_db:g}; use at most {_MOST_ATTENUATION_DB:g}"
        )
    return min(passed, 1) * 10 ** (-attenuation_db / 20)


@dataclass(frozen=True)
class _Spec:
    passband: float
    max_error: float
    stopband: float | None
    stopband_gain: float

    def shortest(self, first: int) -> Floats | None:
        """Among the lengths first, first + 2 ..., along which the error can only fall."""
        estimate = self.estimated_length(first)
        if estimate > 1.5 * MAX_LENGTH:
            return None
        lengths = range(first, MAX_LENGTH + 1, 2)
        failed, met, best = -1, len(lengths), None
        probe = min(max(int(estimate - first) // 2, 0), met - 1)
        stride = max(probe // 16, 1)
        while met - failed > 1:
            taps = self.attempt(lengths[probe])
            if taps is None:
                failed, probe = probe, probe + stride
            else:
                met, best, probe = probe, taps, probe - stride
            stride *= 2
            if not failed < probe < met:
                probe = (failed + met) // 2
        return best

    def attempt(self, length: int) -> Floats | None:
        weight = self.max_error / self.stopband_gain
        objective = Objective(length, self.passband, self.stopband, weight)
        half = level(objective, min(NEGLIGIBLE, self.max_error / 2))
        peak = np.max(np.abs(objective.error(half, objective.grid(_CHECK_DENSITY))))
        # The margin covers a peak that falls between two points of the grid.
        return unfold(length, half) if 1.0001 * peak <= self.max_error else None

    def estimated_length(self, first: int) -> float:
        """Kaiser's rule for a jump in the response; a full-band even length has only a corner."""
        if self.stopband is None:
            ripple = self.max_error / 2
        else:
            ripple = math.sqrt(self.max_error * self.stopband_gain / self.passband)
        by_jump = (-20 * math.log10(ripple) - 13) / (2.324 * max(self.transition, 1e-12))
        has_corner = self.stopband is None and first % 2 == 0
        return min(by_jump, 0.18 / self.max_error) if has_corner else by_jump

    @property
    def transition(self) -> float:
        return (self.stopband or 2 * math.pi - self.passband) - self.passband

    def way_out(self, needed: float, samp_rate: float) -> str:
        hertz = samp_rate / (2 * math.pi)
        if self.transition == 0:
            return f"the full band allows a max_error of about {0.2 / MAX_LENGTH:.0e}"
        extra = self.transition * (1.2 * max(needed / MAX_LENGTH, 1) - 1)
        if self.stopband is None:
            narrower = self.passband - extra / 2
            return f"allow more error, or a passband of about {narrower * hertz:.4g}"
        return f"allow more error, or a stopband from about {(self.stopband + extra) * hertz:.4g}"
