# SPDX-License-Identifier: GPL-3.0-or-later
"""`fm --mode data` beside the stock discriminator, as Dire Wolf and multimon-ng judge them.

The noise is counted in 16 kHz. The deviation is 3 kHz, and 4.5 kHz for POCSAG. Stock is
`quadrature_demod_cf`, exactly tuned, behind whichever of six filters does best at each point. At
9600 baud, errors come from plain noise and not from slips, so there is little to gain.
"""

import io
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import soundfile
from gnuradio import analog, filter
from gnuradio.differentiator import cli
from gnuradio.differentiator.common.arrays import Floats, Samples, phasors
from scipy import signal

from .conditions import audio
from .measure import noise, table

RATE, NOISE_WIDTH, PACKETS = 48_000, 16e3, 100
STOCK_WIDTHS = [8e3, 10e3, 11e3, 12e3, 14e3, 17e3]

_PAUSE = RATE // 10
_TEXT = "N0CALL>APRS:{:03} The quick brown fox jumps over the lazy dog"

# ITU-R M.584.
_POCSAG_SYNC, _POCSAG_IDLE, _POCSAG_GENERATOR = 0x7CD215D8, 0x7A89C197, 0b11101101001
_POCSAG_BAUD, _POCSAG_PREAMBLE, _POCSAG_BATCH = 1200, 576, 16


@dataclass(frozen=True)
class Mode:
    message: Callable[[int], Floats]  # of the packet with that number, with a peak of 1
    deviation: float
    audio_rate: int
    count: Callable[[Path], int]  # the different packets in a WAV


@cache
def ax25(baud: int, number: int) -> Floats:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        words = ["gen_packets", "-B", str(baud), "-r", str(RATE), "-o", file.name, "-"]
        subprocess.run(words, input=_TEXT.format(number).encode(), capture_output=True, check=True)
        sound = np.trim_zeros(soundfile.read(file.name)[0])
    return sound / np.abs(sound).max()


def count_ax25(baud: int, wav: Path) -> int:
    printed = subprocess.run(["atest", "-B", str(baud), wav], capture_output=True).stdout
    return len(set(re.findall(rb"APRS:(\d+) The quick brown fox jumps over the lazy dog", printed)))


def pocsag(number: int) -> Floats:
    text = "".join(f"{byte:07b}"[::-1] for byte in f"{number:03} The quick brown fox".encode())
    parts = [int("1" + text[k : k + 20].ljust(20, "0"), 2) for k in range(0, len(text), 20)]
    words = [_codeword(each) for each in [(1000 + number) << 2 | 3, *parts]]
    words = [_POCSAG_SYNC, *words, *[_POCSAG_IDLE] * (_POCSAG_BATCH - len(words))]
    bits = "10" * (_POCSAG_PREAMBLE // 2) + "".join(f"{word:032b}" for word in words)
    levels = np.repeat([1.0 - 2 * int(bit) for bit in bits], RATE // _POCSAG_BAUD)
    return signal.lfilter(signal.firwin(41, 2 * _POCSAG_BAUD, fs=RATE), 1, levels)


def _codeword(information: int) -> int:
    """21 bits, their BCH(31, 21) check bits, and even parity."""
    remainder = information << 10
    while remainder.bit_length() > 10:
        remainder ^= _POCSAG_GENERATOR << remainder.bit_length() - 11
    word = information << 10 | remainder
    return word << 1 | word.bit_count() % 2


def count_pocsag(wav: Path) -> int:
    samples = soundfile.read(wav, dtype="int16")[0].tobytes()
    words = ["multimon-ng", "-t", "raw", "-a", "POCSAG1200", "-"]
    printed = subprocess.run(words, input=samples, capture_output=True, check=True).stdout
    return len(set(re.findall(rb"Alpha: +(\d{3}) The quick brown fox", printed)))


MODES = {
    "AFSK1200": Mode(partial(ax25, 1200), 3e3, RATE, partial(count_ax25, 1200)),
    "9600 baud": Mode(partial(ax25, 9600), 3e3, RATE, partial(count_ax25, 9600)),
    "POCSAG1200": Mode(pocsag, 4.5e3, 22_050, count_pocsag),
}


def on_the_air(mode: Mode, ratio_db: float, mistuning: float = 0, count: int = PACKETS) -> Samples:
    """The carrier is off between packets."""
    rng, bursts = np.random.default_rng(0), []
    for number in range(count):
        hertz = mode.deviation * np.pad(mode.message(number), RATE // 200) + mistuning
        bursts.append(np.pad(phasors(np.cumsum(hertz) / RATE + rng.random()), _PAUSE // 2))
    samples = np.concatenate(bursts)
    size = 10 ** (-ratio_db / 20) * (RATE / NOISE_WIDTH) ** 0.5
    return (samples + size * noise(rng, len(samples))).astype(np.complex64)


def ours(mode: Mode, samples: Samples, *options: str) -> int:
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()) as said:
        recording, wav = Path(folder, "packets.cf32"), Path(folder, "data.wav")
        samples.astype(np.complex64).tofile(recording)
        words = ["fm", str(recording), "--samp-rate", str(RATE), "--mode", "data", "-o", str(wav)]
        if cli.main([*words, "--audio-rate", str(mode.audio_rate), *options]):
            raise RuntimeError(said.getvalue())
        return mode.count(wav)


def stock(mode: Mode, samples: Samples) -> int:
    """With whichever of the channel filters does best."""
    counts = []
    for width in STOCK_WIDTHS:
        channel = filter.fir_filter_ccf(1, filter.firdes.low_pass(1, RATE, width / 2, 2e3))
        (steps,) = audio(samples, [channel, analog.quadrature_demod_cf(1 / np.pi)])
        with tempfile.NamedTemporaryFile(suffix=".wav") as wav:
            sound = np.clip(signal.resample_poly(steps, mode.audio_rate, RATE), -1, 1)
            soundfile.write(wav.name, sound, mode.audio_rate)
            counts.append(mode.count(Path(wav.name)))
    return max(counts)


def rows(ratios_db: range) -> Iterator[list[object]]:
    for name, mode in MODES.items():
        signals = [on_the_air(mode, each) for each in ratios_db]
        yield [f"{name}, ours", *(ours(mode, each) for each in signals)]
        yield [f"{name}, stock", *(stock(mode, each) for each in signals)]


def main() -> None:
    ratios_db = range(2, 10)
    table(f"Packets of {PACKETS}", ["Carrier to noise (dB)", *map(str, ratios_db)], rows(ratios_db))
