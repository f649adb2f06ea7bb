# SPDX-License-Identifier: GPL-3.0-or-later
"""`Recording`: picks the container, settles the format and the rate, and streams the samples."""

import lzma
import os
import select
import tarfile
import zipfile
import zlib
from collections import deque
from pathlib import Path
from typing import IO

import numpy as np

from ..arrays import Samples
from ..checks import positive
from . import npy, sigmf, wav
from .encodings import RAW, RAW_CHOICES, raw_encoding
from .layout import Layout, RecordingError, opener, warn
from .names import rate_in_name

_STANDARD_INPUT = "-"
_STDIN = Path("/dev/stdin")
_PIPE_WAIT_SECONDS = 0.1
# zipfile raises RuntimeError for a method or an encryption that it does not know.
_DAMAGED_ARCHIVE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    RuntimeError,
    UnicodeError,
)


class Recording:
    """An open recording.

    Args:
        path: A raw, WAV, SigMF or .npy file, or "-" for raw samples on standard input.
        sample_format: cu8, cs8, cs16 or cf32. Overrides the file's header and name.
        samp_rate: In Hz. Overrides the file's header and name.

    Attributes:
        samp_rate: In Hz.
        length: The number of samples, or None for a pipe.
        position: The number of samples read so far.
        ended: Whether all of them have been read.
        files: The files that make up the recording.
    """

    position: int
    ended: bool
    _partial_sample: bytes

    def __init__(
        self,
        path: str | os.PathLike[str],
        sample_format: str | None = None,
        samp_rate: float | None = None,
    ) -> None:
        self.name = "standard input" if path == _STANDARD_INPUT else str(path)
        named = (sample_format or "").lower()
        forced = None if named in ("", "wav", "sigmf", "npy") else raw_encoding(named)
        try:
            layout = _find_layout(path, is_raw=forced is not None)
            # Opening a pipe would wait for its writer, or wake it, before any sample is wanted.
            self._file = None if layout.spans is None else layout.open()
        except OSError as error:
            reason = error.strerror or error
            raise RecordingError(f"cannot read {error.filename or path}: {reason}") from error
        except _DAMAGED_ARCHIVE as error:
            raise RecordingError(
                f"{path} is a damaged archive; unpack it, or fetch it again"
            ) from error

        self._open, self._spans = layout.open, layout.spans
        size = None if self._spans is None else sum(map(len, self._spans))
        encoding = forced or layout.encoding
        if samp_rate is None:
            samp_rate = layout.samp_rate or rate_in_name(Path(path))
        if size == 0:
            raise RecordingError(f"{self.name} is empty: it holds no samples")
        if encoding is None or samp_rate is None:
            raise RecordingError(_unknown(self.name, encoding is None, samp_rate is None))
        if size is not None and size < encoding.sample_bytes:
            raise RecordingError(f"{self.name} holds no whole {encoding.name} sample")

        self._encoding = encoding
        self.samp_rate = positive("samp_rate", samp_rate)
        self.length = None if size is None else size // encoding.sample_bytes
        self.files = layout.files
        self._warned: set[str] = set()
        self._start_again()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._file:
            self._file.close()

    def read(self, count: int) -> Samples:
        """Up to `count` complex64 samples. It may give none before the end: see `ended`."""
        size = self._encoding.sample_bytes
        wanted = count * size - len(self._partial_sample)
        data = self._partial_sample + self._read_bytes(wanted) if wanted > 0 else b""
        whole = len(data) - len(data) % size
        self._partial_sample = data[whole:]
        if self.ended and self._partial_sample:
            self._warn_once("ends in a cut-off sample, which is left out")
        samples = self._encoding.decode(data[:whole]) if whole else np.zeros(0, np.complex64)
        if not np.isfinite(samples.view(np.float32)).all():
            self._warn_once("holds NaN or infinity, which is read as 0; is the format right?")
            samples[~np.isfinite(samples)] = 0
        self.position += len(samples)
        if self.ended and self.position == 0:
            raise RecordingError(f"{self.name} is empty: it holds no samples")
        return samples

    def rewind(self) -> None:
        if self._spans is None:
            raise RecordingError(f"{self.name} is a pipe, and can be read only once")
        self._start_again()

    def _start_again(self) -> None:
        self._unread = deque(filter(None, self._spans or []))
        self._partial_sample = b""
        self.position = 0
        self.ended = False

    def _read_bytes(self, count: int) -> bytes:
        self._file = self._file or self._open()
        if self._spans is None:
            # Waiting only briefly lets a flowgraph stop while the pipe is quiet.
            if not select.select([self._file], [], [], _PIPE_WAIT_SECONDS)[0]:
                return b""
            data = self._file.read(count)
            self.ended = data == b""
            return data or b""
        if self.ended:
            return b""
        span = self._unread.popleft()
        try:
            self._file.seek(span.start)
            data = self._file.read(min(count, len(span)))
        except (OSError, *_DAMAGED_ARCHIVE) as error:
            raise RecordingError(f"cannot read {self.name} to its end: {error}") from error
        if not data:
            self._warn_once("ends early; reading what is there")
        elif len(data) < len(span):
            self._unread.appendleft(span[len(data) :])
        self.ended = not self._unread
        return data

    def _warn_once(self, problem: str) -> None:
        if problem not in self._warned:
            self._warned.add(problem)
            warn(f"{self.name} {problem}")


def recording_rate(path: str | os.PathLike[str], sample_format: str | None = None) -> float:
    """A recording's sample rate in Hz, for a flowgraph's samp_rate variable."""
    with Recording(path, sample_format) as recording:
        return recording.samp_rate


def _find_layout(name: str | os.PathLike[str], is_raw: bool) -> Layout:
    if name == _STANDARD_INPUT:
        return Layout(lambda: open(0, "rb", buffering=0, closefd=False), [_STDIN], None)
    if name == "":
        raise RecordingError("no file is named; give the path of a recording")
    path = Path(name)
    size, suffix = path.stat().st_size, path.suffix.lower()
    by_suffix = RAW.get(suffix[1:])
    if path.is_fifo() or path.is_char_device():
        return Layout(lambda: _open_without_waiting(path), [path], None, by_suffix)
    if path.name.lower().endswith(sigmf.ARCHIVES):
        return sigmf.archive_layout(path)
    # With the format given, the samples of a pair can do without their metadata.
    alone = is_raw and not path.with_suffix(sigmf.META).exists()
    if suffix == sigmf.META or (suffix == sigmf.DATA and not alone):
        return sigmf.pair_layout(path)
    with path.open("rb") as file:
        magic = file.read(12)
    trust_suffix = size > 0 and not is_raw
    if (magic.startswith(wav.MAGIC) and magic[8:] == b"WAVE") or (
        suffix == ".wav" and trust_suffix
    ):
        return wav.layout(path)
    if magic.startswith(npy.MAGIC) or (suffix == ".npy" and trust_suffix):
        return npy.layout(path)
    return Layout(opener(path), [path], [range(size)], by_suffix)


def _open_without_waiting(path: Path) -> IO[bytes]:
    return open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0)


def _unknown(name: str, lacks_format: bool, lacks_rate: bool) -> str:
    missing = [("format", f"--format ({RAW_CHOICES})")] * lacks_format
    missing += [("sample rate", "--samp-rate (such as 2.4M)")] * lacks_rate
    facts, flags = (" and ".join(words) for words in zip(*missing, strict=True))
    return f"cannot tell the {facts} of {name}; give {flags}"
