# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol Timing and Carrier Frequency beside the stock loops and liquid-dsp's `symsync`.

MER is the recovered symbols' power over their error's. The signal is QPSK at four samples a symbol,
and each peer gets the best of four loop bandwidths in each row. The random scenes have BPSK to
16QAM, roll-offs from 0.1 to 1, Es/N0 from 3 to 25 dB, and levels from 0.001 to 300.
"""

import ctypes
import tempfile
import time
from collections.abc import Callable, Iterator
from ctypes import c_float, c_int, c_uint, c_void_p
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, filter, gr
from gnuradio.differentiator import carrier_frequency_cc, symbol_timing_cc
from gnuradio.differentiator.common.arrays import Floats, Samples

from . import psk
from .measure import against_goal, race, report, run_promptly, table

SPS = 4
QPSK = psk.CONSTELLATIONS["QPSK"]
LOOP_BANDWIDTHS = 0.003, 0.01, 0.03, 0.1  # a peer gets the best of these in each row
SETTLING = 1000  # symbols that are left out of every MER
_LIQUID_RRC = 9  # LIQUID_FIRFILT_RRC


def stock_timing(rolloff: float, loop: float, arms: int = 32) -> list[Any]:
    """Its matched filter is the polyphase one inside it."""
    taps = filter.firdes.root_raised_cosine(arms, arms * SPS, 1, rolloff, 11 * arms * SPS)
    detector, points = digital.TED_SIGNAL_TIMES_SLOPE_ML, digital.constellation_qpsk().base()
    settings = SPS, loop, 1, 1, 0.015 * SPS, 1, points, digital.IR_PFB_MF, arms, taps
    return [digital.symbol_sync_cc(detector, *settings)]


def stock_filter_and_timing() -> list[Any]:
    taps = filter.firdes.root_raised_cosine(1, SPS, 1, 0.35, 11 * SPS)
    return [filter.fir_filter_ccf(1, taps), digital.symbol_sync_cc(digital.TED_GARDNER, SPS, 0.01)]


def stock_carrier(loop: float) -> list[Any]:
    return [digital.fll_band_edge_cc(SPS, 0.35, 11 * SPS + 1, loop)]


def liquid_symbols(samples: Samples, rolloff: float, loop: float) -> Samples:
    liquid = ctypes.CDLL("libliquid.so")
    liquid.symsync_crcf_create_rnyquist.restype = c_void_p
    made = c_void_p(
        liquid.symsync_crcf_create_rnyquist(c_int(_LIQUID_RRC), SPS, 6, c_float(rolloff), 32)
    )
    liquid.symsync_crcf_set_lf_bw(made, c_float(loop))
    given, count = samples.astype(np.complex64), c_uint()
    symbols = np.zeros(16 * len(given), np.complex64)  # a loop that is unstable gives too many
    arrays = c_void_p(given.ctypes.data), len(given), c_void_p(symbols.ctypes.data)
    liquid.symsync_crcf_execute(made, *arrays, ctypes.byref(count))
    liquid.symsync_crcf_destroy(made)
    return np.nan_to_num(symbols[: count.value])


def best_of_each(samples: Samples, rolloff: float, score: Callable[[Samples], float]) -> Floats:
    """Ours, stock's and liquid-dsp's."""
    (ours,) = psk.through(samples, symbol_timing_cc(SPS, rolloff))
    stock = (psk.through(samples, *stock_timing(rolloff, each))[0] for each in LOOP_BANDWIDTHS)
    liquid = (liquid_symbols(samples, rolloff, each) for each in LOOP_BANDWIDTHS)
    return np.array([score(ours), max(map(score, stock)), max(map(score, liquid))])


def timing_rows(rng: np.random.Generator) -> Iterator[list[str]]:
    for label, level, rolloff, es_n0_db, clock in [
        ("15 dB", 1, 0.35, 15, 1),
        ("3 dB", 1, 0.35, 3, 1),
        ("A level of 0.01", 0.01, 0.35, 15, 1),
        ("A level of 10", 10, 0.35, 15, 1),
        ("A roll-off of 0.1", 1, 0.1, 15, 1),
        ("A clock 1% off", 1, 0.35, 15, 1.01),
    ]:
        losses = []
        for _ in range(5):
            sent, samples, _ = psk.timing_scene(rng, QPSK, SPS * clock, rolloff, es_n0_db)
            score = partial(psk.mer_db, sent=sent[SETTLING:-20])
            losses.append(es_n0_db - best_of_each(level * samples, rolloff, score))
        yield [label, *(f"{each:.1f}" if each < 10 else "lost" for each in np.median(losses, 0))]
    sent_bursts, samples = psk.bursts(rng, SPS, 12, (100, 500), 0)
    whole = best_of_each(samples, 0.35, partial(psk.whole_bursts, sent=sent_bursts))
    yield ["Bursts of 120 symbols at 12 dB, whole", *(f"{each} of 30" for each in whole)]


def worst_random_loss(rng: np.random.Generator, scenes: int) -> float:
    def loss() -> float:
        points = list(psk.CONSTELLATIONS.values())[rng.integers(4)]
        sps, rolloff, level = np.exp(rng.uniform(*np.log(np.array([[2, 0.1, 1e-3], [20, 1, 300]]))))
        true_sps = sps * rng.uniform(0.99, 1.01)
        sent, samples, ideal = psk.timing_scene(rng, points, true_sps, rolloff, rng.uniform(3, 25))
        (symbols,) = psk.through(level * samples, symbol_timing_cc(sps, rolloff))
        return ideal - psk.mer_db(symbols, sent)

    return max(loss() for _ in range(scenes))


def carrier_rows(rng: np.random.Generator) -> Iterator[list[str]]:
    def errors(samples: Samples, offset: float, chain: list[Any], scale: float) -> Floats:
        outputs = chain[0].output_signature().max_streams()
        return scale * psk.through(samples, *chain, outputs=outputs)[1] - offset

    def rms(trials: Floats) -> Floats:
        stretches = trials[:, 1000 * SPS : 1100 * SPS], trials[:, 6000 * SPS :]
        return np.sqrt([np.mean(each**2) for each in stretches])

    for es_n0_db, level in (10, 1), (3, 1), (10, 0.05):
        trials = []
        for offset in rng.uniform(-1, 1, 20):
            clean = psk.modulated(rng.choice(QPSK, 8000), SPS, 0.35, 0, 8000 * SPS)
            turned = clean * np.exp(2j * np.pi * offset / SPS * np.arange(len(clean)))
            each = partial(errors, level * psk.with_noise(turned, SPS, es_n0_db, rng), offset)
            stock = (each(stock_carrier(loop), -SPS / (2 * np.pi)) for loop in LOOP_BANDWIDTHS)
            trials.append([each([carrier_frequency_cc(SPS, 1.35, 1)], 1), *stock])
        ours, *loops = map(rms, np.swapaxes(trials, 0, 1))
        figures = (*ours, *np.min(loops, axis=0))
        yield [f"{es_n0_db} dB, at a level of {level}", *(f"{each:.3f}" for each in figures)]


def cost_rows(rng: np.random.Generator) -> Iterator[list[str]]:
    clean = np.tile(psk.modulated(rng.choice(QPSK, 10_000), SPS, 0.35, 0, 10_000 * SPS), 200)
    with tempfile.NamedTemporaryFile() as file:
        psk.with_noise(clean, SPS, 15, rng).astype(np.complex64).tofile(file.name)

        def run(make: Callable[[], list[Any]]) -> float:
            top = gr.top_block()
            top.connect(blocks.file_source(8, file.name), *make(), blocks.null_sink(8))
            run_promptly(top)
            return len(clean)

        def timing() -> list[Any]:
            return [symbol_timing_cc(SPS)]

        def carrier() -> list[Any]:
            return [carrier_frequency_cc(SPS, 1.35, 1)]

        races: list[tuple[str, Any, Any, float]] = [
            ("A matched filter and Symbol Sync", timing, stock_filter_and_timing, 3),
            ("Symbol Sync with its own filter", timing, partial(stock_timing, 0.35, 0.01), 3),
            ("FLL Band-Edge", carrier, partial(stock_carrier, 0.01), 8),
        ]
        for peer, ours, stock, goal in races:
            works = {"ours": partial(run, ours), "stock": partial(run, stock)}
            taken = race(works, rounds=3, clock=time.process_time)
            times = (f"{1e9 * each:.1f}" for each in taken.values())
            yield [peer, *times, *against_goal(taken["stock"] / taken["ours"], goal)]


def main() -> None:
    rng = np.random.default_rng(0)
    heads = ["QPSK", "Ours", "Symbol Sync", "symsync"]
    table("Timing: MER below Es/N0 (dB)", heads, timing_rows(rng))
    report(f"\nThe worst loss in 200 random scenes: {worst_random_loss(rng, 200):.2f} dB")
    heads = ["Es/N0", "Ours at 1,000", "After 6,000", "FLL at 1,000", "After 6,000"]
    table(
        "Carrier: rms error in symbol rates, by symbols since the start", heads, carrier_rows(rng)
    )
    heads = ["Stock", "Ours (ns)", "Stock (ns)", "Ratio", "Goal"]
    table("Processor time for a sample, with the file source", heads, cost_rows(rng))
