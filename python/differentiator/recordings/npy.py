# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy files."""

import math
import tokenize
from pathlib import Path

from numpy.lib import format as npy_format

from .encodings import interleaved
from .layout import Layout, RecordingError, opener, span_within

MAGIC = (b"\x93NUMPY",)


def layout(path: Path) -> Layout:
    with path.open("rb") as file:
        try:
            if npy_format.read_magic(file) == (1, 0):
                shape, _, dtype = npy_format.read_array_header_1_0(file)
            else:
                shape, _, dtype = npy_format.read_array_header_2_0(file)
        except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
            raise RecordingError(f"{path} has a damaged .npy header; save it again") from error
        start = file.tell()
    count = math.prod(shape)
    if dtype.kind != "c" or count != max(shape, default=0) or count < 0:
        raise RecordingError(
            f"{path} holds {dtype} in the shape {shape}; save one row of complex samples"
        )
    span = span_within(path.stat().st_size, start, count * dtype.itemsize, path)
    encoding = interleaved(dtype.name, f"{dtype.byteorder}f{dtype.itemsize // 2}")
    return Layout(opener(path), [path], [span], encoding)
