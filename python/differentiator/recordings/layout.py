# SPDX-License-Identifier: GPL-3.0-or-later
"""What a container says about its samples: where they lie, how they are coded, and their rate."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..arrays import Samples


class RecordingError(ValueError):
    """A recording cannot be read. The message is one line."""


class RecordingWarning(UserWarning):
    """A recording is damaged, and is read as far as it can be."""


def warn(text: str) -> None:
    warnings.warn(text, RecordingWarning, stacklevel=2)


@dataclass(frozen=True)
class Encoding:
    """How bytes become complex64 samples, with integers scaled to +-1."""

    name: str
    sample_bytes: int
    decode: Callable[[bytes], Samples]


@dataclass(frozen=True)
class Layout:
    open: Callable[[], IO[bytes]]
    files: list[Path]
    spans: list[range] | None  # the bytes that hold samples; None for a pipe
    encoding: Encoding | None = None
    samp_rate: float | None = None


def opener(path: Path) -> Callable[[], IO[bytes]]:
    return lambda: path.open("rb")


def span_within(file_size: int, start: int, promised: int, name: object) -> range:
    """The bytes that a header promises, or as many of them as the file has."""
    if start + promised > file_size:
        warn(f"{name} ends {start + promised - file_size} bytes early; reading what is there")
    return range(start, min(start + promised, file_size))
