# SPDX-License-Identifier: GPL-3.0-or-later
"""A capture file for Wireshark: pcap, with a LoRaTap header of version 0 on each frame."""

import struct
from typing import BinaryIO

from ...lora import Frame

_NANOSECOND_PCAP, _LINKTYPE_LORATAP = 0xA1B23C4D, 270
_LORATAP = struct.Struct(">BxHIBBBBBbB")
_BANDWIDTH_STEP = 125e3
_UNKNOWN_RSSI = 255  # 0 would read as -139 dBm


class CaptureWriter:
    """Where a frame's frequency is not known, the file has 0, and times count from the start."""

    def __init__(self, file: BinaryIO, samp_rate: float) -> None:
        self._file, self._samp_rate = file, samp_rate
        file.write(struct.pack("<IHHiIII", _NANOSECOND_PCAP, 2, 4, 0, 0, 0xFFFF, _LINKTYPE_LORATAP))

    def write(self, frame: Frame) -> None:
        """The header cannot say that a payload is bad or doubtful, so such a frame is left out."""
        if frame.doubtful:
            return
        hertz = round(frame.frequency or 0)
        steps = frame.bandwidth / _BANDWIDTH_STEP
        quarter_db = min(max(round(4 * frame.snr_db), -128), 127)
        channel = (
            hertz if 0 <= hertz < 1 << 32 else 0,
            int(steps) if steps % 1 == 0 and steps < 256 else 0,
            frame.sf,
        )
        no_rssi = [_UNKNOWN_RSSI] * 3
        packet = _LORATAP.pack(0, _LORATAP.size, *channel, *no_rssi, quarter_db, frame.sync_word)
        packet += frame.payload
        time_ns = frame.time_ns
        if time_ns is None:
            time_ns = round(1e9 * frame.first_sample / self._samp_rate)
        seconds, nanoseconds = divmod(max(time_ns, 0), 10**9)
        record = struct.pack("<IIII", min(seconds, 0xFFFFFFFF), nanoseconds, *[len(packet)] * 2)
        self._file.write(record + packet)
        self._file.flush()  # Wireshark may be reading
