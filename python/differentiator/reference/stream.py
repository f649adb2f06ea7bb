# SPDX-License-Identifier: GPL-3.0-or-later
"""What the reference blocks share: history, the aligned output, tags and settings."""

import threading
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike

from .. import _native
from ..arguments import Taps
from ..arrays import Samples
from ..python_block import PythonBlock


class StreamBlock(PythonBlock):
    """One output for each input, from zero history. A subclass gives `filter` and `set_taps`."""

    command_names: tuple[str, ...] = ("taps", "gain")

    def __init__(self, input_type: DTypeLike, output_type: DTypeLike, *, aligned: bool) -> None:
        super().__init__(type(self).__name__, [input_type], [output_type], [input_type] * aligned)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_in(pmt.intern("command"))
        self.set_msg_handler(pmt.intern("command"), self._obey)
        self._settings = threading.RLock()
        self._taps = np.zeros(0)
        self._delay = 0.0
        self._gain = 1.0
        self._aligned_connected = False
        # Enough for the longest filter, so that new taps are right from their first output.
        self._history = np.zeros(_native.max_taps - 1, input_type)
        self._waiting_tags: deque[tuple[int, Any]] = deque()
        self._position = 0  # the ports' own counts start again at every unlock()

    def filter(self, window: Samples) -> Samples:
        """The outputs before gain, from len(taps) - 1 samples of history and then the input."""
        raise NotImplementedError

    def set_taps(self, taps: Taps) -> None:
        raise NotImplementedError

    def taps(self) -> list[float]:
        return self._taps.tolist()

    def delay(self) -> float:
        return self._delay

    def gain(self) -> float:
        return self._gain

    def set_gain(self, gain: float) -> None:
        _native.check_gain(gain)
        self._gain = float(gain)

    def check_topology(self, ninputs: int, noutputs: int) -> bool:
        with self._settings:
            self._aligned_connected = noutputs > 1
            if self._aligned_connected:
                _native.check_aligned_length(len(self._taps))
        return True

    def begin_stream(self) -> None:
        self._history = np.zeros_like(self._history)
        self._waiting_tags.clear()

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        count = len(input_items[0])
        with self._settings, np.errstate(all="ignore"):
            stream = np.concatenate([self._history, input_items[0]])
            window = stream[-(count + len(self._taps) - 1) :]
            output_items[0][:] = self._gain * self.filter(window)
            self._history = stream[count:]
            lag = int(self._delay)
        if len(output_items) > 1:
            output_items[1][:] = window[lag : lag + count]
        self._move_tags(count, lag, len(output_items))
        return count

    def _install(self, taps: list[float], delay: float) -> None:
        with self._settings:
            if self._aligned_connected:
                _native.check_aligned_length(len(taps))
            self._taps, self._delay = np.array(taps), delay

    def _move_tags(self, count: int, lag: int, ports: int) -> None:
        """Holds each tag until its sample comes out, so that it follows a change of delay."""
        now = self._position
        for tag in self.get_tags_in_window(0, 0, count):
            self._waiting_tags.append((now + tag.offset - self.nitems_read(0), tag))
        while self._waiting_tags and self._waiting_tags[0][0] + lag < now + count:
            arrival, tag = self._waiting_tags.popleft()
            index = max(arrival + lag - now, 0)
            for port in range(ports):
                offset = self.nitems_written(port) + index
                self.add_item_tag(port, offset, tag.key, tag.value, tag.srcid)
        self._position += count

    def _obey(self, message: Any) -> None:
        try:
            change = _native.read_command(message, self.command_names)
            with self._settings:
                self._change_taps(change)
            if change.gain is not None:
                self.set_gain(change.gain)
        except ValueError as error:
            self.logger.error(f"command refused: {error}")

    def _change_taps(self, change: Any) -> None:
        if change.taps is not None:
            self.set_taps(change.taps)
