# SPDX-License-Identifier: GPL-3.0-or-later
"""The tags by which a radio's source gives its rate, its frequency and the time."""

from bisect import bisect_right
from collections import deque
from typing import Any, NamedTuple

import pmt

RX_RATE, RX_FREQ, RX_TIME = map(pmt.intern, ("rx_rate", "rx_freq", "rx_time"))

_MOST_CHANGES_KEPT = 10_000


def number_in(tag: Any, key: Any) -> float | None:
    """What a tag with that key says. Any other tag gives None."""
    is_number = pmt.is_real(tag.value) or pmt.is_integer(tag.value) or pmt.is_uint64(tag.value)
    return float(pmt.to_python(tag.value)) if pmt.eq(tag.key, key) and is_number else None


def frequency_in(tag: Any) -> float | None:
    return number_in(tag, RX_FREQ)


def time_in(tag: Any) -> int | None:
    """What an rx_time tag says, in nanoseconds. Any other tag gives None."""
    if not (pmt.eq(tag.key, RX_TIME) and pmt.is_tuple(tag.value)):
        return None
    try:
        seconds, fraction = pmt.to_python(tag.value)
        return int(seconds) * 10**9 + round(float(fraction) * 1e9)
    except (TypeError, ValueError, OverflowError):
        return None


class _Change(NamedTuple):
    position: float
    frequency: float | None
    zero_ns: int | None  # the time of sample 0, by the clock that was tagged last


class Timeline:
    """Remembers a stream's rx_freq and rx_time tags, to say where and when any sample was taken."""

    def __init__(self, samp_rate: float) -> None:
        self._sample_ns = 1e9 / samp_rate
        self._changes = deque([_Change(0, None, None)], _MOST_CHANGES_KEPT)

    def add(self, tag: Any, position: float) -> None:
        """Takes the next tag, and where it is in the stream."""
        if (frequency := frequency_in(tag)) is not None:
            self.tune(frequency, position)
        elif (time_ns := time_in(tag)) is not None:
            self.set_time(time_ns, position)

    def set_time(self, time_ns: int, position: float) -> None:
        zero_ns = time_ns - round(position * self._sample_ns)
        self._changes.append(self._changes[-1]._replace(position=position, zero_ns=zero_ns))

    def tune(self, frequency: float, position: float) -> None:
        self._changes.append(self._changes[-1]._replace(position=position, frequency=frequency))

    def place(self, first: float, last: float) -> tuple[float | None, int | None]:
        """The frequency of a burst, and the time at which it starts. What is not known is None.

        They are by the tags in force at its middle, since its ends are only estimates.
        """
        later = bisect_right(self._changes, (first + last) / 2, key=lambda each: each.position)
        _, frequency, zero_ns = self._changes[max(later - 1, 0)]
        return frequency, None if zero_ns is None else zero_ns + round(first * self._sample_ns)
