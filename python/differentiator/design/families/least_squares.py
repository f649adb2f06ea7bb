# SPDX-License-Identifier: GPL-3.0-or-later
"""The design with the least integrated squared error."""

from ..core import Design
from ..quality import judged
from ..solvers.least_squares import least_squared
from .optimal import checked_objective, way_out


def least_squares(
    length: int,
    passband: float | None = None,
    stopband: float | None = None,
    samp_rate: float = 1.0,
    stopband_weight: float = 1.0,
    relative: bool = True,
    derivative: int = 1,
    delay: float | None = None,
) -> Design:
    """Least squared error: better than equiripple over most of the band, and worse at its edge.

    Args:
        length: Number of taps. For the full band, even if the derivative is odd, and else odd.
        passband: Where the band to differentiate ends. Leave it out for the full band.
        stopband: Where the band to reject starts, if there is one.
        samp_rate: The sample rate, if the bands are in Hz.
        stopband_weight: How much the stopband's gain counts, against the passband's error.
        relative: Minimise the relative error; otherwise the absolute error.
        derivative: Its order, from 1 to 4.
        delay: In samples, from 0 to length - 1, for a fit of magnitude and phase together. By
            default it is centred, and the phase is exact.

    >>> least_squares(15, 60e3, samp_rate=240e3).usable_bandwidth(1e-4, 240e3) > 60e3
    True
    """
    objective = checked_objective(
        length, passband, stopband, samp_rate, stopband_weight, relative, derivative, delay
    )
    chosen = objective.design("least squares", least_squared(objective))
    return judged(chosen, lambda: way_out(objective, least_squared))
