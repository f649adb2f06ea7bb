# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's memory of its recent input, which each step reads by position."""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from ...common.arrays import Integers, Samples

_Result = TypeVar("_Result")

# Work that may have to wait for input is a generator. It yields whenever the buffer is too short,
# and returns its result, so the steps of receiving a frame read in their natural order.
Waiting = Generator[None, None, _Result]


class SampleBuffer:
    """Holds samples by their position in the stream. Before the stream, it holds zeros."""

    def __init__(self, lead_in: int) -> None:
        self._samples = np.zeros(4 * lead_in, np.complex64)
        self._origin = self._kept_from = -lead_in  # the position of _samples[0]
        self.end = 0

    def append(self, samples: Samples) -> None:
        if self.end + len(samples) - self._origin > len(self._samples):
            kept = self.between(self._kept_from, self.end)
            # Room to spare saves moves, but each fresh page costs a fault.
            needed = 3 * (len(kept) + len(samples)) // 2
            if not needed <= len(self._samples) <= 8 * needed:
                self._samples = np.empty(3 * needed // 2, np.complex64)
            self._samples[: len(kept)] = kept
            self._origin = self._kept_from
        self.end += len(samples)
        self.between(self.end - len(samples), self.end)[:] = samples

    @property
    def oldest(self) -> int:
        return self._kept_from

    def forget_before(self, position: int) -> None:
        self._kept_from = max(self._kept_from, min(position, self.end))

    def between(self, start: int, end: int) -> Samples:
        return self._samples[start - self._origin : end - self._origin]

    def rows(self, starts: Integers, length: int) -> Waiting[Samples]:
        """A copy of `length` samples from each start, in rising order. What is forgotten is 0."""
        while self.end < starts[-1] + length:
            yield
        if starts[0] < self._kept_from:
            kept = self.between(self._kept_from, max(starts[-1] + length, self._kept_from))
            padded = np.pad(kept, (self._kept_from - starts[0], 0))
            return windows(padded, length)[starts - starts[0]]
        return windows(self._samples, length)[starts - self._origin]


def windows(values: Samples, length: int) -> Samples:
    """Row k is values[k : k + length], with no copy. NumPy's own is slow to call."""
    shape, step = (len(values) - length + 1, length), values.itemsize
    return np.ndarray(shape, values.dtype, values, strides=(step, step))
