# SPDX-License-Identifier: GPL-3.0-or-later
"""Recursive differentiators."""

from typing import Any

import numpy as np
from scipy.signal import lfilter, lfilter_zi

from .._native import check_gain, check_iir_taps, iir_delay
from ..blocks.arguments import Taps, complete_iir_taps, iir_taps
from ..common.arrays import Samples
from .stream import StreamBlock

# Feedback that decays below this is dropped before it reaches the slow, denormal numbers.
_FAINTEST = 1e-60


class Iir(StreamBlock):
    """Filters with SciPy's b and a, which must be stable."""

    sample_type: type
    _state: Samples
    _is_interrupted: bool
    command_names = ("taps", "feedback_taps", "gain")

    def __init__(
        self, taps: Taps, feedback_taps: Taps | None = None, gain: float = 1.0, start: str = "zeros"
    ) -> None:
        super().__init__(self.sample_type, self.sample_type, aligned=False, start=start)
        self._feedback_taps: list[float] = []
        self.configure(taps, feedback_taps, gain)

    def configure(self, taps: Taps, feedback_taps: Taps | None, gain: float) -> None:
        """Changes all of these on one sample, or none of them."""
        check_gain(gain)
        chosen = complete_iir_taps(taps, feedback_taps)
        with self._settings:
            # The same filter keeps its state, which the history holds only in part.
            if not self._feedback_taps or chosen != (self.taps(), self._feedback_taps):
                self.set_taps(*chosen)
            self.set_gain(gain)

    def feedback_taps(self) -> list[float]:
        return list(self._feedback_taps)

    def set_taps(self, taps: Taps, feedback_taps: Taps | None = None) -> None:
        """Keeps the feedback taps, unless they or a Design are given."""
        forward, feedback = iir_taps(taps, feedback_taps)
        with self._settings:
            feedback = self._feedback_taps if feedback is None else feedback
            check_iir_taps(forward, feedback)
            self._install(forward, iir_delay(forward, feedback))
            self._feedback_taps = feedback
            self._settle()

    def filter(self, window: Samples) -> Samples:
        """After a sample that is not finite, it starts again as `start="first"` does."""
        reach = len(self._taps) - 1
        output = np.full(len(window) - reach, np.nan, np.result_type(window, float))
        for run in np.ma.clump_unmasked(np.ma.masked_invalid(window)):
            if run.stop <= reach:
                continue
            if run.start > reach or (run.start == reach and self._is_interrupted):
                self._settle_on(window[run.start])
            history = np.full(min(run.start, reach), window[run.start])
            forward = np.convolve(np.r_[history, window[run]], self._taps, "valid")
            output[run.start - len(history) : run.stop - reach], self._state = lfilter(
                [1.0], [*self._feedback_taps, 0.0], forward, zi=self._state
            )
        self._is_interrupted = not np.isfinite(window[-1])
        self._state[np.abs(self._state) < _FAINTEST] = 0
        return output

    def _settle_on(self, value: complex) -> None:
        self._state = lfilter_zi([1.0], [*self._feedback_taps, 0.0]) * np.sum(self._taps) * value

    def _settle(self) -> None:
        """Runs over the history, so that new taps start without a transient."""
        self._state, self._is_interrupted = np.zeros(len(self._feedback_taps)), False
        if len(self._taps) <= len(self._history):
            with np.errstate(all="ignore"):
                self.filter(self._history)

    def fill_history(self, value: complex) -> None:
        super().fill_history(value)
        self._settle()

    def _change_taps(self, change: Any) -> None:
        if change.taps is not None or change.feedback_taps is not None:
            self.set_taps(self.taps() if change.taps is None else change.taps, change.feedback_taps)


class iir_ff(Iir):
    """Recursive differentiator for floats."""

    sample_type = np.float32


class iir_cc(Iir):
    """Recursive differentiator for complex samples."""

    sample_type = np.complex64
