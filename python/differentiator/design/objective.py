# SPDX-License-Identifier: GPL-3.0-or-later
"""The weighted error that the least-squares and equiripple designs minimise."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..checks import positive
from .antisymmetric import amplitude, basis
from .limits import band_edges, filter_length


@dataclass(frozen=True)
class Objective:
    """Band edges are in radians per sample. In the stopband, the error is the gain itself."""

    length: int
    passband: float
    stopband: float | None = None
    stopband_weight: float = 1.0
    relative: bool = True

    @classmethod
    def checked(
        cls,
        length: int,
        passband: float | None,
        stopband: float | None,
        samp_rate: float,
        stopband_weight: float,
        relative: bool,
    ) -> "Objective":
        """From a family's own arguments."""
        length = filter_length(length)
        passed, stopped = band_edges(passband, stopband, samp_rate)
        if length % 2 and passed == math.pi:
            raise ValueError(
                f"length is {length}, and an odd length has a null at the Nyquist frequency, so it "
                f"cannot be full band; use length {length - 1}, or a passband such as "
                f"{0.45 * samp_rate:g}"
            )
        return cls(length, passed, stopped, positive("stopband_weight", stopband_weight), relative)

    @property
    def bands(self) -> list[tuple[float, float]]:
        return [(0.0, self.passband)] + ([(self.stopband, math.pi)] if self.stopband else [])

    def ripples(self, low: float, high: float) -> int:
        """About the most extremes that the error can have in a band, while above rounding."""
        return int(self.length / 2 * (high - low) / math.pi) + 16

    def grid(self, density: int) -> Floats:
        """Frequencies in the bands, crowded towards their edges as the ripples are."""
        pieces = []
        for low, high in self.bands:
            turn = np.linspace(0, np.pi / 2, density * self.ripples(low, high))
            pieces.append(low + (high - low) * np.sin(turn) ** 2)
        # The relative error is 0 / 0 at zero frequency.
        return np.maximum(np.concatenate(pieces), 1e-9 * self.passband)

    def equations(self, w: Floats) -> tuple[Floats, Floats]:
        """A matrix and a target such that the error at w is matrix @ half - target."""
        weight, wanted = self._weight_and_wanted(w)
        return basis(self.length, w) * weight[:, None], weight * wanted

    def error(self, half: Floats, w: Floats) -> Floats:
        weight, wanted = self._weight_and_wanted(w)
        return weight * (amplitude(self.length, half, w) - wanted)

    def _weight_and_wanted(self, w: Floats) -> tuple[Floats, Floats]:
        passed = w < (self.stopband or math.inf)
        weight = np.where(passed, 1 / w if self.relative else 1.0, self.stopband_weight)
        return weight, np.where(passed, w, 0.0)
