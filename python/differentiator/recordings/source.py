# SPDX-License-Identifier: GPL-3.0-or-later
"""The Recording Source block."""

import os

import numpy as np
import pmt

from ..arrays import Samples
from ..python_block import LARGE_BUFFER, WORK_DONE, PythonBlock
from .reader import Recording


class recording_source(PythonBlock):
    """Streams complex samples from a `Recording`, which takes the first three arguments.

    The first sample carries an rx_rate tag. With `repeat`, the file plays for ever.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        sample_format: str | None = None,
        samp_rate: float | None = None,
        repeat: bool = False,
    ) -> None:
        super().__init__("recording_source", outputs=[np.complex64])
        self.recording = Recording(path, sample_format, samp_rate)
        if repeat:
            self.recording.rewind()  # refuses a pipe now, and not at its end
        self._repeat = repeat
        self._finishing = False
        self._rate_is_tagged = False
        self.set_min_output_buffer(0, LARGE_BUFFER)
        self.set_blkd_input_timer_value(1)  # a quiet pipe does its own waiting

    def samp_rate(self) -> float:
        return self.recording.samp_rate

    def finish(self) -> None:
        """Ends the stream early. Unlike a flowgraph's stop(), it lets what was read drain out."""
        self._finishing = True

    def begin_stream(self) -> None:
        self._finishing = self._rate_is_tagged = False
        if self.recording.length is not None:
            self.recording.rewind()

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        if self.recording.ended and self._repeat:
            self.recording.rewind()
        if self.recording.ended or self._finishing:
            return WORK_DONE
        samples = self.recording.read(len(output_items[0]))
        if len(samples) and not self._rate_is_tagged:
            self._rate_is_tagged = True
            self.add_item_tag(0, 0, pmt.intern("rx_rate"), pmt.from_double(self.samp_rate()))
        output_items[0][: len(samples)] = samples
        return len(samples)
