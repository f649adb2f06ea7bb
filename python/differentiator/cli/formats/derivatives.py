# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that `apply` writes. Each has one value for each row that was read."""

import csv
from pathlib import Path

import numpy as np

from ...common.arrays import Samples
from ...common.text import one_line
from ...recordings.measurements import Measurement

_ROWS_AT_ONCE = 1 << 16
_ORDINALS = "", "second ", "third ", "fourth "


def name_of(measured: Measurement, order: int) -> str:
    unit = ("second" if measured.samp_rate else "sample") + (f"^{order}" if order > 1 else "")
    of = f" of {measured.name}" if measured.name else ""
    return one_line(f"{_ORDINALS[order - 1]}derivative{of} per {unit}")


def write_npy(path: Path, measured: Measurement, result: Samples, order: int) -> None:
    with path.open("wb") as file:
        np.save(file, _for_each_row(measured, result).swapaxes(measured.time_axis, -1))


def write_csv(path: Path, measured: Measurement, result: Samples, order: int) -> None:
    """With commas and decimal points, in UTF-8, whatever the input had."""
    values = _for_each_row(measured, result)
    name, signals = name_of(measured, order), values.reshape(-1, values.shape[-1])
    columns = {name + f" {k + 1}" * (len(signals) > 1): each for k, each in enumerate(signals)}
    if np.iscomplexobj(values):
        parts = "real", "imag"
        columns = {f"{key} ({k})": getattr(columns[key], k) for key in columns for k in parts}
    times, time_name = measured.times, measured.time_name or "time"
    if times is None:
        times, time_name = np.arange(values.shape[-1]), "sample"
        if measured.samp_rate:
            times, time_name = times / measured.samp_rate, "time (s)"
    header = [_as_text(each) for each in (time_name, *columns)]
    # Excel takes a file with no byte order mark for its own code page.
    encoding = "utf-8" if "".join(header).isascii() else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for first in range(0, len(times), _ROWS_AT_ONCE):
            stamps, *rest = (
                each[first:][:_ROWS_AT_ONCE].tolist() for each in (times, *columns.values())
            )
            stamps = map(bytes.decode, stamps) if times.dtype.kind == "S" else stamps
            writer.writerows(zip(stamps, *rest, strict=True))


WRITERS = {".csv": write_csv, ".npy": write_npy}


def _for_each_row(measured: Measurement, result: Samples) -> Samples:
    return result if measured.rows is None else result[measured.rows]


def _as_text(name: str) -> str:
    """A spreadsheet runs a cell that starts as a formula does, and may split at a semicolon."""
    name = one_line(name).replace(";", ",").strip()
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
