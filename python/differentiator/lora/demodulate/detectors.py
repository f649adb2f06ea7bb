# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ways to decide symbols. Each takes symbols that are on time and on frequency."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._native import (
    check_aligned_length,
    check_fir_taps,
    discriminating_filter,
    ifft_rows,
    power_spectra,
    read_sawteeth,
    weigh_bits,
)
from ...blocks.arguments import Taps, fir_taps
from ...common.arrays import Floats, Integers, Samples
from ...design import lyons
from ..frame.chirps import up_chirp
from ..frame.coding import bit_signs, symbols_by_label
from ..frame.settings import OVERSAMPLING
from .tracking import Symbols

DEFAULT_TAPS: Taps = lyons(7)


@dataclass(frozen=True)
class Decisions:
    symbols: Integers
    # Given whether the symbols are narrow, the evidence for each bit, as the decoder takes it.
    evidence: Callable[[bool], Floats]
    magnitudes: Floats | None = None  # of each possible symbol, from a detector that has them

    @classmethod
    def from_magnitudes(cls, magnitudes: Floats) -> "Decisions":
        return cls(magnitudes.argmax(axis=1), partial(_best_for_each_bit, magnitudes), magnitudes)


def dechirp(symbols: Symbols) -> Decisions:
    """Multiplies by a down-chirp and takes the FFT. It works far below the noise."""
    return Decisions.from_magnitudes(dechirp_magnitudes(symbols.samples))


def dechirp_magnitudes(samples: Samples) -> Floats:
    chips = samples.shape[1]
    return np.sqrt(power_spectra(samples, chips, up_chirp(chips).conj()))


def _best_for_each_bit(magnitudes: Floats, narrow: bool) -> Floats:
    symbols = symbols_by_label(magnitudes.shape[1].bit_length() - 1, narrow)
    # A narrow symbol is meant to survive an error of one bin.
    evidence: Floats = weigh_bits(magnitudes, symbols, reach=int(narrow))
    return evidence


class Derivative:
    """Reads the sawtooth in the FM discriminator's output: a symbol is where it steps.

    Nothing but that frequency track is used, so it has to be lined up with the symbol's samples,
    by exactly the design's delay. `misalignment` spoils that by whole samples, to show why.
    lib/kernels/lora/symbols.cc finds the step.
    """

    def __init__(self, taps: Taps = DEFAULT_TAPS, misalignment: int = 0) -> None:
        values = np.array(fir_taps(taps))
        check_fir_taps(values)
        check_aligned_length(len(values))
        slope = -values @ np.arange(len(values))
        if not slope > 0.1:
            raise ValueError(
                f"the taps' slope at zero frequency is {slope:.2g}; use a design with 1"
            )
        # A slope that is 1% off would move the top of an SF12 sawtooth by 20 bins.
        self._to_cycles = discriminating_filter(
            (values / (2 * np.pi * slope)).tolist(), 1, len(values) - 1
        )
        self.delay = len(values) // 2
        self.misalignment = misalignment

    def __call__(self, symbols: Symbols) -> Decisions:
        decided, coherence = read_sawteeth(self.frequency_track(symbols))
        sf = symbols.samples.shape[1].bit_length() - 1
        return Decisions(
            decided, lambda narrow: coherence[:, None] * bit_signs(decided, sf, narrow)
        )

    def frequency_track(self, symbols: Symbols) -> Floats:
        """In cycles per sample, at two samples a chip."""
        count, chips = symbols.spectra.shape
        row, half = OVERSAMPLING * chips, chips // 2
        wide = np.zeros((count, row), np.complex64)
        wide[:, :half], wide[:, -half:] = symbols.spectra[:, :half], symbols.spectra[:, half:]
        samples = ifft_rows(wide)
        # A symbol is periodic, so its own ends give the filter its history and its future.
        lag = self.delay + self.misalignment
        times = np.arange(lag - 2 * self.delay, lag + row)
        track = self._to_cycles(samples.take(times % row, axis=1).ravel())
        return track.reshape(count, -1)[:, -row:]
