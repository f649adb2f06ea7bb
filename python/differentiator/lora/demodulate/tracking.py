# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a frame into symbols that are on time and on frequency.

Where they are comes from a running fit, which learns from each symbol once it is decided: see
lib/kernels/lora/chirp_fit.h.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..._native import chirp_fit, straighten_symbols
from ...common.arrays import Floats, Samples
from ..frame.chirps import up_chirp
from ..frame.settings import OVERSAMPLING
from .buffer import SampleBuffer, Waiting

# What the fit takes in place of a symbol's number.
DOWN_CHIRP = -1


@dataclass(frozen=True)
class Symbols:
    """One row for each symbol."""

    spectra: Samples  # inside the bandwidth, in FFT order
    samples: Samples  # one for each chip
    starts: Floats
    carriers: Floats


@dataclass(frozen=True)
class Tracker:
    """Time is in symbols from the first down-chirp, and frequency in bins of bandwidth / chips.

    Attributes:
        learns: If false, it keeps to its first guess.
    """

    buffer: SampleBuffer
    chips: int
    start: float
    fit: Any
    learns: bool = True

    @classmethod
    def from_guess(
        cls,
        buffer: SampleBuffer,
        chips: int,
        start: float,
        carrier: float,
        drift: float = 0.0,
        symbol_seconds: float = 0.0,
    ) -> "Tracker":
        fit = chirp_fit(filtered_chirp(chips), carrier, drift, symbol_seconds)
        return cls(buffer, chips, start, fit)

    def copy(self) -> "Tracker":
        return replace(self, fit=self.fit.copy())

    @property
    def carrier(self) -> float:
        return self.fit.state()[2]

    @property
    def clock_error(self) -> float:
        """Positive if the transmitter's clock is fast."""
        return -self.fit.state()[1] / self.chips

    def position(self, time: Any) -> Any:
        """On the buffer, in samples, for one time or an array of them."""
        late, stretch, _, _ = self.fit.state()
        return time * (OVERSAMPLING * (self.chips + stretch)) + (self.start + OVERSAMPLING * late)

    def places(self, times: Floats) -> tuple[Floats, Floats]:
        """The start and the carrier of the symbol at each time. Both are right at its middle."""
        _, _, carrier, drift = self.fit.state()
        middles = times + 0.5
        return self.position(middles) - OVERSAMPLING * self.chips / 2, carrier + drift * middles

    def cut(self, times: Floats) -> Waiting[Symbols]:
        starts, carriers = self.places(times)
        whole, fractions = np.divmod(starts, 1)
        rows = yield from self.buffer.rows(whole.astype(int), OVERSAMPLING * self.chips)
        spectra, samples = straighten_symbols(rows, carriers, fractions)
        return Symbols(spectra, samples, starts, carriers)


@cache
def filtered_chirp(chips: int) -> Samples:
    """Symbol 0 as `cut` gives it, at unit power."""
    inside = np.r_[: chips // 2, -chips // 2 : 0]
    chirp = np.fft.ifft(np.fft.fft(up_chirp(chips, OVERSAMPLING))[inside])
    return (chirp / np.sqrt(np.mean(np.abs(chirp) ** 2))).astype(np.complex64)
