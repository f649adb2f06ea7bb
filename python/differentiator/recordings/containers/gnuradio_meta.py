# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of GNU Radio's File Meta Sink: a header for each segment, inline or in a .hdr file.

A header is two serialised PMT dictionaries. Its fields are found by their keys, because PMT's own
reader believes any length in a damaged one, and can take all of the memory.
"""

import math
import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from ...common.messages import Message
from ...common.units import written
from ..encodings import FORMATS
from ..layout import Container, Encoding, Layout, Request, Segment, Tuning

_DETACHED = ".hdr"
_FIXED_BYTES = 149  # then come the tags that the sink has seen
_LONGEST_TAGS = 1 << 16
_NUMBERS = {b"\x03": ">i", b"\x04": ">d", b"\x0b": ">Q", b"\x0d": ">q"}  # by PMT's type codes
_TIME = struct.Struct(">6sQcd")
_TIME_START = b"\x0c\0\0\0\x02\x0b"
# By gr_file_types. A long, 3, is as wide as its writer's was.
_ENCODINGS = {0: "cs8", 1: "cs16", 2: "cs32", 5: "cf32", 6: "complex128"}
_LONGEST_COUNT_NS = 10**17  # three years: a later time can only have come from a tag


@dataclass(frozen=True)
class _Header:
    length: int
    data_bytes: int
    item: tuple[float | None, float | None, bool]  # its type, its size and whether it is complex
    tuning: Tuning


def _layout(request: Request) -> Layout:
    path = request.path
    with request.open() as file:
        names_headers = _is_header(file.read(_FIXED_BYTES))
    if names_headers and path.suffix.lower() == _DETACHED:
        header_path, data_path = path, path.with_suffix("")
    else:
        header_path, data_path = path if names_headers else Path(f"{path}{_DETACHED}"), path
    with header_path.open("rb") as file:
        first = _read_header(file, 0)
    if first is None:
        raise request.error("has a damaged GNU Radio header; fetch it again")
    return Layout(
        lambda: data_path.open("rb"),
        lambda data: _segments(request, first, header_path, data_path),
        request.encoding or _encoding(request, first),
        first.tuning.samp_rate,
        "the GNU Radio header",
        tuple({header_path, data_path} - {path}),
    )


def _encoding(request: Request, header: _Header) -> Encoding:
    kind, size, is_complex = header.item
    if kind is None or size is None or kind not in _ENCODINGS:
        raise request.error(f"has items of the unknown type {kind}; save complex floats")
    encoding = FORMATS[_ENCODINGS[int(kind)]]
    if size != encoding.sample_bytes and not (is_complex and size % encoding.sample_bytes == 0):
        raise request.error("holds real samples; record complex baseband")
    return encoding


def _segments(
    request: Request, first: _Header, header_path: Path, data_path: Path
) -> Iterator[Segment]:
    is_inline, size = header_path == data_path, data_path.stat().st_size
    header_at = start = 0
    header: _Header | None = first
    before, has_time = None, False
    with header_path.open("rb") as file:
        while header:
            if header.item != first.item:
                raise request.error("changes its type of item part of the way through")
            header_at += header.length
            start = header_at if is_inline else start
            stop = start + header.data_bytes
            header_at += header.data_bytes if is_inline else 0
            after = _read_header(file, header_at) if stop <= size else None
            if after is None and stop < size and (header.data_bytes == 0 or not is_inline):
                request.warn("was not closed by its recorder; reading to the end of the file")
                stop = size
            elif after is None and stop != size:
                request.warn("is damaged or cut off; reading as far as it is whole")
            has_time = has_time or _has_time_tag(before, header)
            if before and not has_time:
                _check_count(request, before, header)
            yield Segment(min(start, size), min(stop, size), _change(before, header, has_time))
            before, header, start = header, after, stop


def _has_time_tag(before: _Header | None, header: _Header) -> bool:
    """Until a tag gives the time, the sink counts from 0, and only at the end of a full segment."""
    time_ns = header.tuning.time_ns or 0
    if before is None:
        return time_ns > 0
    was_cut_short = before.data_bytes < header.data_bytes
    return time_ns > _LONGEST_COUNT_NS or (was_cut_short and _seconds(before, header) != 0)


def _check_count(request: Request, before: _Header, header: _Header) -> None:
    """The sink's Relative Rate scales its count, but its rate only if a tag brought that."""
    seconds, stated = _seconds(before, header), before.tuning.samp_rate
    if seconds > 0 and stated and not request.samp_rate:
        counted = float(f"{_samples(before) / seconds:.5g}")
        if not math.isclose(counted, stated, rel_tol=0.01):
            request.warn(
                Message(
                    "states {}, but its recorder counted time at {}; if that is true, give "
                    "{samp_rate}",
                    written(stated, "S/s"),
                    written(counted, "S/s"),
                )
            )


def _change(before: _Header | None, header: _Header, has_time: bool) -> Tuning | None:
    """A time counts only if a tag has given one. The sink's count stalls at any other tag."""
    now = header.tuning if has_time else replace(header.tuning, time_ns=None)
    if before is None:
        return now
    then, seconds = before.tuning, _seconds(before, header) if has_time else 0
    has_jumped = seconds != 0 and abs(seconds * (then.samp_rate or 0) - _samples(before)) > 0.5
    if not has_jumped and (now.frequency, now.samp_rate) == (then.frequency, then.samp_rate):
        return None
    return now if seconds else replace(now, time_ns=None)


def _seconds(before: _Header, header: _Header) -> float:
    return ((header.tuning.time_ns or 0) - (before.tuning.time_ns or 0)) / 1e9


def _samples(header: _Header) -> float:
    return header.data_bytes / (header.item[1] or 1)


def _read_header(file: IO[bytes], position: int) -> _Header | None:
    file.seek(position)
    fixed = file.read(_FIXED_BYTES)
    length, data_bytes = _number(fixed, "strt"), _number(fixed, "bytes")
    if length is None or data_bytes is None or min(length, len(fixed)) < _FIXED_BYTES:
        return None
    tags = file.read(int(min(length - _FIXED_BYTES, _LONGEST_TAGS)))
    item = _number(fixed, "type"), _number(fixed, "size"), _value(fixed, "cplx")[:1] == b"\0"
    tuning = Tuning(_number(tags, "rx_freq"), _time_ns(fixed), _number(fixed, "rx_rate") or None)
    return _Header(int(length), int(data_bytes), item, tuning)


def _value(dictionary: bytes, key: str) -> bytes:
    """The bytes from the value on, or none."""
    return dictionary.partition(b"\x02" + len(key).to_bytes(2, "big") + key.encode())[2]


def _number(dictionary: bytes, key: str) -> float | None:
    value = _value(dictionary, key)
    code = _NUMBERS.get(value[:1])
    if code is None or len(value) <= struct.calcsize(code):
        return None
    (number,) = struct.unpack_from(code, value, 1)
    return float(number) if 0 <= number < 1e18 else None


def _time_ns(dictionary: bytes) -> int | None:
    start, seconds, _, fraction = _TIME.unpack_from(
        _value(dictionary, "rx_time") + bytes(_TIME.size)
    )
    if start != _TIME_START or not math.isfinite(fraction) or not 0 <= seconds + fraction < 1e18:
        return None
    return seconds * 10**9 + round(fraction * 1e9)


def _is_header(head: bytes) -> bool:
    # Two keys of the eight, so that a damaged header is not taken for samples.
    keys = "strt", "bytes", "rx_rate", "rx_time", "version"
    return sum(bool(_value(head[:_FIXED_BYTES], key)) for key in keys) >= 2


def _has_detached_headers(path: Path) -> bool:
    header_path = Path(f"{path}{_DETACHED}")
    if not os.path.isfile(header_path):
        return False
    with header_path.open("rb") as file:
        return _is_header(file.read(_FIXED_BYTES))


META_FILE = Container("a GNU Radio meta file", _is_header, _layout, (), _has_detached_headers)
