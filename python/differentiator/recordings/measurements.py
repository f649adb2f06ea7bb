# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a measured signal whole, for a design from data: real or complex, and with no metadata."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from ..common.arrays import Samples
from ..common.messages import Setting, refusal
from .encodings import FORMATS
from .plausibility import EVIDENCE_BYTES, are_impossible_floats

# As GRC's File Sink names them.
SAMPLE_TYPES = {"float": "<f4", "complex": "<c8", "int": "<i4", "short": "<i2", "byte": "i1"}
_COMPLEX_SUFFIXES = ".cf32", ".cfile", ".fc32", ".complex", ".complex64"


class Measurement(NamedTuple):
    samples: Samples  # with time along the last axis
    samp_rate: float | None


def read_measurement(path: str | Path, sample_type: str | None = None) -> Measurement:
    """Reads a WAV, a .npy file, or what a File Sink wrote, which is floats unless it is named."""
    path = Path(path)
    with path.open("rb") as file:
        head = file.read(EVIDENCE_BYTES)
    try:
        if head.startswith(b"\x93NUMPY"):
            samples = np.atleast_1d(np.load(path, mmap_mode="r"))
            return Measurement(samples.swapaxes(int(np.argmax(samples.shape)), -1), None)
        if head.startswith((b"RIFF", b"RF64", b"fLaC")):
            samples, samp_rate = soundfile.read(bytes(path), always_2d=True)
            return Measurement(samples.T, samp_rate)
    except (ValueError, RuntimeError, EOFError) as error:
        raise refusal(
            "{} cannot be read ({}); save it again as plain numbers", path, error
        ) from error
    sample_type = sample_type or (
        "complex" if path.suffix.lower() in _COMPLEX_SUFFIXES else "float"
    )
    if sample_type not in SAMPLE_TYPES:
        raise refusal("{sample_type} {!r} is unknown; use {}", sample_type, ", ".join(SAMPLE_TYPES))
    dtype = np.dtype(SAMPLE_TYPES[sample_type])
    if (count := path.stat().st_size // dtype.itemsize) == 0:
        raise refusal("{} is empty; record the signal with a File Sink first", path)
    if head.isascii() and b"\0" not in head and b"\n" in head:
        raise refusal("{} is text; load it in Python, and give the array to from_data", path)
    if dtype.kind in "fc" and are_impossible_floats(head, FORMATS["cf32"]):
        way_out = Setting("{sample_type}", "short")
        raise refusal("{} does not hold floats; give its File Sink's type, as in {}", path, way_out)
    return Measurement(np.memmap(path, dtype, "r", shape=count), None)
