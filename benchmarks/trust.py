# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the LoRa receiver ever trusts a wrong payload, or reports a frame twice.

The damage hits a frame's last 1 to 10 symbols, at SF7 and 0 to +20 dB. A crowded scene has three
frames on top of each other, each with an echo.
"""

import operator
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import numpy as np
from gnuradio.differentiator import lora
from gnuradio.differentiator.common.arrays import Samples

from .measure import noise, table
from .town import mixed, on_the_air

DAMAGED_FRAMES, CROWDED_SCENES = range(200_000, 300_000), range(1000, 4000)  # their seeds
DAMAGES = "dropout", "gap", "another frame", "another frame's data", "another SF", "noise"
OUTCOMES = "Right, trusted", "Right, doubtful", "Wrong, trusted", "Wrong, doubtful", "CRC failed"
_ROW = 256  # samples in a symbol at SF7


def heard(samples: Samples) -> list[lora.Frame]:
    receiver = lora.Receiver(lora.Settings())
    return receiver.push(samples) + receiver.finish()


def damaged_tail(seed: int) -> tuple[list[bytes], Samples]:
    """An SF7 frame at 0 to 20 dB, whose payload is the first. Its last 1 to 10 symbols are hit."""
    rng, damage = np.random.default_rng(seed), DAMAGES[seed % len(DAMAGES)]
    payloads, snr_db = [rng.bytes(rng.integers(6, 25)), rng.bytes(8)], rng.uniform(0, 20)
    link = lora.Settings(cr=int(rng.choice([5, 5, 5, 6, 7, 8])))
    frame = on_the_air(payloads[0], link, rng)
    hit, length = len(frame) - round(_ROW * rng.uniform(1, 10)), round(_ROW * rng.uniform(0.5, 3))
    if damage in ("dropout", "gap"):
        frame[hit : hit + length if damage == "gap" else None] *= rng.uniform(0, 0.1)
        other = np.zeros(1)
    elif damage == "noise":
        other = 10 * noise(rng, length)
    else:
        other = on_the_air(payloads[1], lora.Settings(8 if damage == "another SF" else 7), rng)
        other = other[13 * _ROW :] if damage == "another frame's data" else other
        other = 4 * other[: 12 * _ROW] if damage == "another SF" else other
    parts = [
        (_ROW, snr_db, np.pad(frame, (0, _ROW))),
        (_ROW + hit, snr_db + rng.uniform(-6, 9), other),
    ]
    return payloads, mixed(parts, rng)


def tail_verdicts(seeds: Iterable[int]) -> Counter[tuple[str, str]]:
    """Counts the damaged frames by their damage and their outcome."""
    verdicts: Counter[tuple[str, str]] = Counter()
    for seed in seeds:
        (payload, other), samples = damaged_tail(seed)
        for frame in heard(samples):
            is_other = frame.payload == other or (frame.first_sample > 8 * _ROW and frame.doubtful)
            outcome = "Right" if frame.payload == payload else "Wrong"
            outcome += ", doubtful" if frame.doubtful else ", trusted"
            damage = DAMAGES[seed % len(DAMAGES)]
            verdicts[damage, outcome if frame.crc_ok else "CRC failed"] += not is_other
    return verdicts


def crowded(seed: int) -> tuple[list[bytes], Samples]:
    """Three frames at -3 to 12 dB on top of each other, each with an echo up to 8 chips late."""
    rng, parts = np.random.default_rng(seed), []
    payloads = [rng.bytes(16) for _ in range(3)]
    for payload in payloads:
        frame = np.pad(on_the_air(payload, lora.Settings(), rng), (0, _ROW))
        echo = rng.uniform(0.3, 1) * np.exp(2j * np.pi * rng.random())
        frame += np.complex64(echo) * np.roll(frame, rng.integers(1, 17))
        parts.append((round(_ROW * rng.uniform(1, 30)), rng.uniform(-3, 12), frame))
    return payloads, mixed(parts, rng)


def crowd_counts(seeds: Iterable[int]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for seed in seeds:
        payloads, samples = crowded(seed)
        frames = heard(samples)
        counts["Frames trusted and right"] += sum(
            each.payload in payloads and not each.doubtful for each in frames
        )
        counts["Frames trusted and wrong"] += sum(
            each.payload not in payloads and not each.doubtful for each in frames
        )
        counts["Scenes that give a frame twice"] += len(frames) > 3 or any(
            _are_one_frame(*pair, payloads) for pair in combinations(frames, 2)
        )
    return counts


def _are_one_frame(one: lora.Frame, other: lora.Frame, payloads: list[bytes]) -> bool:
    """By the payloads that they resemble, or where too little is left of one, by their ends."""
    first, second = (
        {sent for sent in payloads if sum(map(operator.eq, sent, each.payload)) > 3}
        for each in (one, other)
    )
    if first and second:
        return first == second
    return abs(one.last_sample - other.last_sample) < _ROW / 4


def _on_all_cores(count: Callable[[range], Counter], seeds: range) -> Counter:
    with ProcessPoolExecutor() as pool:
        return sum(pool.map(count, (seeds[k::100] for k in range(100))), Counter())


def main() -> None:
    verdicts = _on_all_cores(tail_verdicts, DAMAGED_FRAMES)
    rows = [[damage, *(verdicts[damage, each] for each in OUTCOMES)] for damage in DAMAGES]
    rows.append(["All", *(sum(verdicts[damage, each] for damage in DAMAGES) for each in OUTCOMES)])
    table(f"{len(DAMAGED_FRAMES):,} frames with damaged tails", ["Damage", *OUTCOMES], rows)
    counts = _on_all_cores(crowd_counts, CROWDED_SCENES)
    names = "Frames trusted and right", "Frames trusted and wrong", "Scenes that give a frame twice"
    table(
        f"{len(CROWDED_SCENES):,} crowded scenes",
        ["", "Count"],
        ([name, counts[name]] for name in names),
    )
