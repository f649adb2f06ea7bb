# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's memory of its recent input, which each step reads by position."""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from ...common.arrays import Samples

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

    @property
    def kept(self) -> Samples:
        """From the oldest to the end."""
        return self.between(self._kept_from, self.end)

    def wait_for(self, start: int, end: int) -> Waiting[Samples]:
        """As `between`, once those samples have come. What is forgotten is 0."""
        while self.end < end:
            yield
        if start >= self._kept_from:
            return self.between(start, end)
        kept = self.between(self._kept_from, max(end, self._kept_from))
        return np.pad(kept, (end - start - len(kept), 0))


def windows(values: Samples, length: int) -> Samples:
    """Row k is values[k : k + length], with no copy. NumPy's own is slow to call."""
    shape, step = (len(values) - length + 1, length), values.itemsize
    return np.ndarray(shape, values.dtype, values, strides=(step, step))
