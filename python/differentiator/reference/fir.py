# SPDX-License-Identifier: GPL-3.0-or-later
"""FIR differentiators."""

import numpy as np

from .. import _native
from ..arguments import Taps, fir_taps
from ..arrays import Samples
from .stream import StreamBlock


class Fir(StreamBlock):
    """Convolves with antisymmetric taps. The optional second output is the aligned input."""

    input_type: type
    output_type: type

    def __init__(self, taps: Taps, gain: float = 1.0) -> None:
        super().__init__(self.input_type, self.output_type, aligned=True)
        self.set_taps(taps)
        self.set_gain(gain)

    def set_taps(self, taps: Taps) -> None:
        values = fir_taps(taps)
        self.check_taps(values)
        self._install(values, delay=(len(values) - 1) / 2)

    def check_taps(self, taps: list[float]) -> None:
        _native.check_fir_taps(taps)

    def filter(self, window: Samples) -> Samples:
        return np.convolve(window, self._taps, "valid")


class fir_ff(Fir):
    """FIR differentiator for floats."""

    input_type = output_type = np.float32


class fir_cc(Fir):
    """FIR differentiator for complex samples."""

    input_type = output_type = np.complex64
