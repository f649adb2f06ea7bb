# SPDX-License-Identifier: GPL-3.0-or-later
"""The dechirp detector's decisions, and whether a payload from them can be trusted.

Times a down-chirp, a symbol is a tone whose FFT bin is its value (Vangelista, "Frequency shift
chirp modulation: the LoRa modulation", 2017). Every bin is kept, for soft decisions.
"""

import math
from functools import cached_property

import numpy as np

from ..._native import measure_peaks
from ...common.arrays import Floats, Integers, Samples
from ..frame.coding import FIRST_BLOCK_SYMBOLS
from .decisions import Correction
from .false_alarms import noise_threshold
from .trust import LEAST_LEAD, bit_evidence, has_likely_codewords, has_likely_payload

# The likelihood, in nats. These were chosen on the scenes of benchmarks/trust.py, with other seeds.
_ERASURE_COST = 4.0  # at the preamble's level, a symbol is seldom missing
_FADE_COST = 12.0  # what a bin loses as the frame's level falls from there to 0
_MOST_EVIDENCE = 24.0  # from one bin, since it may be another signal's

# Shares of the frame's level.
_RIVAL = 0.6  # a bin this high might be the symbol
_UNDISTURBED = 0.4  # a rival under this has changed no decision
_CLEAR_LEAD = 1.15  # a peak over its rival: equal signals seldom differ by more

_FALSE_ALARMS = 1 / 3000  # the rate at which noise is taken for a signal

# Slips by a bin.
_ECHO_BINS = np.arange(-3, 4)  # from a peak
_LEAST_CORRECTING_RATE = 7  # a lower coding rate finds a wrong bit, but cannot correct it
_DROP = 0.5  # from one symbol to the next: fading is slower, but a dropout is not
_SPREAD = 0.5  # of a peak, in the next bin: a small change could then move it there
_DEEP_FADE = 0.4  # of the highest peak: the paths then cancel, and any spread may be an echo


class Peaks:
    """`Decisions` from the magnitudes of dechirped symbols.

    Args:
        preamble_size: The magnitude of a preamble chirp's peak.
        follows_echoes: Whether the magnitudes are those of the echo detector.
    """

    def __init__(
        self, magnitudes: Floats, preamble_size: float = 0.0, follows_echoes: bool = False
    ) -> None:
        self._magnitudes, self._chips = magnitudes, magnitudes.shape[1]
        self._preamble_size, self._follows_echoes = preamble_size, follows_echoes
        self.symbols, measures = measure_peaks(magnitudes)
        self.sizes, self._noises, self._seconds, self._rivals = measures

    def evidence(self, first: int, narrow: bool) -> Floats:
        return bit_evidence(self._magnitudes[first:], narrow)

    def confidence(self) -> Floats:
        """For each symbol, the share by which its peak leads the next highest bin."""
        return np.fmax(1 - self._seconds / self.sizes, 0)

    def doubts(self, correction: Correction) -> bool:
        if correction.header.crc:
            if self._have_no_runner_up() and not correction.changed.any():
                return False
            return has_likely_payload(self._likelihoods(), self.symbols, correction)
        if not correction.ldro and self._may_have_slipped(correction):
            return True
        # Slips are ruled out, so a lesser bin beside a peak is its echo, or else noise.
        likelihoods, rows = self._likelihoods(), np.arange(len(self.symbols))[:, None]
        beside = rows, (self.symbols[:, None] + _ECHO_BINS) % self._chips
        lacking = (self.sizes[rows] - self._magnitudes[beside]) ** 2 / self._noises[rows]
        likelihoods[beside] = np.fmax(likelihoods[beside] - lacking, 0)
        return has_likely_codewords(likelihoods, correction)

    def are_undisturbed(self) -> bool:
        """Whether every symbol stands alone, so that no other signal can have spoilt one."""
        return bool(np.all(self._rivals < _UNDISTURBED * self._levels))

    def are_clear(self) -> Samples:
        """For each symbol, whether its peak is surely this frame's."""
        return (self.sizes > _CLEAR_LEAD * self._rivals) & (self.sizes < _CLEAR_LEAD * self._levels)

    def _likelihoods(self) -> Floats:
        """The log-likelihood that each bin is its symbol, against the symbol's being erased.

        A bin gains by its power over the highest that noise gives, up to a limit. It loses by how
        far it falls short of the frame's level.
        """
        magnitudes, noise = self._magnitudes, self._noises[:, None]
        level = np.minimum(self._levels, self._preamble_size)[:, None]  # more may be interference
        fade = 1 - level / self._preamble_size
        least = math.log(self._chips) - _ERASURE_COST + _FADE_COST * fade
        gain = np.minimum(magnitudes**2 / noise - least, _MOST_EVIDENCE)
        likelihoods = np.fmax(gain - np.maximum(_RIVAL * level - magnitudes, 0) ** 2 / noise, 0)
        if self._follows_echoes:  # it may slip at an erased symbol, and then stays a bin off
            tail = likelihoods[-FIRST_BLOCK_SYMBOLS:]  # an earlier slip fails some check
            tail[np.logical_or.accumulate(tail.max(axis=1) < LEAST_LEAD)] = 0
        return likelihoods

    def _have_no_runner_up(self) -> bool:
        """A quick bound for a clean frame: whether only the peaks have a likelihood above 0."""
        shortfall = _RIVAL * min(self.sizes.min(), self._preamble_size) - self._seconds.max()
        return bool(shortfall > math.sqrt(_MOST_EVIDENCE * self._noises.max()))

    def _may_have_slipped(self, correction: Correction) -> bool:
        """Whether symbols may be a bin off, which one parity bit finds but cannot mend."""
        cr = correction.header.cr
        if cr < _LEAST_CORRECTING_RATE and self._contradict(correction.sent):
            return True
        if not self._follows_echoes:
            return self._is_spread()
        # A slip lasts to the frame's end, so only one in the last block can pass every check.
        last = self.sizes[-cr - 1 :]
        return bool(np.any(last[1:] < _DROP * last[:-1]))

    def _is_spread(self) -> bool:
        """Whether echoes or mistiming have put much of some symbol into the next bin."""
        beside = np.maximum(self._at(self.symbols - 1), self._at(self.symbols + 1))
        is_faded = self.sizes < _DEEP_FADE * self.sizes.max()
        from_noise = np.where(is_faded, 0, self._noise_ceilings(1))
        return bool(np.any(beside > _SPREAD * self.sizes + from_noise))

    def _contradict(self, symbols: Integers) -> bool:
        """Whether one of these lost to another bin, by more than noise explains."""
        lacking = np.maximum(self.sizes, np.median(self.sizes)) - self._at(symbols)
        has_lost = (symbols != self.symbols) & (lacking > self._noise_ceilings(1))
        return bool(has_lost.any())

    def _at(self, bins: Integers) -> Floats:
        return self._magnitudes[np.arange(len(bins)), bins % self._chips]

    def _noise_ceilings(self, bins: int) -> Floats:
        """For each symbol, a magnitude that noise seldom reaches in any of so many bins."""
        return np.sqrt(noise_threshold(_FALSE_ALARMS, bins) * self._noises)

    @cached_property
    def _levels(self) -> Floats:
        """The frame's own size at each symbol: it follows the peaks down at once.

        It follows them up only if they stand alone, or as far as a rival.
        """
        levels, level = [], self._preamble_size
        no_signal = np.minimum(
            _RIVAL * np.minimum(self.sizes, level), self._noise_ceilings(self._chips)
        )
        for size, rival, least in np.array([self.sizes, self._rivals, no_signal]).T.tolist():
            is_alone = rival < _RIVAL * level or rival < least
            level = size if is_alone else min(size, max(level, rival))
            levels.append(level)
        return np.array(levels, np.float32)
