# SPDX-License-Identifier: GPL-3.0-or-later
"""A test bench: signal generators and SINAD meters, for examples and benchmarks."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import signal

from ..common.arrays import Floats, Samples, phasors
from .audio import AUDIO_RATE
from .broadcast.receiver import DEVIATION
from .broadcast.stereo import MULTIPLEX_RATE, PILOT

_FITTED_TAPS = 161


def stereo_tones(
    samp_rate: float,
    seconds: float = 1.0,
    left: float | None = 1000.0,
    right: float | None = None,
    offset: float = 0.0,
) -> Samples:
    """A broadcast station with a full-level tone, in Hz, on either channel or both.

    Whole frequencies repeat after a second, so the default length loops without a click.
    """
    t = np.arange(round(samp_rate * seconds)) / samp_rate
    # The multiplex as a sum of sines, (level, frequency, phase), each of which integrates exactly.
    sines = [(0.1, 19e3, 0.0)]
    for tone, sign in (left, 1), (right, -1):
        if tone:
            sines += [(0.45, tone, 0.0)]
            sines += [(sign * 0.225, 38e3 + side * tone, -side * np.pi / 2) for side in (-1, 1)]
    phase = 2 * np.pi * offset * t
    for level, freq, start in sines:
        phase -= level * DEVIATION / freq * np.cos(2 * np.pi * freq * t + start)
    return np.exp(1j * phase).astype(np.complex64)


def programme(
    samp_rate: float,
    seconds: float,
    deviation: float = DEVIATION,
    band: tuple[float, float] = (50.0, 15e3),
    seed: int = 0,
) -> Samples:
    """A mono station that sends pink noise in `band`, pre-emphasised by 75 us.

    Its rms deviation is 0.3 of `deviation`, as a loud programme's is. It loops without a click.
    """
    count = round(samp_rate * seconds)
    freqs = np.fft.rfftfreq(count, 1 / samp_rate)
    inside = (band[0] <= freqs) & (freqs <= band[1])
    drawn = np.random.default_rng(seed).normal(size=2 * np.count_nonzero(inside)).view(complex)
    hertz, phase = np.zeros((2, len(freqs)), complex)
    hertz[inside] = drawn * (1 + 2j * np.pi * freqs[inside] * 75e-6) / np.sqrt(freqs[inside])
    hertz *= 0.3 * deviation / np.std(np.fft.irfft(hertz, count))
    phase[inside] = hertz[inside] / (1j * freqs[inside])
    return np.exp(1j * np.fft.irfft(phase, count)).astype(np.complex64)


def speech(seconds: float, band: tuple[float, float] = (100.0, 15e3), seed: int = 0) -> Floats:
    """A stand-in for a voice, at 48 kHz with a peak of 1: syllables of noise, and pauses.

    It is pre-emphasised and limited, as a transmitter would have it. It loops without a click.
    """
    rng, count = np.random.default_rng(seed), round(AUDIO_RATE * seconds)
    envelope, start = np.zeros(count), 0
    while start + (length := round(rng.uniform(0.08, 0.25) * AUDIO_RATE)) <= count:
        envelope[start : start + length] = rng.uniform(0.3, 1) * np.hanning(length) ** 0.5
        start += length + round((rng.random() < 0.3) * rng.uniform(0.2, 0.6) * AUDIO_RATE)
    freqs = np.fft.rfftfreq(count, 1 / AUDIO_RATE)
    inside = (band[0] <= freqs) & (freqs <= band[1])
    colour = inside * (1 + 2j * np.pi * freqs * 75e-6) / (1 + 1j * freqs / 600)
    sound = np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * colour, count)
    limited = np.tanh(0.6 * envelope * sound / sound.std())
    voice = np.fft.irfft(np.fft.rfft(limited) * inside, count)
    return voice / np.abs(voice).max()


def multiplex(left: Floats, right: Floats) -> Floats:
    """The stereo multiplex at 192 kHz, from two channels at 48 kHz."""
    count = len(left) * MULTIPLEX_RATE // AUDIO_RATE
    middle, side = (signal.resample(each / 2, count) for each in (left + right, left - right))
    pilot = 2 * np.pi * PILOT / MULTIPLEX_RATE * np.arange(count)
    return 0.9 * (middle + side * np.sin(2 * pilot)) + 0.1 * np.sin(pilot)


def modulated(hertz: Floats, message_rate: float, samp_rate: float) -> Samples:
    """A carrier with that frequency, less its mean. The message is taken to loop."""
    spectrum = np.fft.rfft(hertz) / len(hertz)
    spectrum[0] = 0
    spectrum[1:] /= 1j * np.fft.rfftfreq(len(hertz), 1 / message_rate)[1:]
    count = round(len(hertz) * samp_rate / message_rate)
    return phasors(count * np.fft.irfft(spectrum, count) / (2 * np.pi))


def message_sinad_db(audio: ArrayLike, message: Floats, band: tuple[float, float]) -> float:
    """The power of the part of `audio` that is a filtered `message`, against the rest, in `band`.

    Both are at 48 kHz, and lined up to within a millisecond.
    """
    reach = _FITTED_TAPS // 2
    end = min(np.size(audio), len(message)) - 10 * reach  # where a receiver's filters run out
    heard = np.asarray(audio, float)[reach : end - reach]
    rows = sliding_window_view(message[:end], _FITTED_TAPS)
    # A DC blocker's tail is far longer than the taps, and is mostly the message's integral.
    once = signal.detrend(np.cumsum(rows[:, reach]))
    slow = np.c_[once, signal.detrend(np.cumsum(once)) / _FITTED_TAPS, np.ones(len(rows))]
    some = np.random.default_rng(0).integers(0, len(rows), 40 * _FITTED_TAPS)
    fit = np.linalg.lstsq(np.c_[rows[some], slow[some]], heard[some], rcond=1e-9)[0]
    wanted = signal.oaconvolve(message[:end], fit[_FITTED_TAPS - 1 :: -1], "valid")
    wanted += slow @ fit[_FITTED_TAPS:]
    freqs, powers = signal.periodogram([wanted, heard - wanted], AUDIO_RATE, ("tukey", 0.05))
    of_message, of_rest = powers[:, (band[0] <= freqs) & (freqs <= band[1])].sum(axis=1)
    return float(10 * np.log10(of_message / of_rest))


def programme_sinad_db(audio: ArrayLike, clean: ArrayLike) -> float:
    """The power of what `audio` shares with `clean`, the same without noise, against the rest."""
    noisy, wanted = np.array(audio, float), np.array(clean, float)
    noisy, wanted = noisy - noisy.mean(), wanted - wanted.mean()
    wanted *= (noisy @ wanted) / (wanted @ wanted)
    return float(10 * np.log10(np.sum(wanted**2) / np.sum((noisy - wanted) ** 2)))


def tone_level(samples: ArrayLike, freq: float, samp_rate: float) -> float:
    """The amplitude of the tone at `freq`."""
    return _split(samples, freq, samp_rate)[0]


def sinad_db(samples: ArrayLike, freq: float, samp_rate: float) -> float:
    """The tone's power against all the rest, DC aside."""
    level, rest = _split(samples, freq, samp_rate)
    return float(10 * np.log10(level**2 / 2 / np.mean(rest**2)))


def _split(samples: ArrayLike, freq: float, samp_rate: float) -> tuple[float, Floats]:
    values = np.asarray(samples, float)
    angle = 2 * np.pi * freq / samp_rate * np.arange(len(values))
    model = np.c_[np.cos(angle), np.sin(angle), np.ones(len(values))]
    fit = np.linalg.lstsq(model, values, rcond=None)[0]
    return float(np.hypot(*fit[:2])), values - model @ fit
