# SPDX-License-Identifier: GPL-3.0-or-later
"""The LoRa transmitter as a GNU Radio block."""

from collections import deque
from typing import Any

import numpy as np
import pmt

from ..arrays import Samples
from ..python_block import PythonBlock
from .chirps import Waveform
from .coding import check_payload, encode
from .settings import Settings

_PORT = "pdus"
_MOST_QUEUED = 8192


class lora_transmitter(PythonBlock):
    """Sends each PDU of bytes, or each string, that arrives on the port "pdus" as one frame.

    A frame's first sample has a packet_len tag, for a radio's burst mode.

    Args:
        samp_rate: In Hz, at least twice the bandwidth.
        preamble: The number of up-chirps, 6 or more.
        continuous: Send zeros between frames, where otherwise nothing is sent.
        The rest are those of `Settings`.
    """

    def __init__(
        self,
        samp_rate: float,
        sf: int = 7,
        bandwidth: float = 125e3,
        cr: int = 5,
        crc: bool = True,
        implicit_length: int | None = None,
        ldro: str | bool = "auto",
        sync_word: int | str = 0x12,
        invert_iq: bool = False,
        preamble: int = 8,
        continuous: bool = False,
    ) -> None:
        super().__init__("lora_transmitter", outputs=[np.complex64])
        self._settings = Settings(
            sf, bandwidth, cr, crc, implicit_length, ldro, sync_word, invert_iq
        )
        self._settings.check_samp_rate(samp_rate)
        self._samp_rate, self._preamble, self._continuous = samp_rate, preamble, continuous
        self._payloads: deque[bytes] = deque()
        self._waveform = Waveform([], self._settings, samp_rate, preamble)
        self._sent = self._waveform.length
        self.message_port_register_in(pmt.intern(_PORT))
        self.set_msg_handler(pmt.intern(_PORT), self._accept)

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        out = output_items[0]
        if self._sent == self._waveform.length:
            if not self._payloads:
                out[:] = 0
                return len(out) if self._continuous else 0
            symbols = encode(self._payloads.popleft(), self._settings)
            self._waveform = Waveform(symbols, self._settings, self._samp_rate, self._preamble)
            self._sent = 0
            length = pmt.from_long(self._waveform.length)
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("packet_len"), length)
        count = min(len(out), self._waveform.length - self._sent)
        out[:count] = self._waveform.at(self._sent + np.arange(count, dtype=float))
        self._sent += count
        return count

    def _accept(self, message: Any) -> None:
        try:
            payload = _payload_of(message)
            check_payload(payload, self._settings)
            if len(self._payloads) >= _MOST_QUEUED:
                raise ValueError(f"{_MOST_QUEUED} are already waiting; send them less often")
            self._payloads.append(payload)
        except ValueError as error:
            self.logger.error(f"PDU not sent: {error}")


def _payload_of(message: Any) -> bytes:
    body = pmt.cdr(message) if pmt.is_pair(message) else message
    if pmt.is_symbol(body):
        return pmt.symbol_to_string(body).encode()
    if pmt.is_u8vector(body):
        return bytes(pmt.u8vector_elements(body))
    raise ValueError(f"it holds {pmt.write_string(body):.60}; send bytes or a string")
