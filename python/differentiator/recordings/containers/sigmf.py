# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF: a JSON file of metadata, and the dataset that it describes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from ..layout import Container, Layout, RecordingError, Request, Segment, fixed
from .sigmf_metadata import LARGEST_METADATA, Metadata

META, DATA = ".sigmf-meta", ".sigmf-data"


@dataclass(frozen=True)
class Dataset:
    """`size` bytes from `start`, in what `open` gives."""

    open: Callable[[], IO[bytes]]
    start: int
    size: int


def read_text(file: IO[bytes], size: int) -> bytes:
    return file.read(min(size, LARGEST_METADATA + 1))


def layout(request: Request, text: bytes, find: Callable[[str | None], Dataset]) -> Layout:
    """`find` takes core:dataset, if there is one."""
    try:
        metadata = Metadata(request, text)
    except RecordingError:
        if request.encoding is None:
            raise
        request.warn("has metadata that cannot be read; taking all of its dataset for samples")
        metadata = Metadata(request, b'{"global": {}}')
    dataset = find(metadata.dataset())
    encoding = request.encoding or metadata.encoding()
    samp_rate = request.samp_rate or metadata.samp_rate()
    segments = _segments(metadata, dataset, encoding.sample_bytes if encoding else 1, samp_rate)
    return Layout(dataset.open, fixed(*segments), encoding, samp_rate, "the SigMF metadata")


def _segments(
    metadata: Metadata, dataset: Dataset, sample_bytes: int, samp_rate: float | None
) -> list[Segment]:
    """One for each capture, which may begin with a header of the recorder's own."""
    end = dataset.start + max(dataset.size - metadata.trailing_bytes(), 0)
    segments, headers = [Segment(dataset.start, end)], 0
    for capture in metadata.captures(dataset.size // sample_bytes, samp_rate):
        position = min(dataset.start + headers + capture.first_sample * sample_bytes, end)
        segments[-1] = replace(segments[-1], stop=position)
        segments.append(Segment(min(position + capture.header_bytes, end), end, capture.tuning))
        headers += capture.header_bytes
    return segments


def _pair_layout(request: Request) -> Layout:
    """From either file of the pair."""
    path = request.path
    is_data = path.suffix.lower() == DATA
    meta_path = _sibling(path, META) if is_data else path
    files = [meta_path]

    def find(dataset: str | None) -> Dataset:
        data_path = path.with_name(dataset) if dataset and not is_data else _sibling(path, DATA)
        files.append(data_path)
        return Dataset(lambda: data_path.open("rb"), 0, data_path.stat().st_size)

    with meta_path.open("rb") as file:
        text = read_text(file, meta_path.stat().st_size)
    found = layout(request, text, find)
    return replace(found, other_files=tuple(each for each in files if each != path))


def _sibling(path: Path, suffix: str) -> Path:
    if path.suffix.lower() == suffix:
        return path
    for candidate in path.with_suffix(suffix), path.with_suffix(suffix.upper()):
        if candidate.exists():
            return candidate
    raise RecordingError(f"{path.with_suffix(suffix)} is missing; a SigMF recording is both files")


def _is_one_of_a_pair(path: Path) -> bool:
    has_metadata = any(path.with_suffix(suffix).exists() for suffix in (META, META.upper()))
    return path.suffix.lower() in (META, DATA) and has_metadata


PAIR = Container(
    "SigMF metadata",
    lambda head: bool(re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"(global|captures|annotations)"', head)),
    _pair_layout,
    (DATA,),
    _is_one_of_a_pair,
    is_packed=True,
)
