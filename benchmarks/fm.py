# SPDX-License-Identifier: GPL-3.0-or-later
"""The broadcast receiver beside the stock one."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import analog, blocks, filter, gr
from gnuradio.differentiator import wbfm_receiver
from gnuradio.differentiator.fm import AUDIO_RATE, bench

from .measure import race, run_promptly, table

RATE = 2.4e6
CHANNEL_RATE = 240e3
TONES = [1e3, 3e3, 10e3]


def stock_receiver() -> Any:
    return analog.wfm_rcv_pll(CHANNEL_RATE, round(CHANNEL_RATE / AUDIO_RATE), 75e-6)


def audio(samples: Any, receiver: Any) -> list[Any]:
    top, sinks = gr.top_block(), [blocks.vector_sink_f(), blocks.vector_sink_f()]
    top.connect(blocks.vector_source_c(samples.tolist()), receiver, sinks[0])
    top.connect((receiver, 1), sinks[1])
    run_promptly(top)
    return [np.array(sink.data())[AUDIO_RATE // 3 :] for sink in sinks]


def separation(make: Callable[[], Any], rate: float) -> list[str]:
    cells = []
    for tone in TONES:
        outputs = audio(bench.stereo_tones(rate, 0.6, tone), make())
        left, right = (bench.tone_level(each, tone, AUDIO_RATE) for each in outputs)
        cells.append(f"{20 * np.log10(left / right):.1f}")
    return cells


def sinad(samples: Any, receiver: Any) -> str:
    return f"{bench.sinad_db(audio(samples, receiver)[0], 1e3, AUDIO_RATE):.1f}"


def separation_rows() -> Iterator[list[str]]:
    yield ["`wfm_rcv_pll`, 240 kS/s", *separation(stock_receiver, CHANNEL_RATE)]
    for rate in 240e3, 250e3, 1.024e6, RATE:
        yield [f"Ours, {rate / 1e3:,.0f} kS/s", *separation(partial(wbfm_receiver, rate), rate)]


def width_rows() -> Iterator[list[str]]:
    station = bench.stereo_tones(RATE, 0.6)
    for width in 160e3, 200e3, 240e3, 300e3:
        make = partial(wbfm_receiver, RATE, bandwidth=width)
        neighbours = [
            gain * bench.stereo_tones(RATE, 0.6, 700, 700, offset)
            for offset, gain in [(200e3, 1), (300e3, 10), (400e3, 10)]
        ]
        beside = [sinad(station + neighbour, make()) for neighbour in neighbours]
        yield [f"{width / 1e3:.0f}", *separation(make, RATE), *beside]


def noise_rows() -> Iterator[list[object]]:
    station = bench.stereo_tones(CHANNEL_RATE, 4)
    noise = np.random.default_rng(0).normal(0, 0.5**0.5, 2 * len(station)).view(complex)
    for ratio_db in 5, 8, 10, 15, 20, 30, 40, 50, 60:
        noisy = station + noise * 10 ** (-ratio_db / 20)
        yield [ratio_db, sinad(noisy, wbfm_receiver(CHANNEL_RATE)), sinad(noisy, stock_receiver())]


def speed_rows(path: Path, seconds: int) -> Iterator[list[str]]:
    def stock_chain() -> list[Any]:
        taps = filter.firdes.low_pass(1, RATE, 100e3, 40e3)
        return [filter.freq_xlating_fir_filter_ccf(10, taps, 0, RATE), stock_receiver()]

    def receive(make: Callable[[], list[Any]]) -> float:
        top, chain = gr.top_block(), make()
        top.connect(blocks.file_source(8, str(path)), *chain, blocks.null_sink(4))
        top.connect((chain[-1], 1), blocks.null_sink(4))
        run_promptly(top)
        return seconds

    chains = {"Ours": lambda: [wbfm_receiver(RATE)], "Stock": stock_chain}
    taken = race({name: partial(receive, make) for name, make in chains.items()}, rounds=9)
    for name, each in taken.items():
        yield [name, f"{1 / each:.0f}", f"{taken['Stock'] / each:.2f}x"]


def peak_memory(path: Path) -> str:
    command = ["time", "-f", "%M", "gr_differentiator", "fm", str(path), "-o", f"{path}.wav"]
    kilobytes = subprocess.run(command, check=True, capture_output=True).stderr.split()[-1]
    return f"{int(kilobytes) / 1024:.0f}"


def main() -> None:
    tones = [f"{tone / 1e3:g} kHz" for tone in TONES]
    table("Separation (dB)", ["Receiver", *tones], separation_rows())
    neighbours = ["200 kHz, 0 dB", "300 kHz, +20 dB", "400 kHz, +20 dB"]
    table(
        "Separation, and SINAD beside a neighbour (dB)",
        ["Width (kHz)", *tones, *neighbours],
        width_rows(),
    )
    table("SINAD (dB)", ["Carrier to noise", "Ours", "`wfm_rcv_pll`"], noise_rows())
    with tempfile.TemporaryDirectory() as folder:
        second = bench.stereo_tones(RATE)
        files = {seconds: Path(folder, f"{seconds}_2400k.cf32") for seconds in (3, 30)}
        for seconds, path in files.items():
            with path.open("wb") as file:
                file.writelines([second.tobytes()] * seconds)
        table(
            "Stereo from 2.4 MS/s", ["Chain", "Times real time", "Ratio"], speed_rows(files[30], 30)
        )
        memory = ([seconds, peak_memory(path)] for seconds, path in files.items())
        table("gr_differentiator fm", ["Seconds recorded", "Peak memory (MiB)"], memory)
