# SPDX-License-Identifier: GPL-3.0-or-later
"""The FSK receiver as a GNU Radio block: a channel filter, and then the demodulator."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pmt

from .._native import expose_input
from ..blocks.frame_sink import FrameBlock
from ..blocks.python_block import LARGE_BUFFER
from ..chain.block import ChainBlock
from ..chain.commands import COMMAND, accept_commands
from ..chain.radio_tags import Timeline, number_in
from ..common.arrays import Samples
from .channel import Channel
from .framing import Framing, SyncWord
from .link import Link
from .packet import Packet
from .receiver import Demodulator

_OFFSET_TAG = pmt.intern("fsk_offset")


class fsk_receiver(FrameBlock):
    """Publishes each packet on the port "pdus", with the fields of `fsk.Packet` as its metadata.

    Each burst has its own level, timing and carrier. The carrier may be off by a quarter of the
    symbol rate, or by the deviation if that is more. The port "command" takes `offset` or `freq`.

    Args:
        samp_rate: In Hz, at least twice the symbol rate.
        offset: Where the signal is, in Hz from the input's centre.
        on_packet: Called with each `Packet`, on the scheduler's thread. An exception is logged.
        frequency: The input's centre on the air, in Hz, if it has no rx_freq tags.

    The other arguments are those of `fsk.Link` and `fsk.Framing`.
    """

    def __init__(
        self,
        samp_rate: float,
        symbol_rate: float,
        deviation: float,
        sync_word: SyncWord = None,
        length: int | None = None,
        offset: float = 0.0,
        levels: int = 2,
        bt: float | None = 0.5,
        sync_errors: int | None = None,
        length_byte: int | None = None,
        piece_length: int = 1024,
        on_packet: Callable[[Packet], None] | None = None,
        frequency: float | None = None,
    ) -> None:
        link = Link(symbol_rate, deviation, levels, bt)
        framing = Framing(sync_word, length, sync_errors, length_byte, piece_length)
        finder = _PacketFinder(Demodulator(samp_rate, link, framing), samp_rate)
        self._channel = _ChannelBlock(samp_rate, link, offset, frequency)
        super().__init__("fsk_receiver", finder, on_packet)
        self.connect(self, self._channel, self.sink)
        expose_input(self.to_basic_block(), self._channel.to_basic_block(), COMMAND)

    def set_offset(self, offset: float) -> None:
        self._channel.set_offset(offset)


class _ChannelBlock(ChainBlock[Channel]):
    """Takes the commands, and tags each sample on which the offset changes."""

    def __init__(self, samp_rate: float, link: Link, offset: float, centre: float | None) -> None:
        channel = partial(Channel, samp_rate, link)
        super().__init__("fsk_channel", channel, samp_rate, np.complex64, 0, offset, centre)
        self.compensate_delay()
        self.set_min_output_buffer(0, LARGE_BUFFER)
        accept_commands(self, ["offset"], self.set_offset, self.offset_of)

    def apply_changes(self) -> None:
        if self.offset != self._tuned:
            self.tag_next_sample(_OFFSET_TAG, pmt.from_double(self.offset))


class _PacketFinder:
    """Says where, when and on what frequency each packet was, by the tags."""

    log: Callable[[str], None]

    def __init__(self, demodulator: Demodulator, samp_rate: float) -> None:
        self._demodulator, self._samp_rate = demodulator, samp_rate

    def reset(self) -> None:
        self._demodulator.reset()
        self._radio, self._offsets = Timeline(self._samp_rate), Timeline(self._samp_rate)

    def push(self, samples: Samples, tags: Sequence[Any]) -> list[Packet]:
        for tag in tags:
            position = self._demodulator.position(tag.offset)
            self._radio.add(tag, position)
            if (offset := number_in(tag, _OFFSET_TAG)) is not None:
                self._offsets.tune(offset, position)
        return list(map(self._placed, self._demodulator.push(samples)))

    def finish(self) -> list[Packet]:
        return list(map(self._placed, self._demodulator.finish()))

    def _placed(self, packet: Packet) -> Packet:
        (frequency, time_ns), (offset, _) = (
            each.place(packet.first_sample, packet.last_sample)
            for each in (self._radio, self._offsets)
        )
        return replace(packet, offset=offset or 0.0, frequency=frequency, time_ns=time_ns)
