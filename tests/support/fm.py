# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the FM receivers, and measures their audio."""

import numpy as np
from scipy import signal

from .flow import run_to_sinks
from .signals import noise, tone_fit

AUDIO = 48_000
SETTLED = 9600


def receive(receiver, samples):
    is_complex = receiver.input_signature().sizeof_stream_item(0) == 8
    samples = samples.astype(np.complex64 if is_complex else np.float32)
    sinks = run_to_sinks(receiver, samples, receiver.output_signature().max_streams())
    return [np.array(sink.data()) for sink in sinks]


def level(audio, freq):
    return abs(tone_fit(audio[SETTLED:], freq, AUDIO)[0])


def separation_db(wanted, other):
    """Distortion and noise in the other channel count against it."""
    return 20 * np.log10(np.std(wanted[SETTLED:]) / np.std(other[SETTLED:]))


def with_noise(samples, ratio_db, share=1.0, seed=0):
    """The ratio is that inside this `share` of the band."""
    size = 10 ** (-ratio_db / 20) / np.sqrt(2 * share)
    return samples + noise(len(samples), np.complex64, seed) * np.float32(size)


def plain_audio(samples, rate, width, band):
    """A textbook receiver: a brick wall, the phase step, 75 us, and a brick wall around `band`."""
    inside = np.abs(np.fft.fftfreq(len(samples), 1 / rate)) <= width / 2
    filtered = np.fft.ifft(np.fft.fft(samples) * inside)
    steps = np.angle(filtered * np.conj(np.roll(filtered, 1)))
    freqs = np.fft.rfftfreq(len(steps), 1 / rate)
    shape = ((band[0] <= freqs) & (freqs <= band[1])) / (1 + 2j * np.pi * freqs * 75e-6)
    audio = np.fft.irfft(np.fft.rfft(steps) * shape, len(steps))
    return signal.resample(audio, round(len(steps) * AUDIO / rate))


def fading(count, rate, doppler, seed=0):
    """Rayleigh gains of unit power, by Clarke's model: paths from all round."""
    angles, phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (2, 32, 1))
    turns = doppler * np.cos(angles) * np.arange(count) / rate
    return (np.exp(2j * np.pi * turns + 1j * phases).sum(axis=0) / 32**0.5).astype(np.complex64)


def with_echo(samples, rate, gain, delay):
    """The samples are taken to loop."""
    turns = delay * np.fft.fftfreq(len(samples), 1 / rate)
    late = np.fft.ifft(np.fft.fft(samples) * np.exp(-2j * np.pi * turns))
    return (samples + gain * late).astype(np.complex64)
