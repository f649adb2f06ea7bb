# SPDX-License-Identifier: GPL-3.0-or-later
"""Which column of a table is the signal, and which are its times."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...common.arrays import Samples
from ...common.messages import refusal

_SECONDS = {
    "ns|nsec|nanos|nanoseconds?": 1e-9,
    "[uµμ]s|usec|micros|microseconds?": 1e-6,
    "ms|msec|millis|milliseconds?": 1e-3,
    "s|secs?|seconds?|secondes?|sek|sekunden?": 1.0,
    "min|mins|minutes?|minuten": 60.0,
    "h|hr|hrs|hours?|stunden": 3600.0,
    "d|days?": 86400.0,
}
_TIME = (
    r"t|ts|time\w*|\w*time|date\w*|when|elapsed|epoch|unix|utc|millis|micros"
    r"|datum|\w*zeit\w*|temps|tiempo|tempo|tijd|tid|czas|время"
)
_INDEX = r"#|n|i|k|x|id|no|nr|num|number|index|idx|row|seq|sequence|samples?|scan|point|record"
_LONGEST_CHECKED = 1000


class Column(NamedTuple):
    """`kind` is "number", "date", "text" or "empty", by its first cells. So is `is_ordered`."""

    place: int  # from 0
    name: str
    kind: str
    is_ordered: bool = False
    unit: str = ""  # that follows each number

    def __str__(self) -> str:
        return f"{self.place + 1} ({self.name})" if self.name else str(self.place + 1)

    @property
    def words(self) -> list[str]:
        """Of its name, which may be in camel case, and of its unit."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", f"{self.name} {self.unit}").lower()
        spaced = re.sub(r"/(\w+)", r" per\1", spaced) if re.search(r"[(\[].*/", spaced) else spaced
        return re.findall(r"[^\W_]+|#", spaced)


def is_ordered(values: Samples) -> bool:
    """Whether its first values only rise, or only fall, as times do."""
    if values.dtype.kind not in "iufc":
        return False
    steps = np.diff(values[:_LONGEST_CHECKED].real.astype(float))
    steps = steps[np.isfinite(steps)]
    return bool(steps.any() and (steps.min() >= 0 or steps.max() <= 0))


def choose(
    path: Path, columns: Sequence[Column], wanted: str | int | None
) -> tuple[Column, list[Column]]:
    """The signal, and its times: no column, one, or one of dates and one of times of day."""
    numbers = [each for each in columns if each.kind == "number"]
    value = None if wanted in (None, "") else _named(path, columns, str(wanted))
    clocks = [each for each in columns if each.kind == "date"][:2]
    counters = [each for each in numbers if each != value and _counts_time(each, numbers)]
    counters.sort(key=lambda each: not _is_named(each, _TIME))
    if value:
        return value, clocks or counters[:1]
    others = [each for each in numbers if each not in counters]
    if not others and (empty := [each for each in columns if each.name and each.kind == "empty"]):
        raise refusal("{} has no numbers in its column {}; check how it was saved", path, empty[0])
    others = others or numbers[-1:]
    if len(others) != 1:
        if not others:
            raise refusal("{} has no column of numbers; check how it was saved", path)
        listed = ", ".join(map(str, others[:12])) + ", ..." * (len(others) > 12)
        raise refusal("{} has several columns of numbers: {}; choose with {column}", path, listed)
    return others[0], clocks or [each for each in counters if each != others[0]][:1]


def unit_in_seconds(column: Column, first: float) -> float | None:
    """By its name, or by its size if it counts from 1970. None if it does not count time."""
    for word in reversed(column.words):
        for names, seconds in _SECONDS.items():
            if re.fullmatch(names, word):
                return seconds
    if column.name and not _is_named(column, _TIME):
        return None
    if (
        _is_named(column, r"date\w*|datum|when") and 3e4 < first < 6e4
    ):  # a spreadsheet's count of days
        return 86400.0
    return next((unit for unit in (1e-9, 1e-6, 1e-3) if 5e8 < first * unit < 5e9), 1.0)


def _is_named(column: Column, names: str) -> bool:
    return any(re.fullmatch(names, word) for word in column.words)


def _counts_time(column: Column, numbers: Sequence[Column]) -> bool:
    """A T may be a temperature, and a delay is in seconds, so a name alone seldom settles it."""
    is_first = column == numbers[0]
    if not column.is_ordered:
        return is_first and _is_named(column, "time|timestamp")
    if _is_named(column, _TIME):
        return is_first or column.words[0] != "t" or not _is_named(numbers[0], _TIME)
    has_unit = _is_named(column, "|".join(_SECONDS))
    return is_first and (not column.name or has_unit or _is_named(column, _INDEX))


def _named(path: Path, columns: Sequence[Column], wanted: str) -> Column:
    def without_unit(name: str) -> str:
        return re.split(r"\s*[(\[]| / ", name)[0].casefold()

    tests = (
        lambda each: each.name == wanted,
        lambda each: wanted.casefold() in (each.name.casefold(), without_unit(each.name)),
        lambda each: wanted == str(each.place + 1),
    )
    found = next(filter(None, (list(filter(test, columns)) for test in tests)), [])
    if len(found) == 1 and found[0].kind in ("number", "empty"):
        return found[0]
    problem = "has no such column" if not found else "has no numbers there"
    problem = "has several of that name" if len(found) > 1 else problem
    listed = ", ".join(str(each) for each in columns if each.kind == "number")
    raise refusal("{column} is {!r}, but {} {}; give one of {:.300}", wanted, path, problem, listed)
