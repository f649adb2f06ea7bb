# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a table's data starts below its titles, and what its columns are called and hold."""

import re
from collections import Counter
from itertools import zip_longest
from pathlib import Path

from ...common.messages import refusal
from .columns import Column, is_ordered
from .numbers import NumberReader, unit_of
from .text import kind_of

_MOST_TITLES_WITH_NUMBERS = 40
_UNIT = re.compile(
    r"[(\[].*[)\]]|(milli|micro)?(second|volt|amp|degree)e?s?|secs?|deg.?|sequence|[°%].?|-?"
    r"|(?![txyzn]$|ch\d)[^\W_]{,3}(/\w+\^?\d?)?",  # t and x are names, though as short as units
    re.IGNORECASE,
)


_SPOILT_NUMBER = re.compile(r".*\s-?\d+[.,]\d+|#\S+[!?]|#N/A|nan|-?inf|n/a", re.IGNORECASE)


def find_columns(path: Path, rows: list[list[str]]) -> tuple[int, list[Column]]:
    """Takes a table's first rows. Gives the one at which the data starts, and the columns."""
    kinds = [list(map(kind_of, cells)) for cells in rows]
    usual = _usual_kinds(path, kinds)
    start = _start(rows, kinds, usual)
    names, columns = _names(path, rows[:start], usual), []
    for index, (name, kind) in enumerate(zip(names, usual, strict=True)):
        cells = [row[index] for row in rows[start:] if index < len(row) and kind == "number"]
        unit = next((each for each in map(unit_of, cells) if each is not None), "")
        values, _ = NumberReader("", unit)(cells[: max(len(cells) - 5, 3)])  # less any totals
        columns.append(Column(index, name, kind, is_ordered(values), unit))
    return start, columns


def _usual_kinds(path: Path, kinds: list[list[str]]) -> list[str]:
    """What each column holds in most of the later rows."""
    with_numbers = [row for row in kinds if "number" in row]
    if not with_numbers:
        raise refusal("{} is text with no column of numbers; check how it was saved", path)
    later, usual = with_numbers[len(with_numbers) // 2 :], []
    for column in zip_longest(*later, fillvalue="empty"):
        counts = Counter(each for each in column if each != "empty")
        usual.append(counts.most_common(1)[0][0] if counts.total() > len(later) / 20 else "empty")
    return usual


def _start(rows: list[list[str]], kinds: list[list[str]], usual: list[str]) -> int:
    def found_where_data_is(row: list[str]) -> set[str]:
        pairs = zip_longest(usual, row, fillvalue="absent")
        return {"same" if a == b else b for a, b in pairs if a in ("number", "date")}

    found = list(map(found_where_data_is, kinds))
    # A title may pass for data, but not with the line of names still to come.
    early = range(min(_MOST_TITLES_WITH_NUMBERS, len(found) // 2))
    names = max((k for k in early if found[k] == {"text"}), default=0)
    is_data = ["same" in each and each <= {"same", "empty"} for each in found]
    first = names if sum(is_data[:names]) < 4 else 0
    start = next((k for k in range(first, len(found)) if is_data[k]), 0)
    # A first value that is spoilt is no name, and must not be passed over in silence.
    is_spoilt = (
        start > 1 and any(rows[start - 2]) and any(map(_SPOILT_NUMBER.fullmatch, rows[start - 1]))
    )
    return start - is_spoilt


def _names(path: Path, titles: list[list[str]], kinds: list[str]) -> list[str]:
    """The last line above the data has them, unless it has the units of the line before."""
    width = max(k for k, kind in enumerate(kinds) if kind != "empty") + 1
    titles = [_without_comment_mark(row, width) for row in titles if any(row)][-2:]
    full = [row for row in titles if len(row) >= width and row[width - 1]]
    if not full and titles and 1 < len(titles[-1]) < width <= 2 * len(titles[-1]):
        problem = "{} has {} names but {} columns; save it with decimal points, or semicolons"
        raise refusal(problem, path, len(titles[-1]), width)
    names = full[-1] if full else []
    if len(full) == 2 and all(map(_UNIT.fullmatch, names[:width])):
        above, units = full
        if all(kind_of(each) == "text" for each in above[:width]):
            pairs = zip_longest(above, units, fillvalue="")
            names = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
    return (names + [""] * len(kinds))[: len(kinds)]


def _without_comment_mark(row: list[str], width: int) -> list[str]:
    first, *rest = (each.strip() for each in row)
    if first in ("#", "%"):  # alone, it may be the name of an index
        return rest if len(rest) >= width and rest[-1] else [first, *rest]
    return [first.lstrip("#% "), *rest]
