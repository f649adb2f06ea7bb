# SPDX-License-Identifier: GPL-3.0-or-later
"""FSK transmitters and scenes, from their definitions. Frequencies are in symbol rates."""

from dataclasses import dataclass, replace

import numpy as np
from gnuradio.differentiator.common.arrays import Floats, Samples
from gnuradio.differentiator.fsk import Link
from scipy import ndimage, signal

from .measure import noise

WORD = "2dd42dd4"

_FINE = 16  # the least samples in a symbol, before the receiver's own filter
_DIBIT_LEVELS = np.array([1, 3, -1, -3]) / 3


@dataclass(frozen=True)
class Radio:
    """`bt` may be "rrc", for DMR's root-raised-cosine pulse. `drift` is over the whole burst."""

    deviation: float = 0.25
    bt: float | str | None = 0.5
    levels: int = 2
    carrier: float = 0.0
    clock: float = 0.0
    drift: float = 0.0

    def send(self, data: bytes, sps: float, delay: float = 0.0) -> Samples:
        """The first symbol starts `delay` samples in, and the last ends with the samples."""
        bits = np.unpackbits(np.frombuffer(data, np.uint8))
        levels = 2.0 * bits - 1 if self.levels == 2 else _DIBIT_LEVELS[2 * bits[::2] + bits[1::2]]
        factor = int(np.ceil(_FINE / sps))
        period = sps / (1 + self.clock)
        count = int(np.ceil(len(levels) * period + delay))
        symbols = (np.arange(count * factor) / factor - delay) / period
        phase = np.r_[0, np.cumsum(self._shaped(levels))] / (4 * _FINE) * period / sps
        turns = self.deviation * np.interp(symbols * 4 * _FINE, np.arange(len(phase)), phase)
        turns += (
            (self.carrier + self.drift * (symbols / len(levels) - 1) / 2) * symbols * period / sps
        )
        fine = np.exp(2j * np.pi * turns) * (symbols >= 0)
        return (signal.resample_poly(fine, 1, factor) if factor > 1 else fine).astype(np.complex64)

    def _shaped(self, levels: Floats) -> Floats:
        per_symbol = 4 * _FINE
        steps = np.repeat(levels, per_symbol)
        if self.bt is None:
            return steps
        if self.bt == "rrc":
            padded = np.pad(steps, 16 * per_symbol)
            rates = np.fft.rfftfreq(len(padded), 1 / per_symbol)
            response = np.cos(np.pi / 2 * np.clip((rates - 0.4) / 0.2, 0, 1))
            spectrum = np.fft.rfft(padded) * response / np.sinc(np.minimum(rates, 0.6))
            return np.fft.irfft(spectrum, len(padded))[16 * per_symbol : -16 * per_symbol]
        width = np.sqrt(np.log(2)) / (2 * np.pi * float(self.bt))
        return ndimage.gaussian_filter1d(steps, width * per_symbol, mode="constant")

    def detuned(self, rng: np.random.Generator, is_rough: bool = False) -> "Radio":
        """A rough one is off by all that the receiver allows, and any other only by its carrier."""
        if not is_rough:
            return replace(self, carrier=rng.uniform(-0.25, 0.25))
        return replace(
            self,
            carrier=rng.uniform(-1, 1) * max(0.25, self.deviation),
            deviation=self.deviation * rng.uniform(0.8, 1.2),
            clock=rng.uniform(-0.01, 0.01),
        )

    def is_measured_by(self, link: Link, symbol_rate: float) -> bool:
        """To 3% in the symbol rate, and 20% in the deviation."""
        return (
            link.levels == self.levels
            and abs(link.symbol_rate / symbol_rate - 1) < 0.03
            and abs(link.deviation / symbol_rate / self.deviation - 1) < 0.2
        )


# Each with the Eb/N0, in dB, at which nine packets in ten must come.
TARGETS = {
    "GMSK, BT 0.5": (Radio(), 9),
    "GMSK, BT 0.3": (Radio(bt=0.3), 9),
    "Index 1, BT 0.5": (Radio(0.5), 11),
    "Index 4, no shaping": (Radio(2, None), 12),
}


def with_noise(samples: Samples, sps: float, es_n0_db: float, rng: np.random.Generator) -> Samples:
    """For a signal whose amplitude is 1."""
    size = np.float32(np.sqrt(sps / 10 ** (es_n0_db / 10)))
    return samples.astype(np.complex64) + size * noise(rng, len(samples))


def packets(
    radio: Radio,
    count: int,
    sps: float,
    es_n0_db: float,
    seed: int = 0,
    is_rough: bool = False,
    preamble: int = 4,
    word: str = WORD,
) -> tuple[Samples, list[bytes]]:
    """Bursts with 24 bytes after the word, and noise between them. Each is detuned afresh."""
    rng = np.random.default_rng(seed)
    payloads, pieces = [rng.bytes(24) for _ in range(count)], []
    lead = (b"\xaa" if radio.levels == 2 else b"\x77") * preamble + bytes.fromhex(word)
    for payload in payloads:
        burst = radio.detuned(rng, is_rough).send(
            lead + payload + lead[:1], sps, rng.uniform(0, sps)
        )
        gap = round(sps * rng.uniform(40, 100))
        pieces.append(np.pad(burst * np.exp(2j * np.pi * rng.random()), gap))
    return with_noise(np.concatenate(pieces), sps, es_n0_db, rng), payloads


def random_scene(rng: np.random.Generator) -> tuple[Radio, Samples, float]:
    """One to four bursts of two levels, anywhere in the band. Gives the samples a symbol too."""
    deviation, spare = np.exp(rng.uniform(np.log([0.16, 1.6]), np.log([8, 40])))
    radio = Radio(deviation, [0.3, 0.5, 1, None][rng.integers(4)])
    sps = spare * (2 * deviation + 1)
    es_n0_db = rng.uniform(15, 35) + 10 * np.log10(2 * deviation + 1)
    samples, _ = packets(radio, rng.integers(1, 5), sps, es_n0_db, rng.integers(1 << 30))
    offset = rng.uniform(-0.4, 0.4) * (1 - 1.6 / spare)
    turned = samples * np.exp(2j * np.pi * offset * np.arange(len(samples)))
    return radio, turned.astype(np.complex64), sps
