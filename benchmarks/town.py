# SPDX-License-Identifier: GPL-3.0-or-later
"""LoRa through moving echoes and collisions, beside gr-lora_sdr if that is installed."""

import numpy as np
from gnuradio.differentiator import lora
from gnuradio.differentiator.common.arrays import Samples, phasors
from gnuradio.differentiator.lora.frame.chirps import Waveform

from .measure import noise

# Each path's delay in ns and its power in dB, from 3GPP TS 36.104, annex B.2.
PROFILES = {
    "EVA": (
        [0, 30, 150, 310, 370, 710, 1090, 1730, 2510],
        [0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9],
    ),
    "ETU": ([0, 50, 120, 200, 230, 500, 1600, 2300, 5000], [-1, -1, -1, 0, 0, 0, -3, -5, -7]),
}
_RAYS = 16  # in each path, from all round
_FADING_STEP = 64  # samples from one gain to the next


def on_the_air(
    payload: bytes,
    link: lora.Settings,
    rng: np.random.Generator,
    fading: tuple[str, float] | None = None,
    per_chip: int = 2,
) -> Samples:
    """A frame of unit mean power, with any timing and phase, and up to 4 kHz off.

    `fading` is a profile, and its Doppler frequency in Hz.
    """
    rate = per_chip * link.bandwidth
    frame = Waveform(lora.encode(payload, link), link, rate, preamble=8)
    times = np.arange(frame.length + 8.0 * per_chip) - rng.uniform(0, per_chip)
    if fading:
        delays, levels_db = map(np.array, PROFILES[fading[0]])
        powers = 10 ** (levels_db / 10)
        samples = np.zeros(len(times), np.complex64)
        for delay, share in zip(1e-9 * rate * delays, powers / powers.sum(), strict=True):
            shifts = fading[1] / rate * np.cos(2 * np.pi * rng.random((_RAYS, 1)))
            gains = phasors(shifts * times[::_FADING_STEP] + rng.random((_RAYS, 1))).sum(axis=0)
            gains = np.repeat(gains * (share / _RAYS) ** 0.5, _FADING_STEP)[: len(times)]
            samples += gains * frame.at(times - delay)
    else:
        samples = frame.at(times)
    return samples * phasors(rng.uniform(-4e3, 4e3) / rate * times + rng.random())


def mixed(
    parts: list[tuple[int, float, Samples]], rng: np.random.Generator, per_chip: int = 2
) -> Samples:
    """Each part has its start, and its SNR in the bandwidth in dB."""
    samples = per_chip**0.5 * noise(rng, max(start + len(each) for start, _, each in parts))
    for start, snr_db, each in parts:
        samples[start : start + len(each)] += 10 ** (snr_db / 20) * each
    return samples
