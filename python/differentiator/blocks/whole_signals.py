# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks for vectors and for packets share."""

import warnings

from .._native import check_gain
from ..common.arrays import Samples
from ..design import Design, DesignWarning
from ..design.applying import apply
from .arguments import Taps, as_design, warn_of_rounding
from .python_block import PythonBlock


class WholeSignalBlock(PythonBlock):
    """Differentiates signals that come whole, as `Design.apply` does: with no delay."""

    _design: Design

    def set_taps(self, taps: Taps, delay: float | None = None) -> None:
        chosen = as_design(taps, delay)
        self.check_design(chosen)
        warn_of_rounding(chosen)
        if reason := chosen.delay_left_in_arrays():
            warnings.warn(reason, DesignWarning, stacklevel=2)
        self._design = chosen

    def taps(self) -> list[float]:
        return self._design.taps.tolist()

    def set_gain(self, gain: float) -> None:
        check_gain(gain)
        self._gain = float(gain)

    def gain(self) -> float:
        return self._gain

    def check_design(self, chosen: Design) -> None:
        """Raises an error for one that the block cannot use."""

    def derivative_of(self, signals: Samples) -> Samples:
        return apply(self._design.row_filter(), signals, self._gain)
