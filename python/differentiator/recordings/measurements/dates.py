# SPDX-License-Identifier: GPL-3.0-or-later
"""Cells that hold a date, a time of day, or both."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np

from ...common.arrays import Samples

_CLOCK = re.compile(
    r"(?<![\d:])(?P<first>\d{1,5}):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,:](?P<fraction>\d+))?"
    r"\s?(?P<half>[ap]\.?m\.?)?\s?(?:Z|UTC|GMT)?\s?(?:(?P<zone>[-+]\d\d):?(?P<minutes>\d\d)?)?",
    re.I,
)
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|t$)", re.I)
_ORDERS = [
    order.replace("m", month).replace("Y", year)
    for year in "Yy"
    for month in "mbB"
    for order in ("%Y %m %d", "%d %m %Y", "%m %d %Y")
]
_SECOND, _DAY = 10**9, 86_400 * 10**9  # in nanoseconds


def is_date(cell: str) -> bool:
    day, clock = _split(cell)
    return bool(_days(day)) if day else clock is not None


class DateReader:
    """Reads a column a piece at a time. Which of 01/02/2024 is the month is settled at the end."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}  # of each day, as it was written

    def __call__(self, cells: Sequence[str]) -> tuple[Samples, list[int]]:
        """A day's number and the nanoseconds into it for each cell, and which are not dates."""
        parts, bad = np.zeros((len(cells), 2), np.int64), []
        for k, (day, clock) in enumerate(map(_split, cells)):
            if _days(day) if day else clock is not None:
                parts[k] = self._numbers.setdefault(day, len(self._numbers)), clock or 0
            else:
                bad.append(k)
        return parts, bad

    def nanoseconds(self, parts: Samples) -> Samples | None:
        """By the order of day and month that puts the days nearest. None if none suits them all."""
        numbers, clocks = parts.T
        if list(self._numbers) == [""]:  # midnight, or the hour of a clock with no hours
            period = _DAY if clocks.max() >= _DAY // 24 else _DAY // 24
            return clocks - period * np.r_[0, np.cumsum(np.rint(np.diff(clocks) / period))].astype(
                np.int64
            )
        readings = [_days(day) for day in self._numbers]
        orders = [each for each in _ORDERS if all(each in reading for reading in readings)]
        if not orders:
            return None
        days = np.array([[reading[order] for reading in readings] for order in orders])
        best = days[np.argmin(np.abs(np.diff(days)).sum(axis=1))]
        return (best - best[0])[numbers] * _DAY + clocks


def _split(cell: str) -> tuple[str, int | None]:
    match = _CLOCK.search(cell)
    if match is None:
        return cell.strip(), None
    first, second, third, fraction, half, zone, minutes = match.groups()
    hours, rest = int(first), 60 * int(second) + int(third or 0)
    if half:
        hours = hours % 12 + 12 * (half[0] in "pP")
    # With a fraction, two fields are minutes and seconds.
    seconds = 60 * int(first) + int(second) if fraction and not third else 3600 * hours + rest
    if zone:
        seconds -= 3600 * int(zone) + 60 * int(zone[0] + (minutes or "0"))
    day = (cell[: match.start()] + cell[match.end() :]).strip(" []")
    return day, seconds * _SECOND + int((fraction or "").ljust(9, "0")[:9])


@lru_cache(maxsize=1024)
def _days(text: str) -> dict[str, int]:
    """The day's ordinal in each order that can read it."""
    fields, found = re.findall(r"\d+|[^\W\d_]+", _WEEKDAY.sub("", text)), {}
    if len(fields) != 3 or re.search(r"\d,\d", text):
        return {}
    for order in _ORDERS:
        try:
            found[order] = datetime.strptime(" ".join(fields), order).toordinal()
        except ValueError:
            continue
    return found
