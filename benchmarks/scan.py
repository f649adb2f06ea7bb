# SPDX-License-Identifier: GPL-3.0-or-later
"""The LoRa scan: its speed, what it makes of noise, and its sensitivity.

The weak frames are 3 dB above the SNR at which a receiver that knows the settings gets 90%.
"""

import resource
import time
from collections.abc import Iterator

import numpy as np
from gnuradio.differentiator import lora
from gnuradio.differentiator.common.arrays import Samples, phasors

from .measure import noise, table
from .town import busy_band

RATE, SECONDS = 2.4e6, 600
FRAMES = 40

# 3 dB above where the receiver that knows the settings gets 90%.
SNRS = {5: -0.6, 6: -3.6, 7: -6.1, 8: -9.1, 10: -14.2, 12: -20.2}

# Each bandwidth, and a sample rate for it. At 1.2 MS/s, the second is heard through sub-bands.
LINKS = {7812.5: 48e3, 41666.667: 1.2e6, 62.5e3: 250e3, 125e3: 300e3, 500e3: 1e6, 812.5e3: 2.4e6}


def peak_mebibytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def noise_row() -> list[object]:
    scanner, rng, frames = lora.Scanner(RATE), np.random.default_rng(0), []
    elapsed = processor = 0.0
    for second in range(SECONDS):
        samples = noise(rng, int(RATE))
        start, used = time.perf_counter(), time.process_time()
        frames += scanner.push(samples)
        elapsed += time.perf_counter() - start
        processor += time.process_time() - used
        if second == SECONDS // 10:
            early = peak_mebibytes()
    good = sum(not frame.doubtful for frame in frames + scanner.finish())
    memory = f"{early:.0f}, {peak_mebibytes():.0f}"
    return [f"{SECONDS / elapsed:.1f}", f"{processor / SECONDS:.2f}", memory, good]


def timed_scan(label: str, rate: float, payloads: list[bytes], samples: Samples) -> list[object]:
    scanner, start = lora.Scanner(rate), time.process_time()
    good = {each.payload for each in scanner.push(samples) + scanner.finish() if each.crc_ok}
    cost = (time.process_time() - start) * rate / len(samples)
    return [label, f"{cost:.2f}", f"{len(good.intersection(payloads))} of {len(payloads)}"]


def busy_rows() -> Iterator[list[object]]:
    for pause in 1.0, 0.25:
        label = f"Eight channels with pauses of {pause:g} s, 2 MS/s"
        yield timed_scan(label, 2e6, *busy_band(2e6, 10, pause=pause))
    rng, link = np.random.default_rng(0), lora.Settings(8)
    for label, count, preamble in ("Frames back to back", 45, 8), ("Preambles of 1,000", 2, 1000):
        payloads = [rng.bytes(16) for _ in range(count)]
        frames = [lora.modulate(lora.encode(each, link), link, RATE, preamble) for each in payloads]
        samples = np.concatenate([np.pad(each, 5000) for each in frames])
        samples += np.float32(0.44) * noise(rng, len(samples))  # 20 dB down in the bandwidth
        yield timed_scan(f"{label}, 2.4 MS/s", RATE, payloads, samples)


def received(link: lora.Settings, rate: float, snr_db: float) -> int:
    scanner, rng = lora.Scanner(rate), np.random.default_rng(link.sf)
    payloads, frames = [rng.bytes(16) for _ in range(FRAMES)], []
    spread = np.float32(np.sqrt(rate / link.bandwidth) * 10 ** (-snr_db / 20))
    for payload in payloads:
        samples = lora.modulate(lora.encode(payload, link), link, rate)
        samples = np.pad(samples, (int(rng.uniform(2, 9) * link.symbol_seconds * rate), 0))
        cycles = rng.uniform(-0.45, 0.45) * (1 - link.bandwidth / rate)
        samples *= phasors(cycles * np.arange(len(samples)))
        frames += scanner.push(samples + spread * noise(rng, len(samples)))
    good = {frame.payload for frame in frames + scanner.finish() if frame.crc_ok}
    return len(good.intersection(payloads))


def sensitivity_rows() -> Iterator[list[object]]:
    for bandwidth, rate in LINKS.items():
        counts = [received(lora.Settings(sf, bandwidth), rate, snr) for sf, snr in SNRS.items()]
        yield [f"{bandwidth / 1e3:.4g}", *counts]


def main() -> None:
    heads = ["Times real time", "Processor time (s/s)", "MiB after 1 and 10 min", "Marked good"]
    table("A scan of ten minutes of noise at 2.4 MS/s", heads, [noise_row()])
    table("A scan of a busy band", ["Band", "Processor time (s/s)", "Received"], busy_rows())
    heads = ["Bandwidth (kHz)", *(f"SF{sf}" for sf in SNRS)]
    table(f"Weak frames received, of {FRAMES}", heads, sensitivity_rows())
