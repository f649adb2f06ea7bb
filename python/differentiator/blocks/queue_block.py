# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of the blocks whose output comes in bursts, and a helper for their tags."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import pmt
from gnuradio import gr
from numpy.typing import DTypeLike

from ..common.arrays import Samples
from .python_block import WORK_DONE, PythonBlock


class QueueBlock(PythonBlock):
    """Has one input and one output. What `take` and `flush` give waits until there is room for it.

    It passes no tags on by itself.
    """

    def __init__(self, name: str, input_type: DTypeLike, output_type: DTypeLike) -> None:
        super().__init__(name, [input_type], [output_type])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.gateway.change_rate(1)
        self.gateway.outlast_input()

    def take(self, items: Samples, tags: list[Any]) -> None:
        """The tags' offsets count from the first of these items."""
        raise NotImplementedError

    def flush(self) -> None:
        """Called once, when the input has ended."""

    def give(self, items: Samples, tag: tuple[Any, Any] | None = None) -> None:
        """The tag is a key and a value, for the first of the items."""
        if len(items):
            self._queue.append((items, tag))

    def begin_stream(self) -> None:
        self._queue: deque[tuple[Samples, tuple[Any, Any] | None]] = deque()
        self._is_flushed = False
        self.gateway.set_has_output(False)

    def inputs_to_take(self, available: int, room: int) -> int:
        return 0 if self._queue else available

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        (items,), (out,), made = input_items, output_items, 0
        if len(items):
            self.take(items, tags_among(self, len(items)))
        elif not self._is_flushed and self.gateway.input_has_ended():
            self._is_flushed = True
            self.flush()
        while self._queue and made < len(out):
            waiting, tag = self._queue.popleft()
            if tag:
                self.add_item_tag(0, self.nitems_written(0) + made, *tag)
            count = min(len(waiting), len(out) - made)
            out[made : made + count] = waiting[:count]
            made += count
            if count < len(waiting):
                self._queue.appendleft((waiting[count:], None))
        self.gateway.set_has_output(bool(self._queue))
        return WORK_DONE if self._is_flushed and not made else made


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
