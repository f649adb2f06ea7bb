# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings: a pair of files, or an archive that holds the pair."""

import json
import math
import re
import tarfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

from .encodings import interleaved
from .layout import Encoding, Layout, RecordingError, opener

META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")

_LARGEST_METADATA = 16 << 20
_DATATYPE = re.compile(r"c(?:([iu])(8)(?:_[lb]e)?|(?:(f)(32|64)|([iu])(16|32))_([lb])e)")


def pair_layout(path: Path) -> Layout:
    """From either file of the pair."""
    meta_path = _sibling(path, META)
    with meta_path.open("rb") as file:
        metadata = _parse(file, meta_path)
    dataset = metadata["global"].get("core:dataset")
    if dataset is None or path.suffix.lower() == DATA:
        data_path = _sibling(path, DATA)
    elif isinstance(dataset, str) and dataset.isprintable() and Path(dataset).name == dataset != "":
        data_path = path.with_name(dataset)
    else:
        raise RecordingError(f"{meta_path}: core:dataset is {dataset!r}; give a plain file name")
    size = data_path.stat().st_size
    return _layout(metadata, opener(data_path), size, [meta_path, data_path])


def archive_layout(path: Path) -> Layout:
    """Reads the samples where they lie, without unpacking them."""
    members: dict[str, tuple[Callable[[], Any], int]] = {}
    if path.suffix.lower() == ".zip":
        zipped = zipfile.ZipFile(path)
        for entry in zipped.infolist():
            members[entry.filename] = partial(zipped.open, entry), entry.file_size
    else:
        tarred = tarfile.open(path)  # noqa: SIM115 - the layout's opener keeps it
        for member in filter(tarfile.TarInfo.isfile, tarred):
            members[member.name] = partial(tarred.extractfile, member), member.size
    # macOS adds a "._" twin of each file.
    metas = [name for name in members if name.endswith(META) and Path(name).name[:2] != "._"]
    if len(metas) != 1:
        raise RecordingError(f"{path} holds {len(metas)} recordings; unpack it and name one")
    data_name = metas[0].removesuffix(META) + DATA
    if data_name not in members:
        raise RecordingError(f"{path} lacks {data_name!r}, the samples for its metadata")
    return _layout(_parse(members[metas[0]][0](), path), *members[data_name], [path])


def _sibling(path: Path, suffix: str) -> Path:
    if path.suffix.lower() == suffix:
        return path
    for candidate in path.with_suffix(suffix), path.with_suffix(suffix.upper()):
        if candidate.exists():
            return candidate
    raise RecordingError(f"{path.with_suffix(suffix)} is missing; a SigMF recording is both files")


def _parse(file: IO[bytes], source: Path) -> dict[str, Any]:
    text = file.read(_LARGEST_METADATA + 1)
    if len(text) > _LARGEST_METADATA:
        raise RecordingError(
            f"{source}: the metadata is over {_LARGEST_METADATA >> 20} MiB; remove its annotations"
        )
    try:
        # A legacy code page spoils only free text: the fields read here are ASCII.
        metadata = json.loads(text.decode(json.detect_encoding(text), "replace"))
    except (ValueError, RecursionError) as error:
        raise RecordingError(f"{source}: the metadata is not valid JSON ({error})") from error
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise RecordingError(f'{source}: the metadata has no "global" object')
    return metadata


def _layout(
    metadata: dict[str, Any], open_data: Callable[[], IO[bytes]], size: int, files: list[Path]
) -> Layout:
    source, fields = files[0], metadata["global"]

    def number(owner: dict[str, Any], key: str, default: Any, whole: bool = True) -> Any:
        value = owner.get(key, default)
        is_number = type(value) in (int, float) and 0 <= value < 1e18
        if value is not default and not (is_number and (value % 1 == 0 or not whole)):
            kind = "whole number" if whole else "number"
            raise RecordingError(
                f"{source}: {key} is {value!r:.40}; it must be a {kind}, 0 or more"
            )
        return math.floor(value) if whole else value

    if (channels := number(fields, "core:num_channels", 1)) != 1:
        raise RecordingError(f"{source} interleaves {channels} channels; extract one of them")
    encoding = _encoding(fields.get("core:datatype"), source)
    captures = metadata.get("captures", [])
    if not isinstance(captures, list) or not all(isinstance(each, dict) for each in captures):
        raise RecordingError(f'{source}: "captures" must be a list of objects')

    # A capture may begin with a header of the recorder's own.
    spans, start, headers = [], 0, 0
    end = size - number(fields, "core:trailing_bytes", 0)
    for capture in captures:
        if header := number(capture, "core:header_bytes", 0):
            index = number(capture, "core:sample_start", 0) - number(fields, "core:offset", 0)
            position = headers + max(index, 0) * (encoding.sample_bytes if encoding else 0)
            spans.append(range(start, min(position, end)))
            start, headers = position + header, headers + header
    samp_rate = number(fields, "core:sample_rate", None, whole=False)
    return Layout(open_data, files, [*spans, range(start, end)], encoding, samp_rate or None)


def _encoding(datatype: object, source: Path) -> Encoding | None:
    if datatype is None:
        return None
    match = _DATATYPE.fullmatch(str(datatype).strip().lower())
    if not match:
        raise RecordingError(
            f"{source}: core:datatype is {datatype!r:.40}; it must be a complex type with its byte "
            "order, such as cf32_le, ci16_be or cu8"
        )
    kind, bits, *order = filter(None, match.groups())
    return interleaved(match[0], f"{'>' if order == ['b'] else '<'}{kind}{int(bits) // 8}")
