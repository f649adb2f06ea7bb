# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts the receivers' frames in time order, and drops those that are another frame again."""

from collections import deque
from collections.abc import Iterable

from ..frame.received import Frame

_MOST_REMEMBERED = 64
_MUCH_WEAKER_DB = 10.0  # a garbled frame this far under its neighbour is taken for that one's leak


class FrameQueue:
    def __init__(self, samp_rate: float) -> None:
        self._samp_rate = samp_rate
        self._waiting: list[Frame] = []
        self._given: deque[Frame] = deque(maxlen=_MOST_REMEMBERED)

    def add(self, frames: Iterable[Frame]) -> None:
        self._waiting += frames

    def release(self, horizon: float) -> list[Frame]:
        """Those that start before this sample."""
        self._waiting.sort(key=lambda frame: frame.first_sample)
        released = []
        while self._waiting and self._waiting[0].first_sample < horizon:
            frame = self._waiting.pop(0)
            better = [each for each in self._waiting if _rank(each) > _rank(frame)]
            if not any(self._explains(each, frame) for each in (*self._given, *better)):
                self._given.append(frame)
                released.append(frame)
        return released

    def symbol_length(self, frame: Frame) -> float:
        return float(2**frame.sf * self._samp_rate / frame.bandwidth)

    def _explains(self, known: Frame, other: Frame) -> bool:
        """Whether `other` is `known` again: a mirror image, or heard through the wrong settings."""
        if other.first_sample > known.last_sample or known.first_sample > other.last_sample:
            return False
        ends_with_it = abs(other.last_sample - known.last_sample) < self.symbol_length(known)
        is_near = abs(other.offset - known.offset) < (other.bandwidth + known.bandwidth) / 2
        is_mirror = other.invert_iq != known.invert_iq
        if ends_with_it and other.payload == known.payload and (is_near or is_mirror):
            return True
        is_garbled = other.doubtful and not other.crc_ok
        is_faint = other.snr_db < known.snr_db - _MUCH_WEAKER_DB
        return is_garbled and is_near and (ends_with_it or is_faint or is_mirror)


def _rank(frame: Frame) -> tuple[bool, bool, float]:
    return bool(frame.crc_ok), not frame.doubtful, frame.snr_db
