# SPDX-License-Identifier: GPL-3.0-or-later
"""The design with the least peak error."""

from ..core import Design
from ..quality import judged
from ..solvers.remez import least_peak
from .optimal import checked_objective, way_out


def equiripple(
    length: int,
    passband: float | None = None,
    stopband: float | None = None,
    samp_rate: float = 1.0,
    stopband_weight: float = 1.0,
    relative: bool = True,
    derivative: int = 1,
    delay: float | None = None,
) -> Design:
    """The smallest peak error for a length (Parks-McClellan).

    Args:
        length: Number of taps. For the full band, even if the derivative is odd, and else odd.
        passband: Where the band to differentiate ends. Leave it out for the full band.
        stopband: Where the band to reject starts, if there is one.
        samp_rate: The sample rate, if the bands are in Hz.
        stopband_weight: The passband's peak error divided by the stopband's peak gain.
        relative: Minimise the relative error; otherwise the absolute error.
        derivative: Its order, from 1 to 4.
        delay: In samples, from 0 to length - 1, for a fit of magnitude and phase together. By
            default it is centred, and the phase is exact.

    >>> equiripple(31, passband=0.4).usable_bandwidth(1e-4) > 0.4
    True
    """
    objective = checked_objective(
        length, passband, stopband, samp_rate, stopband_weight, relative, derivative, delay
    )
    chosen = objective.design("equiripple", least_peak(objective))
    return judged(chosen, lambda: way_out(objective, least_peak))
