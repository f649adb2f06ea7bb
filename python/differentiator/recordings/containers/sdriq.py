# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq files: a header with a checksum, and then 16-bit or 24-bit samples."""

import struct
import zlib
from pathlib import Path

from ...common.messages import Message, Setting
from ..encodings import FORMATS, interleaved
from ..layout import Container, Layout, Request, Segment, Tuning, fixed

_HEADER = struct.Struct("<IQQIII")  # rate, centre, time, bits, filler and CRC-32
_ENCODINGS = {16: FORMATS["cs16"], 24: interleaved("24 bits in cs32", "<i4", 2.0**23)}
_LATEST_IN_SECONDS = 10**11  # later versions count milliseconds


def _has_checksum(head: bytes) -> bool:
    return head[28:32] == zlib.crc32(head[:28]).to_bytes(4, "little")


def _layout(request: Request) -> Layout:
    with request.open() as file:
        head = file.read(_HEADER.size).ljust(_HEADER.size, b"\0")
    samp_rate, centre, time, bits, *_ = _HEADER.unpack(head)
    encoding = _ENCODINGS.get(bits)
    if _has_checksum(head) and (encoding or request.encoding):
        tuning = Tuning(float(centre) or None, time * 10 ** (9 if time < _LATEST_IN_SECONDS else 6))
    elif request.encoding:
        request.warn("has a damaged SDRangel header, which is left out")
        samp_rate, tuning = None, None
    elif encoding:
        word = "cs16" if bits == 16 else "cs32"
        raise request.error(
            Message(
                "has an SDRangel header that fails its checksum; give {} and {samp_rate}",
                Setting("{sample_format}", word),
            )
        )
    else:
        raise request.error("has no valid SDRangel header; mend it with SDRangel's rescuesdriq")
    samples = Segment(min(_HEADER.size, request.size), request.size, tuning)
    return Layout(request.open, fixed(samples), encoding, samp_rate, "the SDRangel header")


def _has_damaged_header(path: Path) -> bool:
    """Even with the format given, the header must not become samples."""
    if path.suffix.lower() != ".sdriq":
        return False
    with path.open("rb") as file:
        return int.from_bytes(file.read(24)[20:], "little") in _ENCODINGS


SDRIQ = Container("an SDRangel file", _has_checksum, _layout, (".sdriq",), _has_damaged_header)
