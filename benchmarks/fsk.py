# SPDX-License-Identifier: GPL-3.0-or-later
"""The FSK Receiver beside the best chain of stock blocks.

Each point has 200 packets, with the carrier off by up to a quarter of the symbol rate. A rough
radio's is off by up to a deviation, its deviation by 20% and its clock by 1%. Stock is a filter, a
discriminator, a moving average, Symbol Sync and a slicer, with the best of 24 settings at each
point. The survey is right if it has the levels, the symbol rate to 3% and the deviation to 20%.
"""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, filter, gr
from gnuradio.differentiator import fsk, fsk_receiver
from gnuradio.differentiator.common.arrays import Samples

from .fsk_signals import TARGETS, WORD, Radio, packets, random_scene
from .measure import against_goal, noise, race, report, run_promptly, table

SYMBOL_RATE, SPS, PACKETS = 10e3, 16, 200
RADIO_RATE = 2.4e6


def stock_chain(
    radio: Radio, sps: int, margin: float, average: float, loop: float, blocks_dc: bool
) -> list[Any]:
    """A channel filter, a discriminator, a moving average, Symbol Sync and a slicer."""
    taps = filter.firdes.low_pass(1, sps, radio.deviation + margin, 0.5)
    length = round(average * SPS)
    return [
        filter.fft_filter_ccf(sps // SPS, taps),
        analog.quadrature_demod_cf(SPS / (2 * np.pi * radio.deviation)),
        *[filter.dc_blocker_ff(32 * SPS)] * blocks_dc,
        blocks.moving_average_ff(length, 1 / length),
        digital.symbol_sync_ff(digital.TED_GARDNER, SPS, loop, 1, 1, 0.01 * SPS),
        digital.binary_slicer_fb(),
    ]


def stock_count(path: str, sent: Sequence[bytes], chain: list[Any]) -> int:
    """It is not asked to find the word: a packet counts if its bits are anywhere."""
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(blocks.file_source(8, path), *chain, sink)
    run_promptly(top)
    bits = bytes(sink.data())
    return sum(np.unpackbits(np.frombuffer(each, np.uint8)).tobytes() in bits for each in sent)


def best_stock(radio: Radio, samples: Samples, sent: Sequence[bytes]) -> int:
    with tempfile.NamedTemporaryFile() as file:
        np.pad(samples, (0, 200 * SPS)).tofile(file.name)
        choices = product([0.3, 0.5, 0.8], [0.5, 1], [0.03, 0.1], [False, True])
        return max(stock_count(file.name, sent, stock_chain(radio, SPS, *k)) for k in choices)


def link_for(radio: Radio) -> fsk.Link:
    bt = None if radio.bt is None else float(radio.bt)
    return fsk.Link(SYMBOL_RATE, SYMBOL_RATE * radio.deviation, bt=bt)


def ours(radio: Radio, samples: Samples, sent: Sequence[bytes]) -> int:
    receiver = fsk.Receiver(SPS * SYMBOL_RATE, link_for(radio), fsk.Framing(WORD, 24))
    return len({each.payload for each in receiver.push(samples) + receiver.finish()} & set(sent))


def threshold(radio: Radio, count: Callable[..., int], is_rough: bool, lowest: int) -> str:
    for eb_n0_db in range(lowest, 25):
        if count(radio, *packets(radio, PACKETS, SPS, eb_n0_db, 1, is_rough)) >= 0.9 * PACKETS:
            return str(eb_n0_db)
    return "over 24"


def threshold_rows() -> Iterator[list[object]]:
    for name, (radio, goal) in TARGETS.items():
        figures = (threshold(radio, ours, is_rough, 6) for is_rough in (False, True))
        yield [name, goal, *figures, threshold(radio, best_stock, False, 11)]


def cost_rows() -> Iterator[list[str]]:
    sps = round(RADIO_RATE / SYMBOL_RATE)

    def run(path: str, count: int, make: Callable[[], list[Any]]) -> float:
        top = gr.top_block()
        top.connect(blocks.file_source(8, path), *make())
        run_promptly(top)
        return count

    def receiver(link: fsk.Link, word: str | None) -> list[Any]:
        length = 24 if word else None
        return [
            fsk_receiver(RADIO_RATE, SYMBOL_RATE, link.deviation, word, length, 2e5, 2, link.bt)
        ]

    def stock(radio: Radio) -> list[Any]:
        taps = filter.firdes.low_pass(1, sps, radio.deviation + 0.5, 2)
        tuner = filter.freq_xlating_fir_filter_ccf(sps // SPS, taps, 2e5, RADIO_RATE)
        return [tuner, *stock_chain(radio, SPS, 0.5, 1, 0.1, False), blocks.null_sink(1)]

    for name, is_busy in product(["GMSK, BT 0.5", "Index 4, no shaping"], [False, True]):
        radio, goal = TARGETS[name][0], 0.5 if is_busy else 1
        samples = (
            packets(radio, 24, sps, 15)[0]
            if is_busy
            else noise(np.random.default_rng(0), 2_400_000)
        )
        samples = samples * np.exp(2j * np.pi * 2e5 / RADIO_RATE * np.arange(len(samples)))
        with tempfile.NamedTemporaryFile() as file:
            np.tile(samples.astype(np.complex64), 10).tofile(file.name)
            timed = partial(run, file.name, 10 * len(samples))
            for word in WORD, None:
                works = {
                    "ours": partial(timed, partial(receiver, link_for(radio), word)),
                    "stock": partial(timed, partial(stock, radio)),
                }
                taken = race(works, rounds=3, clock=time.process_time)
                case = f"{name}, {'busy' if is_busy else 'empty'}, {'a' if word else 'no'} word"
                times = (f"{1e9 * each:.1f}" for each in taken.values())
                yield [case, *times, *against_goal(taken["stock"] / taken["ours"], goal)]


def measured_rightly(scenes: int) -> int:
    rng, right = np.random.default_rng(1), 0
    for _ in range(scenes):
        radio, samples, sps = random_scene(rng)
        link = next((each.link for each in fsk.survey(samples, sps * SYMBOL_RATE)), None)
        right += link is not None and radio.is_measured_by(link, SYMBOL_RATE)
    return right


def main() -> None:
    heads = ["Signal", "Goal", "Ours", "Ours, rough radio", "The best stock chain"]
    table("Eb/N0 (dB) for 90% of 24-byte packets", heads, threshold_rows())
    heads = ["Channel", "Ours (ns)", "Stock (ns)", "Ratio", "Goal"]
    table("Processor time for a sample at 2.4 MS/s, with the file source", heads, cost_rows())
    report(f"\nThe survey measured {measured_rightly(300)} of 300 random scenes rightly.")
