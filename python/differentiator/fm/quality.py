# SPDX-License-Identifier: GPL-3.0-or-later
"""The one measure by which every automatic step is judged: the ripple of the envelope.

FM is sent with a steady envelope. Noise, another signal, an echo and a filter that cuts off
sidebands all ripple it as they disturb the phase, and the ripple carries no programme. It is the
constant-modulus criterion (Treichler and Agee, "A new approach to multipath correction of constant
modulus signals", 1983). The channel filter and its equaliser call the same kernel.
"""

import math

import numpy as np

from .._native import envelope_ripples
from ..chain.timing import Aligner, Frames, Ramp
from ..common.arrays import Samples

FRAME_SECONDS = 2e-3

_LAG = 1.3  # in 1 / bandwidth: past the first null of the noise's autocorrelation
_TOLERANCE = 1.2  # a frame's ripple is this uncertain, and a step must not flutter


def lag_and_scale(rate: float, bandwidth: float) -> tuple[int, float]:
    """The lag for the ripple behind such a filter, and what turns that into unsteadiness.

    Unsteadiness is the power's variance against the square of its mean: 1 for noise and 0 for a
    clean carrier, whatever their level. Fading is too slow to show in it.
    """
    lag = max(round(_LAG * rate / bandwidth), 2)
    alike = np.sinc(np.array([lag - 1, lag]) * min(bandwidth / rate, 1)) ** 2
    return lag, float(4 / (1 - alike.mean()))


def unsteadiness_at(ratio_db: float) -> float:
    """A carrier C in noise N has a power whose mean is C + N, and whose variance is N (2C + N)."""
    return float(1 - (1 + 10 ** (-ratio_db / 10)) ** -2)


def carrier_to_noise_db(unsteadiness: float) -> float:
    """The inverse of `unsteadiness_at`."""
    return -10 * math.log10((1 - min(max(unsteadiness, 1e-9), 0.99)) ** -0.5 - 1)


class WhileItHelps:
    """Gives corrected samples, but the plain ones after a frame that the correction made worse."""

    def __init__(self, rate: float, bandwidth: float) -> None:
        length = round(FRAME_SECONDS * rate)
        self._lag, _ = lag_and_scale(rate, bandwidth)
        self._frames = Frames(length), Frames(length)
        self._share, self._in_step = Ramp(length, late=1), Aligner(3)

    def __call__(self, plain: Samples, corrected: Samples) -> Samples:
        # Times the power, since a correction may change the carrier's size, which is no fault.
        before, after = (
            envelope_ripples(frames(each), self._lag).prod(axis=0)
            for frames, each in zip(self._frames, (plain, corrected), strict=True)
        )
        shares = self._share(np.where(after > _TOLERANCE * before, 0.0, 1.0).tolist())
        plain, corrected, shares = self._in_step(plain, corrected, shares)
        return corrected if shares.min(initial=1) == 1 else plain + shares * (corrected - plain)
