# SPDX-License-Identifier: GPL-3.0-or-later
"""Interleaved I and Q, as plain numbers."""

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Samples
from .layout import Encoding, RecordingError


def interleaved(name: str, component: DTypeLike, zero: float | None = None) -> Encoding:
    """`zero` is the code for no signal. In an unsigned type it is half of the range by default."""
    dtype = np.dtype(component)
    full_scale = 1.0 if dtype.kind == "f" else zero or 2.0 ** (8 * dtype.itemsize - 1)

    def decode(data: bytes) -> Samples:
        with np.errstate(all="ignore"):  # the reader deals with what is not finite
            values = np.frombuffer(data, dtype).astype(np.float32)
        if dtype.kind == "u":
            values -= np.float32(full_scale)
        if dtype.kind != "f":
            values *= np.float32(1 / full_scale)
        return values.view(np.complex64)

    return Encoding(name, 2 * dtype.itemsize, decode)


RAW = {
    "cu8": interleaved("cu8", "u1", zero=127.5),  # an RTL-SDR rests between two codes
    "cs8": interleaved("cs8", "i1"),
    "cs16": interleaved("cs16", "<i2"),
    "cf32": interleaved("cf32", "<f4"),
}
RAW |= dict.fromkeys(["cfile", "raw", "complex"], RAW["cf32"])

RAW_CHOICES = "cu8, cs8, cs16 or cf32"


def raw_encoding(name: str) -> Encoding:
    try:
        return RAW[name.lower().lstrip(".")]
    except KeyError:
        raise RecordingError(f"format {name!r} is unknown; use {RAW_CHOICES}") from None
