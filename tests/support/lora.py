# SPDX-License-Identifier: GPL-3.0-or-later
"""A LoRa waveform from its definition, and a channel to send it through."""

import numpy as np
from gnuradio import blocks, differentiator, gr
from gnuradio.differentiator import lora

from .flow import source
from .signals import phasors

PAYLOAD = b"sixteen bytes..."
GOOD = [(PAYLOAD, True)]


def waveform(symbols, sf, per_chip, sync=(8, 16), preamble=8, delay=0.0, ppm=0.0, extra=1):
    """With N = 2^SF, symbol s has the frequency ((t + s) mod N) / N - 1/2 and starts at phase 0.

    That is what gr-lora_sdr sends.
    """
    n, symbols = 1 << sf, [extra, extra, *symbols] if sf < 7 else symbols
    pieces = [(s, 1, n) for s in [0] * preamble + list(sync)] + [(0, -1, n)] * 2 + [(0, -1, n // 4)]
    shifts, signs, lengths = np.array(pieces + [(s, 1, n) for s in symbols]).T
    edges, step = np.r_[0, np.cumsum(lengths)], (1 + 1e-6 * ppm) / per_chip
    time = (np.arange(int(np.ceil(edges[-1] / step + delay))) - delay) * step
    piece = np.clip(np.searchsorted(edges, time, "right") - 1, 0, len(shifts) - 1)
    t, s = time - edges[piece], shifts[piece]
    turns = t * t / (2 * n) + (s / n - 0.5) * t - np.maximum(t - (n - s), 0)
    return np.where(time < 0, 0, phasors(signs[piece] * turns))


def as_a_radio(symbols, sf, per_chip, sync=(8, 16), preamble=8):
    """The integral of the frequency, with data that starts a chip early and is one lower.

    tests/test_real_recordings.py shows that a real radio does so.
    """
    n, symbols = 1 << sf, [1, 1, *symbols] if sf < 7 else list(symbols)
    rising = [(np.arange(n) + s) % n for s in [0] * preamble + list(sync)]
    falling = np.arange(9 * n // 4 - 1) % n
    data = [(np.arange(n) + s - 1) % n for s in symbols] + [[(symbols[-1] - 1) % n]]
    signs = np.repeat([1, -1, 1], [n * len(rising), len(falling), n * len(symbols) + 1])
    starts = np.concatenate([*rising, falling, *data]) / n - 0.5  # each chip's first frequency
    turns = np.r_[0, np.cumsum(signs * (starts + 0.5 / n))]
    chip, t = np.divmod(np.arange(np.ceil(len(starts) * per_chip)) / per_chip, 1)
    chip = chip.astype(int)
    return np.exp(2j * np.pi * (turns[chip] + signs[chip] * t * (starts[chip] + t / (2 * n))))


def frame(payload=PAYLOAD, sf=7, per_chip=2, link=None, **shape):
    return waveform(lora.encode(payload, lora.Settings(sf, **link or {})), sf, per_chip, **shape)


def decode(samples, piece=1 << 30, detector="auto", **link):
    receiver = lora.Receiver(lora.Settings(**link), detector)
    pieces = [samples[start : start + piece] for start in range(0, len(samples), piece)]
    return [found for each in pieces for found in receiver.push(each)] + receiver.finish()


def channel(samples, per_chip, snr_db, cycles=0.0, seed=0):
    """The SNR is inside the bandwidth, and `cycles` is the carrier offset for each sample."""
    spread = np.sqrt(per_chip / 2) * 10 ** (-snr_db / 20)
    noise = np.random.default_rng(seed).normal(0, spread, 2 * len(samples)).view(complex)
    turning = phasors(cycles * np.arange(len(samples)))
    return (samples * turning + noise).astype(np.complex64)


def receive(samples, samp_rate, *arguments, **options):
    """The frames that the receiver block finds."""
    frames, top = [], gr.top_block()
    receiver = differentiator.lora_receiver(
        samp_rate, *arguments, on_frame=frames.append, **options
    )
    top.connect(blocks.vector_source_c(samples.tolist()), receiver)
    top.start()
    gr.top_block_wait_unlocked(top._impl)
    assert receiver.sink.failure is None
    return frames


def from_parts(samples, samp_rate, between, **link):
    """The frames from a frame sync, the blocks between, and a decoder with its defaults."""
    frames, top = [], gr.top_block()
    first = samples if hasattr(samples, "to_basic_block") else source(samples.astype(np.complex64))
    sync = differentiator.lora_frame_sync(samp_rate, **link)
    top.connect(first, sync, *between, differentiator.lora_decoder(on_frame=frames.append))
    top.start()
    gr.top_block_wait_unlocked(top._impl)
    return frames


def verdicts(frames):
    return [(frame.payload, frame.crc_ok) for frame in frames]
