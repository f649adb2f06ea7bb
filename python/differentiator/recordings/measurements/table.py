# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a signal and its times from rows of cells, with titles above them and totals below."""

import re
from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ...common.arrays import Samples
from ...common.messages import refusal
from .columns import Column, choose, unit_in_seconds
from .dates import DateReader
from .header import find_columns
from .measurement import Measurement, warn
from .numbers import NumberReader, decimal_mark, unit_of
from .text import Row, rows_in
from .times import on_a_grid

_HEAD_ROWS = 1200
_ROWS_AT_ONCE = 500  # more would live long enough to set off the garbage collector
_MOST_FOOTER_ROWS = 20
_COMMENT = re.compile(r"//|#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error, such as #DIV/0!


def read_table(path: Path, encoding: str, wanted: str | int | None) -> Measurement:
    with path.open(encoding=encoding, errors="replace") as file:
        rows, delimiter = rows_in(path, file)
        head = list(islice(rows, _HEAD_ROWS))
        start, columns = find_columns(path, [cells for _, cells in head])
        titles, first = [cells for _, cells in head[:start] if any(cells)], head[start:]
        body = _Body(path, *choose(path, columns, wanted), first, _mark_of(first, delimiter))
        data = (row for row in chain(first, rows) if row[1] not in titles)
        while piece := list(islice(data, _ROWS_AT_ONCE)):
            body.add(piece, len(columns))
    return body.measurement()


def _mark_of(rows: Sequence[Row], delimiter: str) -> str:
    """The decimal mark of the whole table, or "". Semicolons are used because of commas."""
    cells = [cell for _, row in rows for cell in row]
    has_comma = any("," in cell and unit_of(cell) is not None for cell in cells)
    return decimal_mark(cells) or ("," if delimiter == ";" and has_comma else "")


class _Body:
    """Gathers the chosen columns, a piece at a time."""

    def __init__(
        self, path: Path, value: Column, clocks: list[Column], head: Sequence[Row], mark: str
    ) -> None:
        self._path, self._value, self._clocks = path, value, clocks

        def numbers(column: Column) -> NumberReader:
            own = decimal_mark(row[column.place] for _, row in head if column.place < len(row))
            return NumberReader(own or mark, column.unit)

        self._read_values = numbers(value)
        self._read_times: NumberReader | DateReader | None = None
        if clocks:
            self._read_times = DateReader() if clocks[0].kind == "date" else numbers(clocks[0])
        self._pieces: list[dict[str, Samples]] = []
        self._unread: list[tuple[int, str]] = []  # lines, and the cell at fault in each
        self._blank_lines: list[int] = []

    def add(self, rows: list[Row], width: int) -> None:
        kept = []
        for row in rows:
            text = "".join(row[1]).strip()
            if not text and (self._clocks or width > 1):
                self._blank_lines.append(row[0])
            elif not _COMMENT.match(text):
                kept.append(row)

        def cells(column: Column) -> list[str]:
            return [row[column.place] if column.place < len(row) else "" for _, row in kept]

        texts = cells(self._value)
        values, bad = self._read_values(texts)
        piece = {"lines": np.array([line for line, _ in kept], np.int64), "values": values}
        piece["is_blank"] = np.array([not any(row) for _, row in kept], bool)
        faults = {k: texts[k] for k in bad}
        faults |= {k: " ".join(row) for k, (_, row) in enumerate(kept) if any(row[width:])}
        if self._read_times:
            texts = list(map(" ".join, zip(*map(cells, self._clocks), strict=True)))
            piece["times"], bad = self._read_times(texts)
            if isinstance(self._read_times, DateReader):
                piece["dates"] = np.array([each.strip().encode() for each in texts], "S")
            else:
                bad = np.flatnonzero(np.isnan(piece["times"])).tolist()
            faults |= {k: texts[k] for k in bad}
        self._unread += [(kept[k][0], faults[k]) for k in sorted(faults)]
        if len(self._unread) > _MOST_FOOTER_ROWS:
            raise self._refusal()
        self._pieces.append({key: np.delete(each, list(faults), 0) for key, each in piece.items()})

    def _refusal(self) -> ValueError:
        if not self._unread:
            return refusal("{} has no rows of data, only comments or blanks; check it", self._path)
        line, cell = self._unread[0]
        problem = "{} has {!r:.60} at line {}, unlike the rest of its column; mend or delete it"
        return refusal(problem, self._path, cell, line)

    def measurement(self) -> Measurement:
        path, pieces = self._path, [each for each in self._pieces if len(each["lines"])]
        if all(each["is_blank"].all() for each in pieces):
            raise self._refusal()
        whole = {key: np.concatenate([each.pop(key) for each in pieces]) for key in list(pieces[0])}
        is_blank = whole.pop("is_blank")
        filled = np.flatnonzero(~is_blank)
        # Some programs end each line twice.
        is_doubled = np.all(np.diff(filled) > 1)
        whole = {
            key: each[filled if is_doubled else slice(filled[-1] + 1)]
            for key, each in whole.items()
        }
        lines = whole["lines"]
        if self._unread and self._unread[0][0] < lines[-1]:
            raise self._refusal()
        self._say_doubts(lines, [] if is_doubled else lines[is_blank[: len(lines)]].tolist())
        read = Measurement(whole["values"], name=self._value.name)
        if not self._clocks:
            return read
        times, name = whole["times"], " ".join(each.name for each in self._clocks).strip()
        read = read._replace(times=whole.get("dates", times), time_name=name)
        unit: float | None
        if isinstance(self._read_times, DateReader):
            stamps = self._read_times.nanoseconds(times)
            if stamps is None:
                raise refusal("{} has dates in more than one form; write all as 2024-01-31", path)
            times, unit = stamps, 1e-9
        else:
            unit = unit_in_seconds(self._clocks[0], float(times[0]))
        return on_a_grid(path, read, times, unit, lambda row: f"line {lines[row]}")

    def _say_doubts(self, lines: Samples, missing: list[int]) -> None:
        path = self._path
        if self._unread:
            warn(path, "has {!r:.40} at line {}, so its data ends there", *self._unread[0][::-1])
        if missing:
            warn(
                path,
                "has blank lines, from line {}, which are taken as missing samples",
                missing[0],
            )
        skipped = [each for each in self._blank_lines if each < lines[-1]]
        if skipped and not self._clocks and len(skipped) < len(lines) - 1:
            warn(path, "has blank lines, from line {}, which are left out", skipped[0])
        for reader in self._read_values, self._read_times:
            if isinstance(reader, NumberReader) and reader.has_guessed:
                warn(path, "has numbers such as 1,234, in which the comma is taken as decimal")
