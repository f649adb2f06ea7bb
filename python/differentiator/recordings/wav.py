# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-channel WAV and RF64 files.

libsndfile reads the format and the samples. The extent of the samples is found here, because
libsndfile believes a size field that a killed recorder left at zero or that wrapped at 4 GiB.
"""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Literal

import numpy as np
import soundfile

from ..arrays import Samples
from .layout import Encoding, Layout, RecordingError, opener, span_within, warn

MAGIC = (b"RIFF", b"RIFX", b"RF64", b"BW64")

_SUBTYPE_BYTES = {"PCM_U8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_MOST_CHUNKS = 1000
_LONGEST_FORMAT = 1024
_SIZE_IS_IN_DS64 = 0xFFFFFFFF

ByteOrder = Literal["little", "big"]


def layout(path: Path) -> Layout:
    end = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(12)
        if not header.startswith(MAGIC) or header[8:] != b"WAVE":
            raise RecordingError(f"{path} has no WAV header; if it is raw, give --format")
        order: ByteOrder = "big" if header.startswith(b"RIFX") else "little"
        bodies = {}
        for name, start, size in _chunks(file, 12, order):
            bodies[name] = file.read(min(size, _LONGEST_FORMAT))
            if name == b"data" and b"fmt " in bodies:
                if b"ds64" in bodies and size == _SIZE_IS_IN_DS64:
                    size = int.from_bytes(bodies[b"ds64"][8:16], "little")
                encoding, samp_rate = _format(path, bodies[b"fmt "], order)
                span = _sample_bytes(path, file, range(start, end), size, order)
                return Layout(opener(path), [path], [span], encoding, samp_rate)
    raise RecordingError(f"{path} has a damaged WAV header: no fmt chunk followed by a data chunk")


def _chunks(file: IO[bytes], position: int, order: ByteOrder) -> Iterator[tuple[bytes, int, int]]:
    """Each chunk's name, start and size, for as long as the names are text."""
    for _ in range(_MOST_CHUNKS):
        file.seek(position)
        header = file.read(8)
        if len(header) < 8 or not all(32 <= letter < 127 for letter in header[:4]):
            return
        size = int.from_bytes(header[4:], order)
        yield header[:4], position + 8, size
        position += 8 + size + size % 2


def _format(path: Path, body: bytes, order: ByteOrder) -> tuple[Encoding, float]:
    def chunk(name: bytes, content: bytes) -> bytes:
        return name + len(content).to_bytes(4, order) + content + bytes(len(content) % 2)

    riff = b"RIFX" if order == "big" else b"RIFF"
    sound_header = chunk(riff, b"WAVE" + chunk(b"fmt ", body) + chunk(b"data", bytes(48)))
    try:
        with soundfile.SoundFile(io.BytesIO(sound_header)) as sound:
            channels, subtype, samp_rate = sound.channels, sound.subtype, sound.samplerate
    except RuntimeError as error:
        raise RecordingError(f"{path} has a damaged or unknown WAV format chunk") from error
    if channels != 2:
        has = "is mono" if channels == 1 else f"has {channels} channels"
        raise RecordingError(f"{path} {has}; record baseband, with I and Q in two channels")
    if subtype not in _SUBTYPE_BYTES:
        raise RecordingError(f"{path} is compressed as {subtype}; save it as PCM or float")

    def decode(data: bytes) -> Samples:
        pairs, _ = soundfile.read(
            io.BytesIO(data),
            dtype="float32",
            format="RAW",
            subtype=subtype,
            endian=order,
            channels=2,
            samplerate=samp_rate,
        )
        return pairs.view(np.complex64).ravel()

    return Encoding(f"WAV {subtype}", 2 * _SUBTYPE_BYTES[subtype], decode), samp_rate


def _sample_bytes(path: Path, file: IO[bytes], rest: range, size: int, order: ByteOrder) -> range:
    """The size field holds if only whole chunks follow it, after any number of wraps."""
    for unwrapped in range(size, len(rest) + 1, 1 << 32):
        reached = rest.start + unwrapped
        for _, start, length in _chunks(file, reached + unwrapped % 2, order):
            reached = start + length
        if rest.stop - reached in (0, 1):  # a chunk may be padded to an even length
            return rest[:unwrapped]
    if len(rest) < size < _SIZE_IS_IN_DS64:
        return span_within(rest.stop, rest.start, size, path)
    warn(f"{path} was not closed by its recorder; reading to the end of the file")
    return rest
