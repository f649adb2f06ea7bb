# SPDX-License-Identifier: GPL-3.0-or-later
"""The FSK receiver, on arrays."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from .._native import fsk_receiver
from ..chain.limits import check_offset
from ..common.arrays import Floats, Samples
from .channel import Channel
from .framing import Framing
from .link import Link
from .packet import Packet
from .pulses import pulse_and_smoothing

_INTERPOLATOR_TAPS, _INTERPOLATOR_PHASES, _INTERPOLATOR_BETA = 8, 16, 4.0


class Demodulator:
    """Finds the packets in a `Channel`'s output. Their places are in samples of its input."""

    def __init__(self, samp_rate: float, link: Link, framing: Framing) -> None:
        channel, rate = Channel(samp_rate, link), link.symbol_rate
        sps = channel.sps
        self._symbol_rate, self._sps, self._scale = rate, sps, samp_rate / (sps * rate)
        self._noise_bandwidth = channel.noise_bandwidth / rate
        self._has_length = (framing.length, framing.length_byte) != (None, None)
        pulse, smoothing = pulse_and_smoothing(link, sps)
        self._settings = {
            "levels": int(link.levels),
            "deviation": link.deviation / rate,
            "max_offset": link.max_offset / rate,
            "noise_bandwidth": self._noise_bandwidth,
            "pulse": pulse.tolist(),
            "smoothing": smoothing.tolist(),
            "interpolator": _interpolator(),
            "word": framing.word_as_tones(link.levels),
            "most_errors": framing.sync_errors,
            "length": framing.length,
            "length_at": framing.length_byte,
            "piece_length": framing.piece_length,
        }
        self.reset()

    def reset(self) -> None:
        self._kernel, self.count = fsk_receiver(**self._settings), 0

    def position(self, index: int) -> float:
        """In the input, of one of the samples that are pushed next."""
        return (self.count + index) * self._scale

    def push(self, samples: Samples) -> list[Packet]:
        self.count += len(samples)
        return list(map(self._packet, self._kernel(samples)))

    def finish(self) -> list[Packet]:
        return list(map(self._packet, self._kernel.finish()))

    def _packet(self, found: dict[str, Any]) -> Packet:
        ratio = self._noise_bandwidth * found["signal"] / max(found["noise"], 1e-300)
        return Packet(
            payload=found["payload"],
            bits=found["bits"],
            first_sample=found["start"] * self._scale,
            last_sample=found["end"] * self._scale,
            snr_db=10 * math.log10(max(ratio, 1e-3)),
            carrier_offset=found["carrier"] * self._symbol_rate,
            symbol_rate=self._symbol_rate / (1 + found["clock"]),
            deviation=found["deviation"] * self._symbol_rate,
            sync_errors=found["word_errors"],
            cut_off=found["is_cut_off"] or (self._has_length and self._is_past(found["end"])),
            continues=found["goes_on"],
        )

    def _is_past(self, end: float) -> bool:
        """Whether most of the last symbol lies beyond the input."""
        return end > self.count + 0.75 * self._sps


class Receiver:
    """Takes complex samples in pieces of any size, and gives the packets that they complete.

    Args:
        samp_rate: In Hz, at least twice the symbol rate.
        framing: None gives whole bursts.
        offset: Where the signal is, in Hz from the input's centre.
    """

    def __init__(
        self, samp_rate: float, link: Link, framing: Framing | None = None, offset: float = 0.0
    ) -> None:
        self._channel = Channel(samp_rate, link)
        self._demodulator = Demodulator(samp_rate, link, framing or Framing())
        self._samp_rate, self._offset, self._count = samp_rate, check_offset(offset, samp_rate), 0
        self._channel.tune(self._offset)

    def push(self, samples: Samples) -> list[Packet]:
        self._count += len(samples)
        (tuned,) = self._channel(np.array(samples, np.complex64))
        return self._tuned(self._demodulator.push(tuned))

    def finish(self) -> list[Packet]:
        """Gives what is left at the end of the input."""
        ((rate, lookahead),) = self._channel.outputs
        silence = np.zeros(math.ceil(2 * lookahead * self._samp_rate), np.complex64)
        due = round(self._count * rate / self._samp_rate) - self._demodulator.count
        (tuned,) = self._channel(silence)
        return self._tuned(self._demodulator.push(tuned[:due]) + self._demodulator.finish())

    def _tuned(self, packets: list[Packet]) -> list[Packet]:
        return [replace(each, offset=self._offset) for each in packets]


def _interpolator() -> Floats:
    """A windowed sinc for each fraction of a sample."""
    reach = _INTERPOLATOR_TAPS // 2
    times = np.arange(1 - reach, reach + 1) - np.linspace(0, 1, _INTERPOLATOR_PHASES + 1)[:, None]
    rows = np.sinc(times) * special.i0(_INTERPOLATOR_BETA * np.sqrt(1 - (times / reach) ** 2))
    return rows / rows.sum(axis=1, keepdims=True)
