# SPDX-License-Identifier: GPL-3.0-or-later
"""The FM receivers' defaults beside stock's best filter, in scenes that are drawn at random.

Each lasts 2 s. Stock is behind whichever of four or six filters does best in that scene. Audio is
scored by its mono SINAD, and data by its count of errors, where 3 dB is twice as many.

| Trouble | Share of scenes | Range |
|---|---|---|
| Noise | All | 5 to 55 dB of carrier to noise |
| A neighbour: voice, a pager or a carrier | 50% | -20 to +30 dB, at 100-300 kHz, or 7-25 kHz |
| Another of those on the channel | 15% | -30 to -10 dB |
| Mistuning | 30% | Up to 20 kHz for broadcast, or 3 kHz |
| An echo | 30% | 0.1 to 0.7, at 1 to 30 us, still or turning at up to 3 Hz |
| Rayleigh fading | 30% | 1 to 30 Hz |
| A DC spike | 30% | -30 to 0 dB |
| I/Q imbalance | 30% | An image at -45 to -20 dB |
| Impulses | 30% | 5 to 100 a second, of one sample at +10 to +35 dB |
| A step in the gain | 30% | 3 to 20 dB, either way |
"""

import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from gnuradio import analog, blocks, filter, gr
from gnuradio.differentiator import nbfm_receiver, wbfm_receiver
from gnuradio.differentiator.common.arrays import Floats, Samples, phasors
from gnuradio.differentiator.fm import AUDIO_RATE, bench
from scipy import ndimage, signal

from .conditions import BROADCAST, NARROWBAND, Condition, Service, through
from .measure import run_promptly, table

SEEDS = range(90_000, 90_300)
SECONDS, SETTLING = 2, AUDIO_RATE // 2
CHANCE = 0.3  # of each trouble
LEAST_ERROR_RATE = 0.002  # added to each, so that one error against none is no great loss
MODEMS = [(1200, 4.5e3), (4800, 2.4e3), (9600, 3e3)]  # baud, and deviation


@dataclass(frozen=True)
class Ranges:
    """In Hz. The ranges that all services share are in `draw`."""

    service: Service
    offset: float
    mistuning: float
    neighbour: tuple[float, float]
    stock_widths: list[float]


_NARROW = Ranges(NARROWBAND, 20e3, 3e3, (7e3, 25e3), [7e3, 9e3, 11e3, 13e3, 16e3, 20e3])
RANGES = {
    "broadcast": Ranges(BROADCAST, 100e3, 20e3, (100e3, 300e3), [140e3, 180e3, 220e3, 260e3]),
    "voice": _NARROW,
    "data": _NARROW,
}


def draw(kind: str, seed: int) -> dict[str, Any]:
    """Powers are in dB against the wanted signal's."""
    ranges, rng = RANGES[kind], np.random.default_rng(seed)
    between, side = rng.uniform, rng.choice([-1, 1])
    troubles = {
        "offset": between(-1, 1) * ranges.offset,
        "mistuning": between(-1, 1) * ranges.mistuning,
        "echo": (between(0.1, 0.7), between(1e-6, 30e-6), rng.choice([0, between(0, 3)])),
        "doppler": between(1, 30),
        "spike_db": between(-30, 0),
        "image_db": between(-45, -20),
        "impulses": (between(5, 100), between(10, 35)),  # in a second, and their power
        "gain_step_db": side * between(3, 20),
    }
    others = {
        "neighbour": (side * between(*ranges.neighbour), between(-20, 30)),
        "on_channel": (between(-0.3, 0.3) * ranges.mistuning, between(-30, -10)),
    }
    scene: dict[str, Any] = {"carrier_to_noise_db": between(5, 55)}
    scene |= {name: value for name, value in troubles.items() if rng.random() < CHANCE}
    for (name, where), chance in zip(others.items(), (0.5, 0.15), strict=True):
        if rng.random() < chance:
            scene[name] = (*where, str(rng.choice(["voice", "pager", "carrier"])))
    if kind == "voice":
        scene["deviation"] = rng.choice([2.5e3, 5e3])
    if kind == "data":
        scene["baud"], scene["deviation"] = MODEMS[rng.integers(len(MODEMS))]
    return scene


def _bits(baud: int, seed: int) -> Floats:
    """At 48 kHz, as +1 and -1."""
    bits = np.random.default_rng(seed).choice([-1.0, 1.0], SECONDS * baud)
    return np.repeat(bits, AUDIO_RATE // baud)


def _fsk(bits: Floats, baud: int, deviation: float, rate: float) -> Samples:
    shaped = ndimage.gaussian_filter1d(bits, 0.2 * AUDIO_RATE / baud, mode="wrap")
    return bench.modulated(deviation * shaped, AUDIO_RATE, rate)


def _other_signal(service: Service, kind: str, seed: int) -> Samples:
    if kind == "voice":
        return service.transmit(bench.speech(SECONDS, service.band, seed), seed)
    deviation = 4.5e3 if kind == "pager" else 0
    return _fsk(_bits(1200, seed), 1200, deviation, service.rate)


def transmit(kind: str, scene: dict[str, Any], seed: int) -> tuple[Floats, Samples]:
    """Gives the message, and what the radio makes of it."""
    service, rng = RANGES[kind].service, np.random.default_rng(seed + 1)
    message = bench.speech(SECONDS, service.band, seed)
    if kind == "data":
        message = _bits(scene["baud"], seed)
        sent = _fsk(message, scene["baud"], scene["deviation"], service.rate)
    elif kind == "voice":
        sent = bench.modulated(scene["deviation"] * message, AUDIO_RATE, service.rate)
    else:
        sent = service.transmit(message, seed)
    path = Condition(**{key: scene[key] for key in scene.keys() & vars(Condition())})
    samples = through(service, replace(path, neighbour=None), sent, seed)
    t = np.arange(len(samples)) / service.rate
    for distance, power_db, other in (
        scene[each] for each in ("neighbour", "on_channel") if each in scene
    ):
        added = _other_signal(service, other, rng.integers(1 << 30)) * phasors(distance * t)
        samples += 10 ** (power_db / 20) * added
    if "impulses" in scene:
        count = round(scene["impulses"][0] * SECONDS)
        size = 10 ** (scene["impulses"][1] / 20)
        samples[rng.integers(len(t), size=count)] += size * phasors(rng.random(count))
    samples *= phasors(scene.get("offset", 0) * t)
    samples += 10 ** (scene.get("image_db", -np.inf) / 20) * np.conj(samples)
    samples += 10 ** (scene.get("spike_db", -np.inf) / 20) * np.exp(2j * np.pi * rng.random())
    samples[t > rng.uniform(0.3, 0.8) * SECONDS] *= 10 ** (scene.get("gain_step_db", 0) / 20)
    return message, samples


def ours(kind: str, scene: dict[str, Any], **options: Any) -> list[Any]:
    """The squelch is on wherever the signal stays well above it."""
    rate, offset = RANGES[kind].service.rate, scene.get("offset", 0)
    if kind == "broadcast":
        return [wbfm_receiver(rate, offset, **options)]
    if scene["carrier_to_noise_db"] < 15 or "doppler" in scene:
        options["squelch_db"] = None
    return [
        nbfm_receiver(rate, offset, discriminator=kind == "data", remove_ctcss=False, **options)
    ]


def stock(kind: str, scene: dict[str, Any], width: float) -> list[Any]:
    rate, offset = RANGES[kind].service.rate, scene.get("offset", 0)
    step, skirt = (4, 40e3) if kind == "broadcast" else (2, 2e3)
    taps = filter.firdes.low_pass(1, rate, width / 2, skirt)
    receivers: dict[str, Callable[[], Any]] = {
        "broadcast": lambda: analog.wfm_rcv_pll(240e3, 5, 75e-6),
        "voice": lambda: analog.nbfm_rx(AUDIO_RATE, AUDIO_RATE),
        "data": lambda: analog.quadrature_demod_cf(1),
    }
    return [filter.freq_xlating_fir_filter_ccf(step, taps, offset, rate), receivers[kind]()]


def heard(kind: str, samples: Samples, chain: list[Any]) -> Floats:
    """The mono audio, or the data output."""
    with tempfile.TemporaryDirectory() as folder:
        samples.tofile(f"{folder}/in")
        top, ports = gr.top_block(), range(chain[-1].output_signature().max_streams())
        top.connect(blocks.file_source(gr.sizeof_gr_complex, f"{folder}/in"), *chain)
        for port in ports:
            top.connect((chain[-1], port), blocks.file_sink(gr.sizeof_float, f"{folder}/{port}"))
        run_promptly(top)
        outputs = [np.fromfile(f"{folder}/{port}", np.float32) for port in ports]
    shortest = min(map(len, outputs))
    return outputs[-1] if kind == "data" else np.mean([each[:shortest] for each in outputs], axis=0)


def score_db(kind: str, scene: dict[str, Any], message: Floats, output: Floats) -> float:
    """The SINAD, but no less than 0. For data, it is how far the error rate is under a half."""
    output = output - output.mean()
    late = np.argmax(np.abs(signal.correlate(output, message[: len(output) - 2000], "valid")))
    if kind != "data":
        band = RANGES[kind].service.band
        with np.errstate(invalid="ignore"):
            sinad = bench.message_sinad_db(output[late + SETTLING :], message[SETTLING:], band)
        return float(np.fmax(sinad, 0))
    per_bit, count = AUDIO_RATE // scene["baud"], len(message) - SETTLING - 2400
    sums = output[late + SETTLING :][:count].reshape(-1, per_bit).sum(axis=1)
    errors = np.mean(sums * message[SETTLING:][:count:per_bit] <= 0)
    return float(10 * np.log10(0.5 / (errors + LEAST_ERROR_RATE)))


def scores(kind: str, scene: dict[str, Any], seed: int) -> tuple[float, float]:
    """Ours, and stock's best."""
    message, samples = transmit(kind, scene, seed)
    chains = [ours(kind, scene), *(stock(kind, scene, each) for each in RANGES[kind].stock_widths)]
    first, *others = (score_db(kind, scene, message, heard(kind, samples, each)) for each in chains)
    return first, max(others)


def described(scene: dict[str, Any]) -> str:
    def short(value: Any) -> str:
        if isinstance(value, tuple):
            return " ".join(map(short, value))
        return value if isinstance(value, str) else f"{float(f'{value:.2g}'):g}"

    return ", ".join(f"{name} {short(value)}" for name, value in scene.items())


def main() -> None:
    totals, worst = [], []
    for kind in RANGES:
        drawn = [draw(kind, seed) for seed in SEEDS]
        with ProcessPoolExecutor() as pool:
            results = np.array(list(pool.map(partial(scores, kind), drawn, SEEDS)))
        leads = results[:, 0] - results[:, 1]
        counts = [np.sum(leads > 3), np.sum(leads < -3), np.sum(leads < -10)]
        totals.append([kind, f"{leads.mean():+.1f}", *counts, f"{leads.min():+.1f}"])
        for k in np.argsort(leads)[:5]:
            figures = (f"{each:.1f}" for each in results[k])
            worst.append([kind, SEEDS[k], *figures, described(drawn[k])])
    heads = [
        "Mean lead (dB)",
        "Over 3 dB ahead",
        "Over 3 dB behind",
        "Over 10 dB behind",
        "Worst (dB)",
    ]
    table(f"{len(SEEDS)} scenes of each kind", ["Kind", *heads], totals)
    table("The worst", ["Kind", "Seed", "Ours (dB)", "Stock (dB)", "Scene"], worst)
