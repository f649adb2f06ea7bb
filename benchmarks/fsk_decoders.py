# SPDX-License-Identifier: GPL-3.0-or-later
"""The FSK blocks in front of other people's decoders, and beside other people's demodulators.

Coded packets are GMSK with a 64-bit word and 400 bits of data, at rate 1/2 and length 7, with the
carrier off by up to a quarter of the symbol rate. Stock's FEC Extended Decoder takes the soft bits.
An AIS burst counts if all of its 184 bits are right. The ideal receiver knows the timing, the
carrier and the fading, and its figure is the union bound for the two nearest error events. AX.25
frames are counted by the deframer of gr-satellites. Noise is added to a recording at eight levels,
from a tenth of its own size to twice that, three times each. A bare carrier is at the centre,
on a tone, or anywhere between.
"""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from gnuradio import blocks, gr
from gnuradio.differentiator import fsk, fsk_demodulator
from gnuradio.differentiator.common.arrays import Floats, Samples
from gnuradio.differentiator.fsk.survey.automatic import AutomaticReceiver
from scipy import special

from . import fsk_links as links
from .fsk_signals import WORD, Radio, packets, with_noise
from .measure import against_goal, race, report, run_promptly, table

GMSK, FOUR_LEVELS = Radio(), Radio(0.405, "rrc", 4)
RECORDINGS = {"us01.wav": 9600, "tigrisat.wav": 9600, "swiatowid-ax25.wav": 1200}


def received(
    samples: Samples, sps: float, radio: Radio, framing: fsk.Framing, soft: bool = False
) -> list[fsk.Packet]:
    bt = radio.bt if isinstance(radio.bt, float) else 0.5
    link = fsk.Link(1e3, 1e3 * radio.deviation, radio.levels, bt)
    receiver = fsk.Receiver(1e3 * sps, link, framing, soft=soft)
    return receiver.push(samples) + receiver.finish()


def coded_rows() -> Iterator[list[object]]:
    for es_n0_db in 2, 2.5, 3, 3.5, 4:
        samples, sent = links.coded_packets(200, 8, es_n0_db)
        found = received(samples, 8, GMSK, fsk.Framing(links.LONG_WORD, links.CODED_BYTES), True)
        soft = [each.soft for each in found if each.soft is not None]
        forms = [each / 4 for each in soft], soft, [np.sign(each) for each in soft]
        counts = [len(set(links.decoded(each)) & set(sent)) for each in forms]
        samples, _ = links.coded_packets(200, 8, es_n0_db, WORD)
        counts.append(len(received(samples, 8, GMSK, fsk.Framing(WORD, links.CODED_BYTES))))
        yield [es_n0_db, *(each / 2 for each in counts)]


def ideal_ais(eb_n0_db: float, doppler: float) -> float:
    """An error event of GMSK with a BT of 0.4 has a squared distance of about 1.88 or 2.2."""
    rng, bits = np.random.default_rng(0), 8 * links.AIS_BYTES
    gains = [
        links.fading(bits, doppler / 9600, rng) if doppler else np.ones(bits) for _ in range(2000)
    ]
    ratios = np.abs(gains) ** 2 * 10 ** (eb_n0_db / 10)
    events = sum(special.ndtr(-np.sqrt(each * ratios)) for each in (1.88, 2.2)) / 2
    return float(np.exp(-np.sum(events, axis=1)).mean())


def ais_rows() -> Iterator[list[object]]:
    framing = fsk.Framing(links.AIS_WORD, links.AIS_BYTES, polarity="either")
    for name, eb_n0_db, doppler, goal in ("Noise", 7, 0, 88), ("Fading at 20 Hz", 16, 20, 82):
        samples, sent = links.ais_bursts(2000, eb_n0_db, doppler)
        found = {each.payload for each in received(samples, 5, Radio(bt=0.4), framing)}
        share = len(found & set(sent)) / 20
        ideal = f"{100 * ideal_ais(eb_n0_db, doppler):.0f}"
        yield [name, eb_n0_db, f"{share:.0f}", ideal, f"{goal}{', MISSED' * (share < goal)}"]


def frames_from(demodulator: Any, audio: Floats, baud: int) -> int:
    from satellites.components.deframers import ax25_deframer

    top, store, deframer = gr.top_block(), blocks.message_debug(), ax25_deframer(baud != 1200)
    top.connect(blocks.vector_source_f(np.pad(audio, (0, 9600)).tolist()), demodulator, deframer)
    top.msg_connect(deframer, "out", store, "store")
    run_promptly(top)
    return store.num_messages()


def ours(audio: Floats, rate: float, baud: int) -> int:
    if baud == 1200:
        return frames_from(
            fsk_demodulator(rate, baud, 500, 1700, bt=None, source="real"), audio, baud
        )
    return frames_from(fsk_demodulator(rate, baud, source="discriminator"), audio, baud)


def theirs(audio: Floats, rate: float, baud: int) -> int:
    from satellites.components import demodulators

    if baud == 1200:
        return frames_from(demodulators.afsk_demodulator(baud, rate, False, 1700, 500), audio, baud)
    return frames_from(demodulators.fsk_demodulator(baud, rate, False), audio, baud)


def dire_wolf_rows() -> Iterator[list[object]]:
    run = partial(subprocess.run, capture_output=True, check=True, encoding="latin-1")
    for baud, goal in (1200, 1.15), (9600, 1):
        for rate in 44100, 48000:
            with tempfile.NamedTemporaryFile(suffix=".wav") as file:
                run(f"gen_packets -B {baud} -r {rate} -n 100 -o {file.name}".split())
                printed = run(f"atest -B {baud} -P+ {file.name}".split()).stdout
                count = ours(soundfile.read(file.name)[0], rate, baud)
            peer = int(re.findall(r"(\d+) packets decoded", printed)[-1])
            yield [baud, rate, count, peer, against_goal(count / peer, goal)[1]]


def recording_rows(folder: Path) -> Iterator[list[object]]:
    for name, baud in RECORDINGS.items():
        audio, rate = soundfile.read(folder / name)
        rng, sizes = np.random.default_rng(0), audio.std() * np.geomspace(0.1, 2, 8).repeat(3)
        noisy = [audio + size * rng.standard_normal(len(audio)) for size in sizes]
        count, peer = (sum(side(each, rate, baud) for each in noisy) for side in (ours, theirs))
        yield [name, count, peer, *against_goal(count / max(peer, 1), 1.5)]


def frames_after_key_up(radio: Radio, sps: int, rng: np.random.Generator) -> list[int]:
    """Of ten, with settings and with none."""
    frames = [rng.bytes(36) for _ in range(10)]
    before, within = np.exp(rng.uniform(np.log(4), np.log(4800), 2)).astype(int)
    place = rng.choice([0, 0, 1, -1, round(rng.uniform(-1, 1), 2)])
    es_n0_db, detuned = rng.uniform(22, 35), replace(radio, carrier=rng.uniform(-0.1, 0.1))
    sent = links.keyed_up(detuned, frames, sps, before, within, place)
    samples = with_noise(np.pad(sent, 2000), sps, es_n0_db, rng)
    survey = partial(fsk.survey, samp_rate=4800 * sps)
    automatic = AutomaticReceiver(4800 * sps, fsk.Framing(), survey, lambda _: None)
    found = (
        received(samples, sps, radio, fsk.Framing()),
        automatic.push(samples) + automatic.finish(),
    )
    return [links.frames_in(each, frames) for each in found]


def key_up_rows() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    radios = {"Four levels": FOUR_LEVELS, "GMSK": GMSK, "Index 7.5": Radio(3.75, None)}
    for name, radio in radios.items():
        counts, sps = np.zeros(2, int), 20 if radio.deviation > 1 else 10
        for _ in range(30):
            counts += frames_after_key_up(radio, sps, rng)
        yield [name, *counts]


def cost_rows() -> Iterator[list[object]]:
    def work(samples: Samples, sps: int, radio: Radio, soft: bool) -> float:
        received(samples, sps, radio, fsk.Framing(WORD, 24), soft)
        return len(samples) / sps

    for name, radio, es_n0_db in ("GMSK", GMSK, 15), ("Four levels", FOUR_LEVELS, 22):
        for sps in 8, 240:
            samples, _ = packets(radio, 100, sps, es_n0_db)
            works = {str(soft): partial(work, samples, sps, radio, soft) for soft in (False, True)}
            hard, soft = race(works, rounds=5, clock=time.process_time).values()
            ratio, goal = f"{soft / hard:.1f}x", f"2x at most{', MISSED' * (soft > 2 * hard)}"
            yield [name, sps, f"{1e9 * hard:.0f}", f"{1e9 * soft:.0f}", ratio, goal]


def main() -> None:
    os.environ["GR_SATELLITES_SUBMIT_TLM"] = "0"
    heads = ["Es/N0 (dB)", "Soft bits, times 0.25", "Soft bits", "Hard bits", "32-bit words found"]
    table("Coded packets decoded (%)", heads, coded_rows())
    heads = ["Channel", "Eb/N0 (dB)", "Ours", "Ideal", "Goal"]
    table("AIS bursts of either polarity, 500 Hz off (%)", heads, ais_rows())
    heads = ["Baud", "Sample rate", "Ours", "atest -P+", "Goal"]
    table("Frames of Dire Wolf's gen_packets -n 100", heads, dire_wolf_rows())
    if folder := os.environ.get("DIFFERENTIATOR_RECORDINGS"):
        heads = ["Recording", "Ours", "gr-satellites", "Ratio", "Goal"]
        table("Frames of satellites' audio, with noise added", heads, recording_rows(Path(folder)))
    else:
        report("\nDIFFERENTIATOR_RECORDINGS is not set, so the satellites' audio is left out.")
    heads = ["Signal", "With settings", "With none"]
    table(
        "Frames in 300, with up to a second of bare carrier before and amid them",
        heads,
        key_up_rows(),
    )
    heads = ["Signal", "Samples a symbol", "Hard (ns)", "Soft (ns)", "Ratio", "Goal"]
    table("Processor time for a symbol of a busy channel", heads, cost_rows())
