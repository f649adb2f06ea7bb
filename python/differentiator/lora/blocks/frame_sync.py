# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame sync: the first block of a LoRa receiver that is built from parts."""

from collections import Counter
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...blocks.metadata import as_dictionary
from ...blocks.queue_block import QueueBlock
from ...common.arrays import Samples
from ...common.checks import whole_number
from ...common.messages import refusal
from ..frame.settings import Settings
from ..frame.undecoded import UndecodedFrame
from ..receive.framing import Framer, SyncedFrame
from .channel import ChannelBlock, Link, LinkFollower, Tunable

FRAME_TAG = pmt.intern("lora_frame")

_COMMANDS = "offset", "sf", "bandwidth", "sync_word"
_LONGEST_MARGIN = 1 << 14

# The fields of `Frame` that are known before its symbols are read.
_TAGGED = [
    "sf",
    "bandwidth",
    "offset",
    "invert_iq",
    "sync_word",
    "snr_db",
    "carrier_offset",
    "clock_ppm",
    "first_sample",
    "last_sample",
    "frequency",
    "time_ns",
]


class lora_frame_sync(Tunable):
    """Finds frames, and gives each one's symbols of data, on time and on frequency.

    The output has two samples a chip, and only whole symbols. Between frames there is nothing. A
    frame's first symbol has the tag "lora_frame". That is a dictionary, with the number of
    `symbols` and the fields of `Frame` that are known so far.

    The port "command" takes a dictionary or a pair, with `freq` or the arguments of `configure`.

    Args:
        samp_rate: In Hz, at least the bandwidth.
        offset: Where the channel is, in Hz from the input's centre.
        margin: The longest delay of a filter that follows, in samples. Each frame's first and last
            symbols are repeated to fill at least that much before it and after it.
        frequency: The input's centre on the air, in Hz, if it has no rx_freq tags.

    The other arguments are those of `Settings`.
    """

    def __init__(
        self,
        samp_rate: float,
        sf: int = 7,
        bandwidth: float = 125e3,
        offset: float = 0.0,
        sync_word: int | str = 0x12,
        ldro: str | bool = "auto",
        implicit_length: int | None = None,
        cr: int = 5,
        crc: bool = True,
        invert_iq: bool = False,
        margin: int = 256,
        frequency: float | None = None,
    ) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("lora_frame_sync", stream, stream)
        settings = Settings(7, bandwidth, cr, crc, implicit_length, ldro, sync_word, invert_iq)
        link = Link.checked(samp_rate, settings, sf, offset)
        self._start_with(ChannelBlock(samp_rate, link, frequency, _COMMANDS, _check_one_sf))
        self._finder = LinkFollower(samp_rate, link, lambda link: Framer(link.settings))
        self.block = _FramerBlock(self._finder, whole_number("margin", margin, 0, _LONGEST_MARGIN))
        self.connect(self._channel, self.block, self)

    def configure(
        self,
        offset: float | None = None,
        sf: int | None = None,
        bandwidth: float | None = None,
        sync_word: int | str | None = None,
    ) -> None:
        """Changes those that are given on one sample, or none of them."""
        self._channel.configure(offset=offset, sf=sf, bandwidth=bandwidth, sync_word=sync_word)

    def sightings(self) -> Counter[UndecodedFrame]:
        """Counts the preambles that gave no frame."""
        return self._finder.receiver.sightings


def _check_one_sf(link: Link) -> None:
    if len(link.sfs) > 1:
        raise refusal("{sf} is {}; give one, and use a frame sync for each", list(link.sfs))


class _FramerBlock(QueueBlock):
    def __init__(self, finder: LinkFollower[SyncedFrame], margin: int) -> None:
        super().__init__("lora_frame_sync", np.complex64, np.complex64)
        self._finder, self._margin = finder, margin
        finder.log = self.logger.info

    def begin_stream(self) -> None:
        super().begin_stream()
        self._finder.reset()

    def take(self, items: Samples, tags: list[Any]) -> None:
        self._give_frames(self._finder.push(items, tags))

    def flush(self) -> None:
        self._give_frames(self._finder.finish())

    def _give_frames(self, frames: list[SyncedFrame]) -> None:
        settings = self._finder.link.settings
        for frame in frames:
            fields = {key: getattr(frame, key) for key in _TAGGED} | {"symbols": len(frame.rows)}
            if settings.implicit_length:
                fields |= {key: getattr(settings, key) for key in ("implicit_length", "cr", "crc")}
            repeats = -(-self._margin // frame.rows.shape[1])
            self.give(np.tile(frame.rows[0], repeats))
            self.tag_output(0, FRAME_TAG, as_dictionary(fields))
            self.give(frame.rows.ravel())
            self.give(np.tile(frame.rows[-1], repeats))
