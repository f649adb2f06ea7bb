# SPDX-License-Identifier: GPL-3.0-or-later
"""What a WAV file's fmt and auxi chunks say."""

import io
import re
import struct
from dataclasses import dataclass, replace

import numpy as np
import soundfile

from ...common.arrays import Samples
from ...common.times import utc_ns
from ..encodings import interleaved
from ..layout import Encoding, Request, Tuning

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE


@dataclass(frozen=True)
class Format:
    tag: int
    channels: int
    samp_rate: int
    slot_bytes: int  # that each channel's value takes up
    bits: int  # that it uses
    order: str

    @classmethod
    def read(cls, body: bytes, order: str) -> "Format":
        sign = ">" if order == "big" else "<"
        fields = struct.unpack_from(f"{sign}HHIIHHxxHxxxxI", body.ljust(28, b"\0"))
        tag, channels, samp_rate, byte_rate, block_align, bits, valid_bits, subformat = fields
        slot_bytes = -(-bits // 8)
        # Careless writers get the block align wrong, so the byte rate has to back it.
        tight = channels * slot_bytes
        if block_align > tight > 0 and byte_rate != samp_rate * tight:
            slot_bytes = block_align // channels
        if tag == _EXTENSIBLE:
            tag, bits = subformat, min(valid_bits or bits, bits)
        return cls(tag, channels, samp_rate, slot_bytes, bits, order)

    def encoding(self, request: Request, first_bytes: bytes) -> Encoding:
        sign, size = ">" if self.order == "big" else "<", self.slot_bytes
        if self.tag not in (_PCM, _FLOAT):
            raise request.error(f"is compressed (WAV format {self.tag}); save it as PCM or float")
        if self.tag == _FLOAT and self.bits in (32, 64) and size == self.bits // 8:
            return interleaved(f"{self.bits}-bit float WAV", f"{sign}f{size}")
        if self.tag == _FLOAT or not 1 <= size <= 4 or self.bits == 0:
            raise request.error(
                f"has a damaged or unknown WAV format chunk: {self.bits} bits in {size} bytes"
            )
        name, highest = f"{self.bits}-bit WAV", 1 - 2.0 ** (1 - self.bits)
        if size == 3:
            return Encoding(name, 6, self._decode_packed, highest)
        plain = replace(
            interleaved(name, f"{sign}{'u' if size == 1 else 'i'}{size}"), highest=highest
        )
        spare_bits, unsigned = 8 * size - self.bits, np.dtype(f"{sign}u{size}")
        codes = np.frombuffer(first_bytes, unsigned, len(first_bytes) // size)
        if size == 1 or not _sit_in_low_bits(codes, self.bits, spare_bits):
            return plain

        def decode(data: bytes) -> Samples:
            return plain.decode(
                (np.frombuffer(data, unsigned) << spare_bits).astype(unsigned).tobytes()
            )

        return Encoding(name, plain.sample_bytes, decode, highest)

    def _decode_packed(self, data: bytes) -> Samples:
        pairs, _ = soundfile.read(
            io.BytesIO(data),
            dtype="float32",
            format="RAW",
            subtype="PCM_24",
            endian=self.order,
            channels=2,
            samplerate=1,
        )
        return pairs.view(np.complex64).ravel()


def _sit_in_low_bits(codes: Samples, bits: int, spare_bits: int) -> bool:
    """The standard leaves a slot's low bits spare. ALSA's recorder leaves the high ones."""
    spare = (1 << spare_bits) - 1
    is_sign_extended = np.isin(codes >> max(bits - 1, 0), (0, 2 * spare + 1)).all()
    return bool(np.any(codes & spare) and (is_sign_extended or not np.any(codes >> bits)))


def auxi_tuning(body: bytes, samp_rate: int) -> Tuning:
    """SDR Console writes XML. The rest follow SpectraVue: two SYSTEMTIMEs, and then DWORDs."""
    text = body.replace(b"\0", b"").decode("latin-1")
    if "<?xml" in text[:8]:
        fields = dict(re.findall(r'(RadioCenterFreq|UTCSeconds)="(\d{1,15})[."]', text))
        centre, seconds = (int(fields.get(key, 0)) for key in ("RadioCenterFreq", "UTCSeconds"))
        return Tuning(float(centre) or None, seconds * 10**9 or None)
    year, month, _, *clock, milliseconds, stop_year, centre, converter_rate = struct.unpack_from(
        "<9H14x2I", body.ljust(40, b"\0")
    )
    start = utc_ns(year, month, *clock)
    # SDRangel's time is local, in a zone that it does not give. It never fills in the stop time.
    is_sdrangels = stop_year == 0 and converter_rate == samp_rate
    time_ns = None if start is None or is_sdrangels else start + milliseconds * 10**6
    return Tuning(float(centre) or None, time_ns)
