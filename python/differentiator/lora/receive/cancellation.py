# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes a frame out of the buffer, so that what lay under it can be heard.

The fit is lib/kernels/lora/chirp_canceller.h.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ..._native import chirp_canceller
from ...chain.timing import NOTHING
from ...common.arrays import Floats, Samples
from ..demodulate.buffer import SampleBuffer
from ..demodulate.sync import Lock
from ..demodulate.tracking import DOWN_CHIRP
from ..frame.chirps import DOWN_CHIRPS, SHORTEST_PREAMBLE, SYNC_SYMBOLS, up_chirp
from ..frame.settings import OVERSAMPLING, Settings

LONGEST_CANCELLED_PREAMBLE = 64
_FRAMES_REMEMBERED = 32


class Removal(NamedTuple):
    """Where a frame was subtracted, and the samples taken out if they may have to go back."""

    start: int
    end: int
    samples: Samples = NOTHING

    def undo(self, buffer: SampleBuffer) -> None:
        forgotten = max(buffer.oldest - self.start, 0)
        buffer.between(self.start + forgotten, self.end)[:] += self.samples[forgotten:]


class Residues:
    """Remembers the frames that were taken out. What is left of one can look like another."""

    def __init__(self) -> None:
        self._frames: deque[tuple[float, float, float]] = deque(maxlen=_FRAMES_REMEMBERED)

    def add(self, lock: Lock, removal: Removal) -> None:
        self._frames.append((removal.start, removal.end, lock.amplitude))

    def depth_db(self, lock: Lock) -> float:
        """How far the lock is below the strongest of those that it starts under."""
        first, last = lock.tracker.position(-SHORTEST_PREAMBLE), lock.tracker.position(DOWN_CHIRPS)
        over = [size for start, end, size in self._frames if first < end and start < last]
        return float(20 * np.log10(max(over) / np.float64(lock.amplitude))) if over else -math.inf


class Canceller:
    def __init__(self, settings: Settings) -> None:
        self._row, self._extra_chirps = OVERSAMPLING * settings.chips, settings.extra_chirps
        self._kernel = chirp_canceller(up_chirp(settings.chips, OVERSAMPLING)[None])

    def __call__(self, lock: Lock, data: Floats, can_undo: bool = False) -> Removal:
        """Removes the preamble, and the data: a row with each symbol's start, carrier and value."""
        preamble = self._preamble(lock)
        chirps = np.full((len(preamble) + len(data), 4), float(self._row))
        chirps[: len(preamble), :3], chirps[len(preamble) :, :3] = preamble, data
        chirps[len(preamble) - 1 - self._extra_chirps, 3] *= DOWN_CHIRPS % 1
        buffer = lock.tracker.buffer
        start = max(math.floor(chirps[0, 0]), buffer.oldest)
        samples = buffer.between(start, min(math.ceil(chirps[-1, 0] + chirps[-1, 3]), buffer.end))
        chirps[:, 0] -= start
        before = samples.copy() if can_undo else NOTHING
        self._kernel(samples, chirps)
        return Removal(start, start + len(samples), before - samples if can_undo else NOTHING)

    def _preamble(self, lock: Lock) -> Floats:
        before = round((lock.tracker.position(0) - lock.start) / self._row)
        before = min(before - SYNC_SYMBOLS, LONGEST_CANCELLED_PREAMBLE)
        symbols = [0] * before + [*lock.sync_symbols] + [DOWN_CHIRP] * 3 + [1] * self._extra_chirps
        times = [
            *range(-before - SYNC_SYMBOLS, 3),
            *(DOWN_CHIRPS + k for k in range(self._extra_chirps)),
        ]
        return np.array([*lock.tracker.places(np.array(times, float)), symbols]).T
