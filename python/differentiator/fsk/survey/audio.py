# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the FSK signals in real samples: tones, or a discriminator's levels."""

import statistics
from dataclasses import replace

import numpy as np
from scipy import fft, ndimage, signal

from ...common.arrays import Floats, Samples
from ..link import LEAST_SPS
from ..receiver import Receiver
from ..settings import link_for
from .regions import without_wild_samples
from .signals import Signal, repeats_in, survey

_SEGMENT = 512  # smoothing lengths, over which the clock's line is measured
_LEAST_LINE = 25.0  # in power, against the median beside it
_MOST_RATES, _MOST_SYMBOLS, _FEWEST_SYMBOLS = 3, 20_000, 96
_SAME_RATE, _HALF_CYCLES = 0.02, 4
_FEWEST_PATTERNS = 8  # of five symbols: a steady tone has a clock and two levels too


def survey_audio(
    samples: Samples,
    samp_rate: float,
    source: str | None = None,
    symbol_rate: float | None = None,
    deviation: float | None = None,
    levels: int | None = None,
    bt: float | None = 0.5,
) -> list[Signal]:
    """As `survey`. With no `source`, it takes the one that explains more symbols."""
    audio = without_wild_samples(samples).real.astype(float)
    if len(audio) < LEAST_SPS * _FEWEST_SYMBOLS:
        return []
    found = []
    if source != "discriminator":
        found.append(_tones(audio - audio.mean(), samp_rate, symbol_rate, deviation, levels, bt))
    if source != "real":
        found.append(_levels(audio, samp_rate, symbol_rate, levels))
    return max(found, key=lambda signals: max(map(_merit, signals), default=-1))


def _merit(found: Signal) -> float:
    """Audio tones can pass for levels, with a symbol for each half cycle."""
    if found.link is None:
        return 0
    return (
        _duration(found) * found.link.symbol_rate * (_HALF_CYCLES if found.source == "real" else 1)
    )


def _duration(found: Signal) -> float:
    return sum(each.last_sample - each.first_sample for each in found.bursts)


def _tones(
    audio: Floats,
    samp_rate: float,
    symbol_rate: float | None,
    deviation: float | None,
    levels: int | None,
    bt: float | None,
) -> list[Signal]:
    """The positive frequencies, moved down by a quarter of the rate, are I/Q at half of it."""
    size = fft.next_fast_len(len(audio) // 2 + 1)
    analytic = fft.ifft(fft.ifftshift(fft.rfft(audio, 2 * size)[:size]))[: len(audio) // 2]
    signals = survey(
        analytic.astype(np.complex64), samp_rate / 2, symbol_rate, deviation, levels, bt
    )
    for each in signals:
        each.source, each.first_sample = "real", 2 * each.first_sample
        each.offset += samp_rate / 4
        each.bursts = [
            replace(
                burst,
                first_sample=2 * burst.first_sample,
                last_sample=2 * burst.last_sample,
                offset=burst.offset + samp_rate / 4,
            )
            for burst in each.bursts
        ]
    return [each for each in signals if _has_room_for_tones(each, samp_rate)]


def _has_room_for_tones(found: Signal, samp_rate: float) -> bool:
    """Levels pass for MSK whose lower tone is at 0 Hz. No modem uses a tone so near the edge."""
    room = samp_rate / 4 - abs(found.offset - samp_rate / 4)
    return not found.link or room > found.link.deviation + found.link.symbol_rate / 4


def _levels(
    audio: Floats, samp_rate: float, symbol_rate: float | None, levels: int | None
) -> list[Signal]:
    lines = [(symbol_rate, 0)] if symbol_rate else _clock_lines(audio, samp_rate)
    tried = [
        found
        for rate, start in lines
        for count in ([levels] if levels else [2, 4])
        if (found := _received(audio, samp_rate, rate, count, start))
    ]
    if not tried:
        return []
    # Four levels fit two as well, and a harmonic fits as well as the symbol rate.
    best = max(
        tried,
        key=lambda each: _duration(each) * (0.8 if each.link and each.link.levels == 4 else 1),
    )
    if best.link and not symbol_rate and (repeats := repeats_in(best)) > 1:
        best = (
            _received(audio, samp_rate, best.link.symbol_rate / repeats, 2, best.first_sample)
            or best
        )
    return [best]


def _clock_lines(audio: Floats, samp_rate: float) -> list[tuple[float, int]]:
    """The likeliest symbol rates, each with a sample near which it is seen.

    The square of the audio's derivative has a line there, once the audio is smoothed to suit it.
    """
    lines, step = [], 1
    while len(audio) > _FEWEST_SYMBOLS:
        energies = signal.resample_poly(np.gradient(audio), 2, 1) ** 2
        energies /= (
            np.abs(ndimage.uniform_filter1d(energies, 128)) + 1e-9 * energies.mean() + 1e-300
        )
        length = min(4 * _SEGMENT, len(energies))
        rates, times, power = signal.spectrogram(
            energies, 2, "hann", length, length // 2, 8 * _SEGMENT
        )
        is_suited = (rates > 0.2) & (rates < 0.51)
        ratios = power[is_suited] / (np.median(power[is_suited], axis=0) + 1e-6)
        row, column = np.unravel_index(np.argmax(ratios), ratios.shape)
        lines.append(
            (
                ratios[row, column],
                samp_rate / step * rates[is_suited][row],
                round(step * times[column]),
            )
        )
        audio, step = signal.resample_poly(audio, 1, 2, padtype="mean"), 2 * step
    chosen: list[tuple[float, int]] = []
    for ratio, rate, place in sorted(lines, reverse=True):
        if ratio > _LEAST_LINE and all(abs(rate / other - 1) > _SAME_RATE for other, _ in chosen):
            chosen.append((rate, place))
    return chosen[:_MOST_RATES]


def _received(
    audio: Floats, samp_rate: float, symbol_rate: float, levels: int, near: int
) -> Signal | None:
    link = link_for("discriminator", symbol_rate, None, levels, None)
    length = round(_MOST_SYMBOLS * samp_rate / symbol_rate)
    start = max(min(near - length // 2, len(audio) - length), 0)
    receiver = Receiver(samp_rate, link, source="discriminator")
    bursts = [
        each.moved(start)
        for each in receiver.push(audio[start : start + length]) + receiver.finish()
        if each.bits >= _FEWEST_SYMBOLS * levels // 2
        and _patterns(each.as_bits()[:: levels // 2]) >= _FEWEST_PATTERNS
    ]
    if not bursts:
        return None
    rate = statistics.median(each.symbol_rate for each in bursts)
    link = link_for("discriminator", rate, None, levels, None)
    return Signal(link, 0.0, rate, round(bursts[0].first_sample), bursts, "discriminator")


def _patterns(bits: str) -> int:
    """Those that are more than a rarity."""
    counts = np.bincount(np.convolve(list(map(int, bits)), 2 ** np.arange(5), "valid"))
    return int(np.sum(counts > len(bits) / 200))
