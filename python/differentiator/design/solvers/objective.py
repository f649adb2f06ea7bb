# SPDX-License-Identifier: GPL-3.0-or-later
"""The weighted error that the least-squares and equiripple designs minimise."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...common.arrays import Floats
from ..core import Design, label
from ..limits import chosen_delay
from ..taps.antisymmetric import amplitude, basis, unfold
from ..taps.zeros import with_zeros, zero_gain

# Below the rounding of the blocks' 32-bit floats, so there is nothing left to gain.
NEGLIGIBLE = 3e-8


@dataclass(frozen=True)
class Objective:
    """The error to minimise, for one length. Band edges are in radians per sample.

    In the stopband, the error is the gain itself. With no `delay` the taps have linear phase: an
    antisymmetric filter, which has one zero at DC, and a difference for each further derivative.
    `half` is half of that filter.
    """

    length: int
    passband: float
    stopband: float | None = None
    stopband_weight: float = 1.0
    relative: bool = True
    derivative: int = 1
    delay: float | None = None

    @property
    def lag(self) -> float:
        """The delay, centred or not."""
        return chosen_delay(self.delay, self.length)

    @property
    def bands(self) -> list[tuple[float, float]]:
        return [(0.0, self.passband)] + ([(self.stopband, math.pi)] if self.stopband else [])

    def ripples(self, low: float, high: float) -> int:
        """About the most extremes that the error can have in a band, while above rounding."""
        return int(self.length / 2 * (high - low) / math.pi) + 16

    def grid(self, density: int) -> Floats:
        """Frequencies in the bands, with `density` for each ripple."""
        pieces = [crowded(low, high, density * self.ripples(low, high)) for low, high in self.bands]
        # The relative error is 0 / 0 at zero frequency.
        return np.maximum(np.concatenate(pieces), 1e-9 * self.passband)

    def quadrature(self, density: int) -> tuple[Floats, Floats]:
        """Gauss-Legendre frequencies, and the scales that make a sum of squares an integral."""
        nodes, weights = [], []
        for low, high in self.bands:
            roots, shares = special.roots_legendre(density * self.ripples(low, high))
            nodes.append(low + (high - low) * (roots + 1) / 2)
            weights.append(shares * (high - low) / (2 * self.passband))
        return np.concatenate(nodes), np.sqrt(np.concatenate(weights))

    def weight_and_wanted(self, w: Floats) -> tuple[Floats, Floats]:
        passed, ideal = w < (self.stopband or math.inf), w**self.derivative
        weight = np.where(passed, 1 / ideal if self.relative else 1.0, self.stopband_weight)
        return weight, np.where(passed, ideal, 0.0)

    def equations(self, w: Floats) -> tuple[Floats, Floats]:
        """A matrix and a target such that the error at w is matrix @ half - target."""
        weight, wanted = self.weight_and_wanted(w)
        scale = weight * zero_gain(w) ** (self.derivative - 1)
        return basis(self._antisymmetric_length, w) * scale[:, None], weight * wanted

    def error(self, half: Floats, w: Floats) -> Floats:
        weight, wanted = self.weight_and_wanted(w)
        differences = zero_gain(w) ** (self.derivative - 1)
        return weight * (differences * amplitude(self._antisymmetric_length, half, w) - wanted)

    def taps(self, half: Floats) -> Floats:
        return with_zeros(unfold(self._antisymmetric_length, half), self.derivative - 1)

    def design(self, family: str, taps: Floats, snr_db: float | None = None) -> Design:
        return Design(
            taps,
            delay=self.lag,
            name=label(family, self.length, self.derivative, self.delay),
            derivative=self.derivative,
            passband=self.passband / (2 * math.pi),
            stopband=self.stopband and self.stopband / (2 * math.pi),
            snr_db=snr_db,
        )

    @property
    def transition(self) -> float:
        return (self.stopband or math.pi) - self.passband

    def widened(self, factor: float) -> "Objective":
        """A model with about the same error, for a filter that is `factor` times shorter."""
        room = math.pi - factor * self.transition
        above = math.pi - (self.stopband or math.pi)
        narrower = min(factor * min(self.passband, above), room / 2)
        passband = narrower if self.passband < above else room - narrower
        return replace(
            self,
            passband=passband,
            stopband=self.stopband and passband + factor * self.transition,
            stopband_weight=self.stopband_weight * (self.passband / passband) ** self.derivative,
        )

    @property
    def _antisymmetric_length(self) -> int:
        return self.length - self.derivative + 1


def crowded(low: float, high: float, points: int) -> Floats:
    """Frequencies that crowd towards the edges of a band, as the ripples do."""
    return low + (high - low) * np.sin(np.linspace(0, np.pi / 2, points)) ** 2
