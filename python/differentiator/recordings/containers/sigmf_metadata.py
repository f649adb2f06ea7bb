# SPDX-License-Identifier: GPL-3.0-or-later
"""The fields of SigMF's metadata. One that is loose but has a single meaning gives a warning."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...common.messages import Message
from ...common.times import read_time
from ...common.units import hertz
from ..encodings import RAW, interleaved
from ..layout import Encoding, RecordingError, Request, Tuning

LARGEST_METADATA = 16 << 20

_DATATYPE = re.compile(r"([cr])(f32|f64|[ius]8|[ius]16|[ius]32)(?:[-_]?([lb])e)?")
# In these, a character's second byte can be a backslash, which breaks the JSON around it.
_TWO_BYTE_CODE_PAGES = "cp932", "gb18030", "cp950"  # Shift-JIS, GBK and Big5

Fields = dict[str, Any]


@dataclass(frozen=True)
class Capture:
    first_sample: int
    header_bytes: int
    tuning: Tuning | None


class Metadata:
    """Each field is judged only when it is asked for."""

    def __init__(self, request: Request, text: bytes) -> None:
        self._request = request
        if len(text) > LARGEST_METADATA:
            raise request.error(
                f"has metadata of over {LARGEST_METADATA >> 20} MiB; remove its annotations"
            )
        try:
            tree = _parsed(text)
        except (ValueError, RecursionError) as error:
            raise request.error(f"has metadata that is not valid JSON ({error})") from error
        if not isinstance(tree, dict) or not isinstance(tree.get("global"), dict):
            raise request.error('has metadata with no "global" object')
        self._global, self._captures = tree["global"], tree.get("captures") or []
        if isinstance(self._captures, dict):
            self._loose('"captures" is not a list', "its only capture")
            self._captures = [self._captures]
        is_list = isinstance(self._captures, list)
        if not is_list or not all(isinstance(each, dict) for each in self._captures):
            raise request.error('has metadata whose "captures" is not a list of objects')

    def dataset(self) -> str | None:
        name = self._field(self._global, "dataset")
        is_text = isinstance(name, str) and name.isprintable()
        if name is None or (is_text and Path(name).name == name not in ("", "..")):
            return name
        raise self._bad("dataset", name, "give a plain file name")

    def encoding(self) -> Encoding | None:
        datatype = self._field(self._global, "datatype")
        channels = self._count(self._global, "num_channels") or 1
        word = str(datatype).strip().lower()
        match = _DATATYPE.fullmatch(word)
        is_real = match is not None and match[1] == "r"
        if is_real and channels == 1:
            raise self._bad("datatype", datatype, "it must be a complex type, or two real channels")
        if channels != (2 if is_real else 1):
            raise self._request.error(f"interleaves {channels} channels; extract one of them")
        if datatype is None:
            return None
        if match is None:
            if word not in ("complex64", "complex128", "cfile"):
                raise self._bad("datatype", datatype, Message("mend it, or give {sample_format}"))
            self._loose(f"core:datatype is {datatype!r}", RAW[word].name)
            return RAW[word]
        kind, bits = match[2][0].replace("s", "i"), int(match[2][1:])
        name = f"{match[1]}{kind}{bits}" + (f"_{match[3] or 'l'}e" if bits > 8 else "")
        if not word.startswith(name):
            self._loose(f"core:datatype is {datatype!r}", name)
        component = f"{'>' if match[3] == 'b' else '<'}{kind}{bits // 8}"
        used = self._global.get("sdrangel:rx_bits")
        if kind == "i" and used in (16, 24) and used < bits:
            return interleaved(f"{used} bits in {name}", component, 2.0 ** (used - 1))
        return interleaved(name, component)

    def samp_rate(self) -> float | None:
        if self._captures and (first := _sdrangel_rate(self._captures[0])):
            return first
        way_out = Message("mend it, or give {samp_rate}")
        rate = self._number(self._global, "sample_rate", way_out)
        if rate is None and len(self._captures) == 1:
            rate = self._number(self._captures[0], "sample_rate", way_out)
            if rate:
                self._loose("core:sample_rate is in a capture", "the recording's")
        return rate or None

    def trailing_bytes(self) -> int:
        return self._count(self._global, "trailing_bytes")

    def captures(self, length: int, samp_rate: float | None) -> list[Capture]:
        """In order, with their first samples counted from the start of a dataset of `length`."""
        listed = self._captures or [{}]
        starts = [self._count(fields, "sample_start") for fields in listed]
        origin = _origin(starts, self._count(self._global, "offset"), length)
        found: list[Capture] = []
        for start, fields in sorted(zip(starts, listed, strict=True), key=lambda each: each[0]):
            frequency = self._frequency(fields)
            if frequency is None and not found:
                frequency = self._frequency(self._global)
            tuning = Tuning(frequency, self._time_ns(fields), _sdrangel_rate(fields))
            if start < origin and tuning.time_ns and samp_rate:  # it began in an earlier file
                missed_ns = round(1e9 * (origin - start) / samp_rate)
                tuning = replace(tuning, time_ns=tuning.time_ns + missed_ns)
            header_bytes = self._count(fields, "header_bytes")
            found.append(
                Capture(
                    max(start - origin, 0), header_bytes, None if tuning == Tuning() else tuning
                )
            )
        return found

    def _frequency(self, fields: Fields) -> float | None:
        try:
            return self._number(fields, "frequency", "")
        except RecordingError:
            self._request.warn("has a core:frequency that is not a frequency; leaving it out")
            return None

    def _time_ns(self, fields: Fields) -> int | None:
        text = self._field(fields, "datetime")
        if text is None:
            return None
        time_ns = read_time(str(text))
        if time_ns is None:
            self._request.warn("has a core:datetime that is not a time; leaving it out")
        return time_ns

    def _count(self, fields: Fields, key: str) -> int:
        way_out = "it must be a whole number, 0 or more"
        try:
            value = self._number(fields, key, way_out) or 0
            if value % 1:
                raise self._bad(key, value, way_out)
        except RecordingError:
            if self._request.encoding is None:
                raise
            self._request.warn(f"has a core:{key} that is not a whole number; leaving it out")
            return 0
        return int(value)

    def _number(self, fields: Fields, key: str, way_out: str) -> float | None:
        stated = value = self._field(fields, key)
        if stated is None:
            return None
        if isinstance(stated, str):
            try:
                value = hertz(stated)
            except ValueError:
                raise self._bad(key, stated, way_out) from None
        if type(value) not in (int, float) or not 0 <= value < 1e18:
            raise self._bad(key, stated, way_out)
        if isinstance(stated, str):
            self._loose(f"core:{key} is text", "a number")
        return float(value)

    def _field(self, fields: Fields, key: str) -> Any:
        if f"core:{key}" not in fields and key in fields:
            self._loose(f'"{key}" has no namespace', f"core:{key}")
            return fields[key]
        return fields.get(f"core:{key}")

    def _loose(self, fault: str, meaning: str) -> None:
        self._request.warn(f"breaks the SigMF specification: {fault}; reading it as {meaning}")

    def _bad(self, key: str, value: object, way_out: str) -> RecordingError:
        return RecordingError(
            Message("{}: core:{} is {!r:.40}; {}", self._request.path, key, value, way_out)
        )


def _parsed(text: bytes) -> Any:
    """SigMF is UTF-8. Another code page spoils only free text: the fields read here are ASCII."""
    try:
        return json.loads(text.decode(json.detect_encoding(text), "replace"))
    except ValueError:
        for code_page in _TWO_BYTE_CODE_PAGES:
            with suppress(ValueError):
                return json.loads(text.decode(code_page))
        raise


def _sdrangel_rate(capture: Fields) -> float | None:
    rate: Any = capture.get("sdrangel:sample_rate")
    return float(rate) if type(rate) in (int, float) and 0 < rate < 1e18 else None


def _origin(starts: list[int], offset: int, length: int) -> int:
    """The core:sample_start of the dataset's first sample.

    The specification makes it core:offset, but many writers count from 0 in each file. Starts
    below the offset show that, unless more of them lie in the dataset the specification's way.
    """
    from_offset = sum(offset <= start < offset + length for start in starts)
    from_zero = sum(start < length for start in starts)
    follows_specification = from_offset >= from_zero and from_offset > 0
    return offset if min(starts) >= offset or follows_specification else 0
