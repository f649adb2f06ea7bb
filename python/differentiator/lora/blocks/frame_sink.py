# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver and the scanner share as blocks: samples go in, and PDUs come out."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pmt
from gnuradio import gr

from ...blocks.python_block import PythonBlock
from ...chain.radio_tags import Timeline
from ...common.arrays import Samples
from ..frame.received import Frame
from ..frame.undecoded import UndecodedFrame, described

_PORT = "pdus"

# pmt.to_pmt tries every type in turn, which shows on a busy channel.
_TO_PMT = {bool: pmt.from_bool, int: pmt.from_long, float: pmt.from_double, str: pmt.intern}


class Decoder(Protocol):
    """Finds the frames in a stream, as `Receiver` and `Scanner` do."""

    @property
    def sightings(self) -> Counter[UndecodedFrame]: ...

    def reset(self) -> None: ...

    def push(self, samples: Samples, /) -> list[Frame]: ...

    def finish(self) -> list[Frame]: ...


class FrameBlock(gr.hier_block2):
    """Has a complex input, and publishes frames on the port "pdus"."""

    def __init__(self, name: str, on_frame: Callable[[Frame], None] | None) -> None:
        super().__init__(
            name, gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        self._on_frame = on_frame

    def sightings(self) -> Counter[UndecodedFrame]:
        """Counts the preambles that gave no frame."""
        return self.sink.decoder.sightings

    def _end_with(self, decoder: Decoder, rate: float, placed: Callable[[Frame], Frame]) -> None:
        """Makes `sink`, which runs at `rate`. `placed` restates a frame for the block's input."""
        publisher, on_frame = _Publisher(), self._on_frame

        def deliver(frame: Frame) -> None:
            frame = placed(frame)
            publisher.publish(frame)
            if on_frame:
                on_frame(frame)

        self.sink = _Sink(decoder, rate, deliver, publisher.close)
        self.message_port_register_hier_out(_PORT)
        self.msg_connect(publisher, _PORT, self, _PORT)


class _Sink(PythonBlock):
    def __init__(
        self,
        decoder: Decoder,
        rate: float,
        deliver: Callable[[Frame], None],
        close: Callable[[], None],
    ) -> None:
        super().__init__("lora_decoder", inputs=[np.complex64])
        self.decoder, self._rate, self._deliver, self._close = decoder, rate, deliver, close
        self._has_reported = False  # by a frame, or by a word on why there is none

    def begin_stream(self) -> None:
        self.decoder.reset()
        self._timeline, self._position = Timeline(self._rate), 0

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        (samples,) = input_items
        tags = self.get_tags_in_window(0, 0, len(samples))
        self._timeline.add(tags, self._position - self.nitems_read(0))
        self._position += len(samples)
        self._hand_over(self.decoder.push(samples))
        return len(samples)

    def end_stream(self) -> None:
        try:
            if not self.failure:
                self._hand_over(self.decoder.finish())
        except Exception as error:
            self.failure = error
            raise
        finally:
            self._close()

    def _hand_over(self, frames: list[Frame]) -> None:
        for frame in frames:
            self._has_reported = True
            centre, time_ns = self._timeline.place(frame.first_sample, frame.last_sample)
            frequency = None if centre is None else centre + frame.offset
            self._deliver(replace(frame, frequency=frequency, time_ns=time_ns))
        if not self._has_reported and (seen := described(self.decoder.sightings)):
            self._has_reported = True
            self.logger.info(f"nothing decoded yet, but saw {', and '.join(seen)}")


class _Publisher(PythonBlock):
    """Owns the message port.

    The scheduler tells a block's subscribers to finish before it calls the block's stop(), which
    is the first chance to decode a frame at the very end. A port on the sink would lose it.
    """

    def __init__(self) -> None:
        super().__init__("lora_publisher")
        self.message_port_register_out(pmt.intern(_PORT))

    def publish(self, frame: Frame) -> None:
        metadata = pmt.make_dict()
        for key, value in vars(frame).items():
            if key != "payload":
                metadata = pmt.dict_add(metadata, pmt.intern(key), _as_pmt(value))
        payload = pmt.init_u8vector(len(frame.payload), list(frame.payload))
        self.message_port_pub(pmt.intern(_PORT), pmt.cons(metadata, payload))

    def close(self) -> None:
        self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def _as_pmt(value: Any) -> Any:
    if type(value) is int and value >= 1 << 31:  # a long may have only 32 bits
        return pmt.from_uint64(value)
    return _TO_PMT.get(type(value), pmt.to_pmt)(value)
