# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that differentiate along each vector of a stream, such as a spectrum."""

import numpy as np

from ..common.arrays import Samples
from ..common.checks import whole_number
from ..design import Design
from .arguments import Taps
from .whole_signals import WholeSignalBlock

_LONGEST_VECTOR = 1 << 24


class VectorBlock(WholeSignalBlock):
    """Gives `gain` x the derivative along each vector, per element. Tags stay on their vectors."""

    sample_type: type

    def __init__(
        self, taps: Taps, vlen: int, gain: float = 1.0, delay: float | None = None
    ) -> None:
        self._vlen = whole_number("vlen", vlen, 2, _LONGEST_VECTOR)
        vectors = [np.dtype((self.sample_type, (self._vlen,)))]
        super().__init__(type(self).__name__, vectors, vectors)
        self.configure(taps, gain, delay)

    def check_design(self, chosen: Design) -> None:
        whole_number("vlen", self._vlen, chosen.derivative + 1, _LONGEST_VECTOR)

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        output_items[0][:] = self.derivative_of(input_items[0])
        return len(output_items[0])


class vector_ff(VectorBlock):
    """Differentiates along each vector of floats."""

    sample_type = np.float32


class vector_cc(VectorBlock):
    """Differentiates along each vector of complex numbers."""

    sample_type = np.complex64
