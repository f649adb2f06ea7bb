# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a stream whose settings are not known."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...chain.processor import Processor, TunedSettings
from ...chain.timing import NOTHING
from ...common.arrays import Samples
from ..framing import Framing
from ..packet import Packet
from ..polarity import PolarityWatch
from ..receiver import FskProcessor
from ..settings import FskSettings
from .signals import Signal

_SECONDS_AT_ONCE, _FEWEST_AT_ONCE, _MOST_AT_ONCE = 4, 1 << 17, 1 << 21
_MOST_SIGNALS = 6  # each takes a receiver
_REMEMBERED = 256  # packets, which another receiver may give again


class _Receiver(NamedTuple):
    processor: FskProcessor
    offset: float
    start: int


class AutomaticReceiver(Processor[TunedSettings]):
    """Surveys each block of the input that gives no packet, and receives each signal found.

    After `finish` it can take another stream, and listens there for the signals that it knows.

    Args:
        survey: Gives the signals in a block.
        on_signal: Called with each signal that gets a receiver.

    Attributes:
        seen: What the latest survey that saw anything gave.
    """

    def __init__(
        self,
        samp_rate: float,
        framing: Framing,
        survey: Callable[[Samples], list[Signal]],
        on_signal: Callable[[Signal], None],
        watch: PolarityWatch | None = None,
    ) -> None:
        self._watch = watch or PolarityWatch()
        self._samp_rate, self._framing = samp_rate, framing
        self._survey, self._on_signal = survey, on_signal
        self._size = block_size(samp_rate)
        self.lookahead = 2 * self._size / samp_rate
        self._waiting: list[Samples] = []
        self._signals: list[Signal] = []
        self.seen: list[Signal] = []
        self._earlier_samples = 0  # in the streams before this one
        self._start_stream()

    def push(self, samples: Samples) -> list[Packet]:
        self._waiting.append(samples.copy())
        if sum(map(len, self._waiting)) < self._size:
            return []
        joined, packets = np.concatenate(self._waiting), []
        while len(joined) >= self._size:
            packets += self._receive(joined[: self._size])
            joined = joined[self._size :]
        self._waiting = [joined]
        return packets

    def finish(self) -> list[Packet]:
        packets = self._receive(np.concatenate([NOTHING, *self._waiting]))
        packets += self._from_all(FskProcessor.finish)
        self._earlier_samples += self._position
        self._start_stream()
        return packets

    def earliest(self) -> float:
        starts = (each.start + each.processor.earliest() for each in self._receivers)
        return min([self._position - len(self._previous), *starts])

    def _start_stream(self) -> None:
        self._waiting = []
        self._previous, self._position = NOTHING, 0
        self._receivers = [self._receiver_for(each, 0) for each in self._signals]
        self._given: deque[Packet] = deque(maxlen=_REMEMBERED)

    def _receiver_for(self, signal: Signal, start: int) -> _Receiver:
        assert signal.link
        settings = FskSettings(
            self._samp_rate, signal.offset, signal.link, self._framing, signal.source
        )
        return _Receiver(FskProcessor(settings, self._watch), signal.offset, start)

    def _receive(self, block: Samples) -> list[Packet]:
        packets = self._from_all(lambda processor: processor.push(block))
        packets = packets or self._start_receivers(block)
        self._previous, self._position = block, self._position + len(block)
        return packets

    def _start_receivers(self, block: Samples) -> list[Packet]:
        """A burst may have begun in the block before, so they start there."""
        overlap = self._previous[-(self._size // 8) :]
        signals = self._survey(np.concatenate([overlap, block]))
        self.seen, start, packets = signals or self.seen, self._position - len(self._previous), []
        for signal in signals:
            is_new = not any(each.takes(signal) for each in self._signals)
            if signal.link and is_new and len(self._signals) < _MOST_SIGNALS:
                before = self._earlier_samples + self._position - len(overlap)
                self._on_signal(replace(signal, first_sample=before + signal.first_sample))
                self._signals.append(signal)
                self._receivers.append(receiver := self._receiver_for(signal, start))
                found = receiver.processor.push(self._previous) + receiver.processor.push(block)
                packets += self._new(found, receiver)
        return sorted(packets, key=lambda each: each.first_sample)

    def _from_all(self, step: Callable[[FskProcessor], list[Packet]]) -> list[Packet]:
        found = (self._new(step(each.processor), each) for each in self._receivers)
        return sorted((each for some in found for each in some), key=lambda each: each.first_sample)

    def _new(self, packets: list[Packet], receiver: _Receiver) -> list[Packet]:
        moved = (replace(each.moved(receiver.start), offset=receiver.offset) for each in packets)
        new = [
            each
            for each in moved
            if not any(each.overlaps(old) and not old.is_part_of(each) for old in self._given)
        ]
        self._given += new
        return new


def block_size(samp_rate: float) -> int:
    return min(max(round(_SECONDS_AT_ONCE * samp_rate), _FEWEST_AT_ONCE), _MOST_AT_ONCE)
