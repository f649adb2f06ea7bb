# SPDX-License-Identifier: GPL-3.0-or-later
"""PSK and QAM signals from the textbook's formulas, and what a receiver made of them."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr
from gnuradio.differentiator.common.arrays import Floats, Samples
from scipy import signal

from .measure import noise, run_promptly

_LEVELS = np.array([-3, -1, 1, 3]) / np.sqrt(10)
CONSTELLATIONS = {
    "BPSK": np.array([1, -1]),
    "QPSK": np.exp(0.5j * np.pi * (np.arange(4) + 0.5)),
    "8PSK": np.exp(0.25j * np.pi * np.arange(8)),
    "16QAM": (_LEVELS[:, None] + 1j * _LEVELS).ravel(),
}
_FINE = 512  # points of a pulse's table in each symbol


def pulse_at(symbols: Floats, rolloff: float) -> Floats:
    """The root raised cosine, with an energy of 1."""
    t = symbols + 1e-7  # off its removable singularities
    top = np.sin(np.pi * t * (1 - rolloff)) + 4 * rolloff * t * np.cos(np.pi * t * (1 + rolloff))
    return top / (np.pi * t * (1 - (4 * rolloff * t) ** 2))


def _nearby(places: Floats, rolloff: float, step: float) -> tuple[Any, Floats]:
    """The whole numbers around each place, and the pulse at their distances times `step`."""
    span = 4 + 2.5 / rolloff
    table = pulse_at(np.arange(round((span + 3) * _FINE)) / _FINE, rolloff).astype(np.float32)
    reach = int(span / step) + 1
    around = np.rint(places).astype(int)[:, None] + np.arange(-reach, reach + 1)
    return around, table[np.rint(np.abs(around - places[:, None]) * (step * _FINE)).astype(int)]


def modulated(symbols: Samples, sps: float, rolloff: float, first: float, count: int) -> Samples:
    """`count` samples, with symbol k at the sample `first + k * sps`."""
    around, weights = _nearby((np.arange(count) - first) / sps, rolloff, 1)
    return np.einsum("nk,nk->n", np.r_[0, symbols, 0].take(around + 1, mode="clip"), weights)


def ideally_sampled(samples: Samples, times: Floats, sps: float, rolloff: float) -> Samples:
    around, weights = _nearby(times, rolloff, 1 / sps)
    return np.einsum("nk,nk->n", np.r_[0, samples, 0].take(around + 1, mode="clip"), weights) / sps


def with_noise(samples: Samples, sps: float, es_n0_db: float, rng: np.random.Generator) -> Samples:
    return samples + noise(rng, len(samples)) * np.sqrt(sps * 10 ** (-es_n0_db / 10))


def mer_db(received: Samples, sent: Samples) -> float:
    """At the one lag and gain that fit best, so a slipped symbol ruins it."""
    lag = np.argmax(np.abs(signal.correlate(received, sent))) - len(sent) + 1
    received = np.pad(received, len(sent))[len(sent) + lag :][: len(sent)]
    gain = np.vdot(sent, received) / np.vdot(sent, sent)
    return float(10 * np.log10(np.mean(np.abs(sent) ** 2) / np.var(received / gain - sent)))


def through(samples: Samples, *chain: Any, outputs: int = 1) -> list[Samples]:
    top, last = gr.top_block(), chain[-1]
    is_complex = chain[0].input_signature().sizeof_stream_item(0) == 8
    make = blocks.vector_source_c if is_complex else blocks.vector_source_f
    top.connect(make(samples.tolist()), *chain)
    sizes = map(last.output_signature().sizeof_stream_item, range(outputs))
    sinks = [blocks.vector_sink_c() if size == 8 else blocks.vector_sink_f() for size in sizes]
    for port, sink in enumerate(sinks):
        top.connect((last, port), sink)
    run_promptly(top)
    return [np.array(sink.data()) for sink in sinks]


def timing_scene(
    rng: np.random.Generator, points: Samples, sps: float, rolloff: float, es_n0_db: float
) -> tuple[Samples, Samples, float]:
    """Gives 3,000 symbols, their samples, and the MER that ideal sampling gets from those."""
    sent, first = rng.choice(points, 3000), rng.uniform(8, 9) * sps
    clean = modulated(sent, sps, rolloff, first, round((len(sent) + 16) * sps))
    samples = with_noise(clean * np.exp(2j * np.pi * rng.random()), sps, es_n0_db, rng)
    ideal = ideally_sampled(samples, first + sps * np.arange(len(sent)), sps, rolloff)
    return sent, samples, mer_db(ideal, sent)


def bursts(
    rng: np.random.Generator, sps: float, es_n0_db: float, gaps: tuple[int, int], clock: float
) -> tuple[list[Samples], Samples]:
    """30 of 120 QPSK symbols, each with its own timing and phase, and a clock within `clock`."""
    sent, pieces = [rng.choice(CONSTELLATIONS["QPSK"], 120) for _ in range(30)], []
    for symbols in sent:
        gap, own = rng.uniform(*gaps), sps * (1 + rng.uniform(-clock, clock))
        piece = modulated(symbols, own, 0.35, (gap - 5) * own, round((gap + 120) * own))
        pieces.append(piece * np.exp(2j * np.pi * rng.random()))
    return sent, with_noise(np.concatenate(pieces), sps, es_n0_db, rng)


def whole_bursts(received: Samples, sent: list[Samples]) -> int:
    def is_whole(symbols: Samples) -> bool:
        match = signal.correlate(received, symbols, "valid")
        place = np.argmax(np.abs(match))
        turned = received[place:][: len(symbols)] * np.conj(symbols * match[place])
        return bool(np.all(np.abs(np.angle(turned)) < np.pi / 4))

    return sum(map(is_whole, sent))
