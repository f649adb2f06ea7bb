# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver and the frame sync share: the channel filter, and changes while they run.

The filter is a block of its own, and so has a thread of its own. It tags the sample on which the
settings change, and the block after it changes there too.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._native import expose_input
from ...blocks.python_block import LARGE_BUFFER
from ...blocks.queue_block import split_at
from ...chain.block import ChainBlock, Output
from ...chain.commands import COMMAND, accept_commands
from ...chain.limits import check_offset, check_samp_rate
from ...common.arrays import Samples
from ...common.checks import whole_number
from ...common.messages import refusal
from ..frame.settings import OVERSAMPLING, Settings
from ..receive.stream import Found
from ..tuning import channel_tuner
from .finder import ArrayReceiver, FrameFinder

SpreadingFactors = int | Iterable[int]

_CHANGE_TAG = pmt.intern("lora_settings")
_MOST_MISALIGNMENT = 4095


@dataclass(frozen=True)
class Link:
    """What to listen for. `settings` has the first of the spreading factors."""

    settings: Settings
    sfs: tuple[int, ...]
    offset: float
    misalignment: int

    @classmethod
    def checked(
        cls,
        samp_rate: float,
        settings: Settings,
        sf: SpreadingFactors,
        offset: float,
        misalignment: int = 0,
    ) -> "Link":
        sfs = [replace(settings, sf=each).sf for each in _listed(sf)]
        settings.check_samp_rate(check_samp_rate(samp_rate))
        return cls(
            replace(settings, sf=sfs[0]),
            tuple(sfs),
            check_offset(offset, samp_rate),
            whole_number("misalignment", misalignment, -_MOST_MISALIGNMENT, _MOST_MISALIGNMENT),
        )

    def changed(self, samp_rate: float, **changes: Any) -> "Link":
        """They have the names of `changeable`. None leaves a setting as it is."""
        new = self.changeable() | {key: each for key, each in changes.items() if each is not None}
        settings = replace(self.settings, bandwidth=new["bandwidth"], sync_word=new["sync_word"])
        return self.checked(samp_rate, settings, new["sf"], new["offset"], new["misalignment"])

    def changeable(self) -> dict[str, Any]:
        return {
            "offset": self.offset,
            "sf": list(self.sfs),
            "bandwidth": self.settings.bandwidth,
            "sync_word": self.settings.sync_word,
            "misalignment": self.misalignment,
        }


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    if factors := list(dict.fromkeys(given)):
        return factors
    raise refusal("{sf} is empty; give one spreading factor or more, such as [7, 9]")


class _FrontEnd:
    """A chain of one part."""

    def __init__(self, samp_rate: float, bandwidth: float) -> None:
        self._tuner, self.bandwidth = channel_tuner(samp_rate, bandwidth), bandwidth
        self.outputs = [Output(self._tuner.rate, self._tuner.lookahead)]

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)

    def __call__(self, samples: Samples) -> list[Samples]:
        return [self._tuner(samples)]


class ChannelBlock(ChainBlock[_FrontEnd]):
    """Gives the channel at twice its bandwidth, and takes the commands.

    Args:
        check: Raises an error for a link that the block after it cannot take.
    """

    def __init__(
        self,
        samp_rate: float,
        link: Link,
        centre: float | None,
        commands: Sequence[str],
        check: Callable[[Link], None] = lambda _: None,
    ) -> None:
        check(link)
        front_end = partial(_FrontEnd, samp_rate, link.settings.bandwidth)
        super().__init__("lora_channel", front_end, samp_rate, np.complex64, centre=centre)
        self.link, self._check = link, check
        self.compensate_delay()
        self.set_min_output_buffer(0, LARGE_BUFFER)
        accept_commands(self, commands, self.configure, self.offset_of)

    def configure(self, **changes: Any) -> None:
        """As for `Link.changed`."""
        with self.between_calls:
            link = self.link.changed(self._samp_rate, **changes)
            self._check(link)
            self.link = link

    def begin_stream(self) -> None:
        super().begin_stream()
        self._tagged: Link | None = None

    def apply_changes(self) -> None:
        if self.link != self._tagged:
            link = self._tagged = self.link
            self.set_offset(link.offset)
            if link.settings.bandwidth != self.chain.bandwidth:
                self.replace_chain(partial(_FrontEnd, self._samp_rate, link.settings.bandwidth))
            self.tag_next_sample(_CHANGE_TAG, pmt.to_pmt(link.changeable()))


class LinkFollower(FrameFinder[Found]):
    """Takes a `ChannelBlock`'s output, and changes where its tags say.

    A frame comes through a change of offset whole. Any other change of the link cuts it off.

    Args:
        adjust: Gives a receiver what else of the link it needs.
    """

    def __init__(
        self,
        samp_rate: float,
        link: Link,
        make_receiver: Callable[[Link], ArrayReceiver[Found]],
        adjust: Callable[[Any, Link], None] = lambda *_: None,
    ) -> None:
        super().__init__(make_receiver(link), samp_rate)
        self.link, self._make_receiver, self._adjust = link, make_receiver, adjust
        self._scale = samp_rate / (OVERSAMPLING * link.settings.bandwidth)

    def push(self, samples: Samples, tags: Sequence[Any]) -> list[Found]:
        frames = []
        for change, first, piece in split_at(_CHANGE_TAG, samples, tags):
            if change is not None:
                frames += self._change_to(
                    self.link.changed(self._samp_rate, **pmt.to_python(change))
                )
            frames += self._push(piece, tags, first)
        return frames

    def _change_to(self, link: Link) -> list[Found]:
        frames, position = [], self._position(self._count)
        if (link.settings, link.sfs) != (self.link.settings, self.link.sfs):
            frames, sightings = self.finish(), self.receiver.sightings
            self.receiver = self._make_receiver(link)
            self.receiver.sightings = sightings
            self._origin, self._count = position, 0
            self._scale = self._samp_rate / (OVERSAMPLING * link.settings.bandwidth)
        self.link = link
        self._adjust(self.receiver, link)
        self._offsets.tune(link.offset, position)
        return frames


class Tunable(gr.hier_block2):
    """A hierarchical block that starts with a `ChannelBlock`."""

    def _start_with(self, channel: ChannelBlock) -> None:
        self._channel = channel
        self.connect(self, channel)
        expose_input(self.to_basic_block(), channel.to_basic_block(), COMMAND)

    @property
    def bandwidth(self) -> float:
        return self._channel.link.settings.bandwidth

    def set_offset(self, offset: float) -> None:
        self._channel.configure(offset=offset)

    def set_sf(self, sf: SpreadingFactors) -> None:
        self._channel.configure(sf=sf)

    def set_bandwidth(self, bandwidth: float) -> None:
        self._channel.configure(bandwidth=bandwidth)

    def set_sync_word(self, sync_word: int | str) -> None:
        self._channel.configure(sync_word=sync_word)
