# SPDX-License-Identifier: GPL-3.0-or-later
"""The end of a packet receiver: a stream in, and PDUs out.

A frame is any object with a `payload` of bytes. Its other attributes become the PDU's metadata.
"""

import traceback
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike

from .._native import expose_output
from ..common.arrays import Samples
from .metadata import as_dictionary
from .python_block import PythonBlock
from .queue_block import tags_among

_PORT = "pdus"

OnFrame = Callable[[Any], None] | None


class FrameSource(Protocol):
    """Finds the frames in a stream. It may use `log` to say what else it saw."""

    log: Callable[[str], None]

    def reset(self) -> None: ...

    def push(self, items: Samples, tags: Sequence[Any], /) -> list[Any]: ...

    def finish(self) -> list[Any]: ...


class FrameBlock(gr.hier_block2):
    """Has one input, and publishes frames on the port "pdus". A subclass connects `sink`."""

    def __init__(
        self,
        name: str,
        source: FrameSource,
        on_frame: OnFrame,
        item_type: DTypeLike = np.complex64,
    ) -> None:
        inputs = gr.io_signature(1, 1, np.dtype(item_type).itemsize)
        super().__init__(name, inputs, gr.io_signature(0, 0, 0))
        publisher = _Publisher()
        self.sink = _Sink(name, source, item_type, publisher, on_frame)
        expose_output(self.to_basic_block(), publisher.to_basic_block(), _PORT)


class _Publisher(PythonBlock):
    """Owns the message port.

    The scheduler tells a block's subscribers to finish before it calls the block's stop(), which
    is the first chance to decode a frame at the very end. A port on the sink would lose it.
    """

    def __init__(self) -> None:
        super().__init__("frame_publisher")
        self._port = pmt.intern(_PORT)
        self.message_port_register_out(self._port)

    def publish(self, frame: Any) -> None:
        metadata = {key: value for key, value in vars(frame).items() if key != "payload"}
        payload = pmt.init_u8vector(len(frame.payload), list(frame.payload))
        self.message_port_pub(self._port, pmt.cons(as_dictionary(metadata), payload))

    def close(self) -> None:
        self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


class _Sink(PythonBlock):
    def __init__(
        self,
        name: str,
        source: FrameSource,
        item_type: DTypeLike,
        publisher: _Publisher,
        on_frame: OnFrame,
    ) -> None:
        super().__init__(name, inputs=[item_type])
        self._source, self._publisher, self._on_frame = source, publisher, on_frame
        source.log = self.logger.info

    def begin_stream(self) -> None:
        self._source.reset()

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        (items,) = input_items
        self._deliver(self._source.push(items, tags_among(self, len(items))))
        return len(items)

    def end_stream(self) -> None:
        try:
            if not self.failure:
                self._deliver(self._source.finish())
        except Exception as error:
            self.failure = error
            raise
        finally:
            self._publisher.close()

    def _deliver(self, frames: list[Any]) -> None:
        for frame in frames:
            self._publisher.publish(frame)
            try:
                if self._on_frame:
                    self._on_frame(frame)
            except Exception:
                self.logger.error(
                    f"on_frame failed, and reception goes on:\n{traceback.format_exc()}"
                )
