# SPDX-License-Identifier: GPL-3.0-or-later
"""The LoRa receiver as a GNU Radio block: a tuner, and then `Receiver`."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from ...blocks.arguments import Taps
from ...blocks.python_block import LARGE_BUFFER
from ...chain.block import ChainBlock, Output
from ...chain.limits import check_samp_rate
from ...common.arrays import Samples
from ...common.checks import whole_number
from ...common.messages import refusal
from ..demodulate.detectors import DEFAULT_TAPS
from ..frame.received import Frame
from ..frame.settings import OVERSAMPLING, Settings
from ..receive.receiver import Receiver
from ..tuning import channel_tuner
from .frame_sink import FrameBlock


class lora_receiver(FrameBlock):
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
        super().__init__("lora_receiver", on_frame)
        factors = _spreading_factors(sf)
        settings = Settings(
            factors[0], bandwidth, cr, crc, implicit_length, ldro, sync_word, invert_iq
        )
        settings.check_samp_rate(check_samp_rate(samp_rate))
        self.bandwidth = bandwidth = settings.bandwidth
        self._receiver = Receiver(settings, detector, taps, factors[1:])
        self.set_misalignment(misalignment)

        front_end = partial(_FrontEnd, samp_rate, bandwidth)
        self._tuner = tuner = ChainBlock(
            "lora_tuner", front_end, samp_rate, np.complex64, offset=offset
        )
        tuner.compensate_delay()
        tuner.set_min_output_buffer(0, LARGE_BUFFER)
        rate = OVERSAMPLING * bandwidth
        self._end_with(
            self._receiver,
            rate,
            lambda frame: frame.placed(tuner.offset, samp_rate / rate),
        )
        self.connect(self, tuner, self.sink)

    def configure(self, offset: float, misalignment: int) -> None:
        """Changes both, or neither."""
        whole_number("misalignment", misalignment, -4095, 4095)
        self.set_offset(offset)
        self.set_misalignment(misalignment)

    def set_offset(self, offset: float) -> None:
        self._tuner.set_offset(offset)

    def set_misalignment(self, misalignment: int) -> None:
        self._receiver.derivative.misalignment = whole_number(
            "misalignment", misalignment, -4095, 4095
        )


def _spreading_factors(given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    factors = list(dict.fromkeys(given))
    if not factors:
        raise refusal("{sf} is empty; give one spreading factor or more, such as [7, 9]")
    return factors


class _FrontEnd:
    """A chain of one part."""

    def __init__(self, samp_rate: float, bandwidth: float) -> None:
        self._tuner = channel_tuner(samp_rate, bandwidth)
        self.outputs = [Output(self._tuner.rate, self._tuner.lookahead)]

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)

    def __call__(self, samples: Samples) -> list[Samples]:
        return [self._tuner(samples)]
