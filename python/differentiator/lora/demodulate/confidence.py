# SPDX-License-Identifier: GPL-3.0-or-later
"""Says whether the evidence for a payload is good enough where no CRC vouches for it."""

from functools import cached_property

import numpy as np

from ...common.arrays import Floats, Integers, Samples
from ..frame.coding import Codewords
from .buffer import windows

_MOST_RISK = 0.003  # the expected number of wrong codewords in a payload that is trusted
_MOST_CORRECTED = 0.25  # of the codewords: under noise alone, a frame with more is seldom right

# Of the weakest symbol's size. Another transmitter's chirps can win by more than noise ever does.
_LEAST_MARGIN = 0.12

# Interference may cover only some of the frame, so the noise is that of the third worst symbol.
_NOISE_RANK = 3
_LEAST_NOISE = 1e-6  # of a symbol's power, for an input that has none

# A peak's own sidelobes and echoes stay under this share of it, divided by their distance in bins.
_SIDELOBE, _ECHO_BINS = 0.7, 3
# In power, against the noise. Its highest bin is near the logarithm of the number of bins, and is
# this much more once in 3,000 symbols.
_OVER_NOISE = 8.0
_RIVAL = 0.6  # of the frame's level: a peak this high might have been the symbol
_FASTEST_RISE = 1.1  # of that level, in a symbol. A peak that rises faster may be another signal
_UNDISTURBED = 0.4  # of that level: a rival under this has changed no decision
_CLEAR_LEAD = 1.15  # a peak over its rival: equal signals seldom differ by more
_DROP = 0.5  # from one symbol to the next: fading is slower, but a cancelled frame's peak is not
_SPREAD = 0.5  # of a peak, in the next bin: a small change could then move it there
_DEEP_FADE = 0.4  # of the highest peak: the paths then cancel, and any spread is taken for theirs


class Peaks:
    """What a frame's dechirped symbols show, beside the bins that won."""

    def __init__(self, magnitudes: Floats, preamble_size: float) -> None:
        self._magnitudes, self._preamble_size = magnitudes, preamble_size
        self._chips, self.bins = magnitudes.shape[1], magnitudes.argmax(axis=1)
        self.sizes = self._at(self.bins)
        self._noises = (np.einsum("ij,ij->i", magnitudes, magnitudes) - self.sizes**2) / (
            self._chips - 1
        )

    @property
    def noise(self) -> float:
        noise = np.sort(self._noises)[-min(_NOISE_RANK, len(self._noises))]
        return float(noise + _LEAST_NOISE * self.sizes.min() ** 2)

    def has_rivals(self) -> bool:
        """Whether another signal's chirps are left when the frame's own are taken away."""
        above_noise = np.sqrt((np.log(self._chips) + _OVER_NOISE) * self._noises)
        return bool(np.any(self._rivals > np.maximum(_RIVAL * self._levels, above_noise)))

    def is_spread(self) -> bool:
        """Whether echoes or mistiming have put much of some symbol into the next bin."""
        beside = np.maximum(self._at(self.bins - 1), self._at(self.bins + 1))
        is_faded = self.sizes < _DEEP_FADE * self.sizes.max()
        from_noise = np.where(is_faded, 0, np.sqrt(_OVER_NOISE * self._noises))
        return bool(np.any(beside > _SPREAD * self.sizes + from_noise))

    def drop_within(self, last: int) -> bool:
        """Whether one of the last so many is far smaller than the one before."""
        sizes = self.sizes[-last - 1 :]
        return bool(np.any(sizes[1:] < _DROP * sizes[:-1]))

    def contradict(self, symbols: Integers) -> bool:
        """Whether one of these lost to another bin, by more than noise explains."""
        lacking = np.maximum(self.sizes, np.median(self.sizes)) - self._at(symbols)
        return bool(
            np.any((symbols != self.bins) & (lacking > np.sqrt(_OVER_NOISE * self._noises)))
        )

    def are_undisturbed(self) -> bool:
        """Whether every symbol stands alone, so that no other signal can have spoilt one."""
        return bool(np.all(self._rivals < _UNDISTURBED * self._levels))

    def are_clear(self) -> Samples:
        """For each symbol, whether its peak is surely this frame's."""
        return (self.sizes > _CLEAR_LEAD * self._rivals) & (self.sizes < _CLEAR_LEAD * self._levels)

    def _at(self, bins: Integers) -> Floats:
        return self._magnitudes[np.arange(len(bins)), bins % self._chips]

    @cached_property
    def _rivals(self) -> Floats:
        """The highest bin in each symbol that its peak does not explain."""
        bins = np.arange(self._chips)
        distances = np.minimum(bins, self._chips - bins)
        skirt = np.where(distances > _ECHO_BINS, _SIDELOBE / np.maximum(distances, 1), np.inf)
        skirts = windows(np.tile(skirt.astype(np.float32), 2), self._chips)[
            -self.bins % self._chips
        ]
        return np.max(self._magnitudes * (self._magnitudes > skirts * self.sizes[:, None]), axis=1)

    @cached_property
    def _levels(self) -> Floats:
        """The frame's own size at each symbol: it follows the peaks down at once, and up slowly."""
        levels, level = [], self._preamble_size
        for size, rival in zip(self.sizes.tolist(), self._rivals.tolist(), strict=True):
            is_alone = rival < _RIVAL * level
            level = size if is_alone else min(size, _FASTEST_RISE * level, max(level, rival))
            levels.append(level)
        return np.array(levels)


def is_doubtful(codewords: Codewords, count: int, has_crc: bool, peaks: Peaks) -> bool:
    """Judges the first `count` codewords, as decoded from these peaks."""
    size, margins = peaks.sizes.min(), codewords.margins[:count]
    if has_crc:
        margins = _margins_that_the_crc_misses(margins)
    elif codewords.corrected[:count].mean() > _MOST_CORRECTED or peaks.has_rivals():
        return True
    # A margin in magnitude, times 2 size / noise, is a log-likelihood ratio.
    risk = np.sum(np.exp(-2 * size / peaks.noise * margins))
    return not (risk < _MOST_RISK and np.all(margins > _LEAST_MARGIN * size))


def _margins_that_the_crc_misses(margins: Floats) -> Floats:
    """Pairs each nibble of the payload's last two bytes with the CRC's nibble that it is added to.

    The same error in both goes unseen. The CRC is sent low byte first, so its bytes are swapped.
    """
    if len(margins) < 8:
        return margins[:0]
    last_bytes, crc_bytes = margins[-8:].reshape(2, 2, 2)
    return (last_bytes + crc_bytes[::-1]).ravel()
