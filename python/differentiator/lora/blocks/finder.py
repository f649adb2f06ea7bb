# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a receiver on a block's input, and says where, when and on what frequency each frame was."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Generic, Protocol

from ...chain.radio_tags import Timeline
from ...common.arrays import Samples
from ..frame.undecoded import UndecodedFrame, described
from ..receive.stream import Found


class ArrayReceiver(Protocol[Found]):
    """Finds the frames in a stream, as `Receiver`, `Framer` and `Scanner` do."""

    sightings: Counter[UndecodedFrame]

    def reset(self) -> None: ...

    def push(self, samples: Samples, /) -> list[Found]: ...

    def finish(self) -> list[Found]: ...


class FrameFinder(Generic[Found]):
    """Positions are in samples of the whole block's input, whose rate is `samp_rate`.

    Attributes:
        log: Told, once, what was seen if that comes before any frame.
    """

    def __init__(self, receiver: ArrayReceiver[Found], samp_rate: float) -> None:
        self.receiver, self._samp_rate = receiver, samp_rate
        self.log: Callable[[str], None] = print
        self._scale = 1.0  # of each of the receiver's samples
        self._has_reported = False

    def reset(self) -> None:
        self.receiver.reset()
        self._radio, self._offsets = Timeline(self._samp_rate), Timeline(self._samp_rate)
        self._origin, self._count = 0.0, 0  # where the receiver started, and its samples since

    def push(self, samples: Samples, tags: Sequence[Any]) -> list[Found]:
        """The tags' offsets count from the first of these samples."""
        return self._push(samples, tags, 0)

    def finish(self) -> list[Found]:
        return self._placed(self.receiver.finish())

    def _push(self, samples: Samples, tags: Sequence[Any], first: int) -> list[Found]:
        for tag in tags:
            if 0 <= tag.offset - first < len(samples):
                self._radio.add(tag, self._position(self._count + tag.offset - first))
        self._count += len(samples)
        return self._placed(self.receiver.push(samples))

    def _position(self, count: float) -> float:
        return self._origin + self._scale * count

    def _placed(self, frames: list[Found]) -> list[Found]:
        if not (self._has_reported or frames) and (seen := described(self.receiver.sightings)):
            self.log(f"nothing decoded yet, but saw {', and '.join(seen)}")
        self._has_reported |= bool(frames or self.receiver.sightings)
        return list(map(self._place, frames))

    def _place(self, frame: Found) -> Found:
        first, last = self._position(frame.first_sample), self._position(frame.last_sample)
        (centre, time_ns), (tuned, _) = (
            each.place(first, last) for each in (self._radio, self._offsets)
        )
        return replace(
            frame,
            first_sample=first,
            last_sample=last,
            offset=frame.offset + (tuned or 0.0),
            frequency=None if centre is None else centre + frame.offset,
            time_ns=time_ns,
        )
