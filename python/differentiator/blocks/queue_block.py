# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of the blocks whose output comes in bursts, and a helper for their tags."""

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any

import pmt
from gnuradio import gr
from numpy.typing import DTypeLike

from ..common.arrays import Samples
from .python_block import WORK_DONE, PythonBlock


class QueueBlock(PythonBlock):
    """Has one input. What `take` and `flush` give waits until there is room for it.

    It passes no tags on by itself. Optional outputs keep step with the first, and get its tags.

    Attributes:
        connected_outputs: How many the flowgraph uses.
    """

    def __init__(
        self,
        name: str,
        input_type: DTypeLike,
        output_type: DTypeLike,
        optional_outputs: Sequence[DTypeLike] = (),
    ) -> None:
        super().__init__(name, [input_type], [output_type], optional_outputs)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.gateway.change_rate(1)
        self.gateway.outlast_input()

    def work_in_long_calls(self, outputs_per_input: float, outputs: int) -> None:
        """Python's cost is mostly per call, and the scheduler sizes both buffers by this."""
        self.gateway.change_rate(outputs_per_input)
        self.set_output_multiple(outputs)

    def take(self, items: Samples, tags: list[Any]) -> None:
        """The tags' offsets count from the first of these items."""
        raise NotImplementedError

    def flush(self) -> None:
        """Called once, when the input has ended."""

    def give(self, *outputs: Samples) -> None:
        """Takes as many items for each output."""
        if len(outputs[0]):
            self._queue.append(outputs)
            self._given += len(outputs[0])

    def tag_output(self, index: int, key: Any, value: Any, source: Any = pmt.PMT_F) -> None:
        """`index` counts from the next item that is given."""
        insort(self._output_tags, (self._given + index, key, value, source), key=itemgetter(0))

    def begin_stream(self) -> None:
        self._queue: deque[tuple[Samples, ...]] = deque()
        self._output_tags: list[tuple[int, Any, Any, Any]] = []
        self._given = self._sent = 0
        self._is_flushed = False
        self.gateway.set_has_output(False)

    def inputs_to_take(self, available: int, room: int) -> int:
        return 0 if self._queue else available

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        (items,), room, made = input_items, len(output_items[0]), 0
        self.connected_outputs = len(output_items)
        if len(items):
            self.take(items, tags_among(self, len(items)))
        elif not self._is_flushed and self.gateway.input_has_ended():
            self._is_flushed = True
            self.flush()
        while self._queue and made < room:
            waiting = self._queue.popleft()
            count = min(len(waiting[0]), room - made)
            for out, each in zip(output_items, waiting, strict=False):
                out[made : made + count] = each[:count]
            made += count
            if count < len(waiting[0]):
                self._queue.appendleft(tuple(each[count:] for each in waiting))
        self._send_tags(made)
        self.gateway.set_has_output(bool(self._queue))
        return WORK_DONE if self._is_flushed and not made else made

    def _send_tags(self, made: int) -> None:
        due = bisect_left(self._output_tags, self._sent + made, key=itemgetter(0))
        for place, *fields in self._output_tags[:due]:
            for port in range(self.connected_outputs):
                self.add_item_tag(port, self.nitems_written(port) + place - self._sent, *fields)
        del self._output_tags[:due]
        self._sent += made


def tags_among(block: PythonBlock, count: int) -> list[Any]:
    """Those of a block's next inputs, in order, with offsets that count from the first of them."""
    tags = sorted(block.get_tags_in_window(0, 0, count), key=lambda each: each.offset)
    for tag in tags:
        tag.offset -= block.nitems_read(0)
    return tags


def split_at(key: Any, items: Samples, tags: Sequence[Any]) -> Iterator[tuple[Any, int, Samples]]:
    """Cuts the items at each tag with that key. Gives its value, its offset and the piece after it.

    The first piece has the value None.
    """
    marks = [(None, 0), *((tag.value, tag.offset) for tag in tags if pmt.eq(tag.key, key))]
    ends = [offset for _, offset in marks[1:]] + [len(items)]
    for (value, start), end in zip(marks, ends, strict=True):
        yield value, start, items[start:end]
