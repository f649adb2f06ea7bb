# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads one measured signal whole, from a table of text or from binary samples.

`text` finds a table's rows, `header` its columns, and `columns` chooses among those. `table` reads
them with `numbers` and `dates`, and `times` turns the times into a sample rate and gaps.
"""

from pathlib import Path

from .binary import SAMPLE_TYPES, read_binary
from .measurement import Measurement
from .table import read_table
from .text import HEAD_BYTES, text_encoding

__all__ = ["SAMPLE_TYPES", "Measurement", "read_measurement"]


def read_measurement(
    path: str | Path, sample_type: str | None = None, column: str | int | None = None
) -> Measurement:
    """Reads CSV or JSON text, a WAV, a .npy file, or what a File Sink wrote.

    Args:
        sample_type: A File Sink's type. None is floats, unless the name says otherwise.
        column: Its name, or its number from 1. None will do if there is only one signal.
    """
    path = Path(path)
    if path.exists() and not path.is_dir() and not path.is_file():
        raise ValueError(f"{path} is a pipe or a device; save its data to a file first")
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if encoding := text_encoding(head, sample_type in ("byte", "short")):
        return read_table(path, encoding, column)
    return read_binary(path, head, sample_type, column)
