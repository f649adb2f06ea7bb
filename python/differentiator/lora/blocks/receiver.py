# SPDX-License-Identifier: GPL-3.0-or-later
"""The LoRa receiver as a GNU Radio block: a tuner, and then `Receiver`."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...blocks.arguments import Taps
from ...blocks.python_block import LARGE_BUFFER, PythonBlock
from ...chain.block import ChainBlock, Output
from ...chain.limits import check_offset, check_samp_rate
from ...common.arrays import Samples
from ...common.checks import whole_number
from ...common.messages import refusal
from ..frame.received import Frame
from ..frame.settings import OVERSAMPLING, Settings
from ..frame.undecoded import UndecodedFrame, described
from ..receive.detectors import DEFAULT_TAPS
from ..receive.receiver import Receiver
from ..tuning import channel_tuner

_PORT = "pdus"

# pmt.to_pmt tries every type in turn, which shows on a busy channel.
_TO_PMT = {bool: pmt.from_bool, int: pmt.from_long, float: pmt.from_double, str: pmt.intern}


class lora_receiver(gr.hier_block2):
    """Publishes each frame on the port "pdus", with the fields of `Frame` as its metadata.

    A frame whose CRC fails is published too, with crc_ok false.

    Args:
        samp_rate: In Hz, at least the bandwidth.
        sf: One spreading factor, or several to listen for at once.
        offset: Where the channel is, in Hz from the input's centre.
        detector: "derivative", "dechirp", or "auto" to choose by the preamble's SNR.
        taps: The derivative detector's design, of odd length.
        misalignment: An error in that detector's alignment, in samples at twice the bandwidth.
        on_frame: Called with each `Frame`, on the scheduler's thread.
        The rest are those of `Settings`.
    """

    def __init__(
        self,
        samp_rate: float,
        sf: int | Iterable[int] = 7,
        bandwidth: float = 125e3,
        offset: float = 0.0,
        sync_word: int | str = 0x12,
        ldro: str | bool = "auto",
        implicit_length: int | None = None,
        cr: int = 5,
        crc: bool = True,
        invert_iq: bool = False,
        detector: str = "auto",
        taps: Taps = DEFAULT_TAPS,
        misalignment: int = 0,
        on_frame: Callable[[Frame], None] | None = None,
    ) -> None:
        super().__init__(
            "lora_receiver", gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        factors = _spreading_factors(sf)
        settings = Settings(
            factors[0], bandwidth, cr, crc, implicit_length, ldro, sync_word, invert_iq
        )
        settings.check_samp_rate(check_samp_rate(samp_rate))
        self.bandwidth = bandwidth = settings.bandwidth
        self._receivers = [Receiver(replace(settings, sf=each), detector, taps) for each in factors]
        self.set_misalignment(misalignment)

        self._tuning = tuning = _Tuning(samp_rate, bandwidth, check_offset(offset, samp_rate))
        tuner = ChainBlock("lora_tuner", partial(_FrontEnd, self._tuning), samp_rate, np.complex64)
        tuner.compensate_delay()
        tuner.set_min_output_buffer(0, LARGE_BUFFER)
        publisher, per_sample = _Publisher(), samp_rate / (OVERSAMPLING * bandwidth)

        def deliver(frame: Frame) -> None:
            frame = frame.placed(tuning.offset, per_sample)
            publisher.publish(frame)
            if on_frame:
                on_frame(frame)

        self.sink = _Sink(self._receivers, deliver, publisher.close)
        self.connect(self, tuner, self.sink)
        self.message_port_register_hier_out(_PORT)
        self.msg_connect(publisher, _PORT, self, _PORT)

    def set_offset(self, offset: float) -> None:
        self._tuning.offset = check_offset(offset, self._tuning.samp_rate)

    def set_misalignment(self, misalignment: int) -> None:
        checked = whole_number("misalignment", misalignment, -4095, 4095)
        for receiver in self._receivers:
            receiver.derivative.misalignment = checked

    def sightings(self) -> Counter[UndecodedFrame]:
        """Counts the preambles that gave no frame."""
        return self.sink.sightings()


def _spreading_factors(given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    factors = list(dict.fromkeys(given))
    if not factors:
        raise refusal("{sf} is empty; give one spreading factor or more, such as [7, 9]")
    return factors


@dataclass
class _Tuning:
    samp_rate: float
    bandwidth: float
    offset: float


class _FrontEnd:
    """A chain of one part."""

    def __init__(self, tuning: _Tuning) -> None:
        self._tuning, self._tuner = tuning, channel_tuner(tuning.samp_rate, tuning.bandwidth)
        self.outputs = [Output(self._tuner.rate, self._tuner.lookahead)]

    def __call__(self, samples: Samples) -> list[Samples]:
        self._tuner.set_offset(self._tuning.offset)
        return [self._tuner(samples)]


class _Sink(PythonBlock):
    def __init__(
        self, receivers: list[Receiver], deliver: Callable[[Frame], None], close: Callable[[], None]
    ) -> None:
        super().__init__("lora_decoder", inputs=[np.complex64])
        self._receivers, self._deliver, self._close = receivers, deliver, close
        self._has_reported = False  # by a frame, or by a word on why there is none

    def sightings(self) -> Counter[UndecodedFrame]:
        return sum((receiver.sightings for receiver in self._receivers), Counter())

    def begin_stream(self) -> None:
        for receiver in self._receivers:
            receiver.reset()

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        self._hand_over([frame for each in self._receivers for frame in each.push(input_items[0])])
        return len(input_items[0])

    def end_stream(self) -> None:
        try:
            if not self.failure:
                self._hand_over([frame for each in self._receivers for frame in each.finish()])
        finally:
            self._close()

    def _hand_over(self, frames: list[Frame]) -> None:
        for frame in sorted(frames, key=lambda each: each.first_sample):
            self._has_reported = True
            self._deliver(frame)
        if not self._has_reported and (seen := described(self.sightings())):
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
                convert = _TO_PMT.get(type(value), pmt.to_pmt)
                metadata = pmt.dict_add(metadata, pmt.intern(key), convert(value))
        payload = pmt.init_u8vector(len(frame.payload), list(frame.payload))
        self.message_port_pub(pmt.intern(_PORT), pmt.cons(metadata, payload))

    def close(self) -> None:
        self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
