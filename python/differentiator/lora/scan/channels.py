# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the centre of a hit's channel, or that the hit is no preamble."""

import math
from collections import deque
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ... import design
from ..._native import discriminating_filter, fft_rows
from ...chain.filters import Filter
from ...common.arrays import Floats, phasors
from ..demodulate.buffer import windows
from ..frame.chirps import SHORTEST_PREAMBLE
from ..frame.settings import OVERSAMPLING
from ..tuning import channel_tuner
from .preambles import CONTEXT, Hit, PreambleDetector

_PARTS = 32  # that a symbol is cut into
_TAPERED = 0.04  # of a symbol, at each end of what is examined
_FINE_BINS = np.linspace(-0.75, 0.75, 7)

# A symbol's energy over the noise's: the least that can be decoded, and the most that the stray
# peaks of another, stronger signal give.
_LEAST_SCORE, _MOST_STRAY_SCORE = 7.0, 25.0

# Of the mean power in each quarter of the chirp. A link of half the bandwidth can have the same
# rate, but leaves one empty. An echo only weakens one.
_LEAST_QUARTER = 0.06

# Of the mean power in three chirps in a row. The down-chirps stop after 2.25, and a link of twice
# the bandwidth can have the same rate, but repeats only every other time.
_LEAST_REPEAT = 0.15
_SURE_SCORE = 60.0  # from here up, noise cannot stand in for a missing chirp

# A strong signal's chirp rate counts if the middle 30% of its values lie this close together. It
# must then be this near the detector's: another spreading factor is off by a factor of two.
_STEADY_RATE, _SAME_RATE = 0.1, 0.05

_SAME_CHIRP = 2.0  # in bins: how far apart two hits on one chirp may seem
_LONG_RUN = 20  # in symbols: more than the usual preambles of 8 and 16
_RUNS_REMEMBERED = 64


class Channel(NamedTuple):
    centre: float  # in Hz from the input's
    score: float


class Detection(NamedTuple):
    detector: PreambleDetector
    hit: Hit
    channel: Channel

    def seconds(self) -> float:
        return self.detector.seconds(self.hit)


@dataclass
class _Run:
    """One preamble's hits. Positions are in samples of the detector's sub-bands."""

    detector: PreambleDetector
    channel: Channel
    first: int
    latest: Hit

    @property
    def last(self) -> int:
        return self.latest.position

    def goes_on_to(self, detector: PreambleDetector, hit: Hit) -> bool:
        is_next = 0 <= hit.position - self.last < SHORTEST_PREAMBLE * detector.period
        is_inside = self.first <= hit.position <= self.last
        distance = abs(detector.hertz(hit) - self.channel.centre)
        return (
            detector is self.detector
            and (is_next or is_inside)
            and distance < detector.settings.bandwidth / 2
        )

    def explains(self, detector: PreambleDetector, hit: Hit) -> bool:
        return self._has_chirp_of(detector, hit) or self._sets_off(detector, hit)

    def _has_chirp_of(self, detector: PreambleDetector, hit: Hit) -> bool:
        """A link of twice the bandwidth and two more spreading factors has the same chirp rate."""
        own, narrow = self.detector, self.detector.settings
        if detector.settings.bandwidth <= narrow.bandwidth or not math.isclose(
            detector.hertz_a_second, own.hertz_a_second
        ):
            return False
        later = detector.seconds(hit) - own.seconds(self.latest)
        higher = detector.hertz(hit) - own.hertz(self.latest) - own.hertz_a_second * later
        return (
            self.channel.score > _SURE_SCORE
            and abs(later) < 2 * SHORTEST_PREAMBLE * narrow.symbol_seconds
            and abs(detector.hertz(hit) - self.channel.centre) < detector.settings.bandwidth
            and abs(math.remainder(higher, narrow.bandwidth)) * narrow.symbol_seconds < _SAME_CHIRP
        )

    def _sets_off(self, detector: PreambleDetector, hit: Hit) -> bool:
        """A long preamble repeats at multiples of its period, so slower detectors hit on it."""
        own = self.detector
        if (
            self.last - self.first < _LONG_RUN * own.period
            or self.channel.score < _MOST_STRAY_SCORE
        ):
            return False
        scale = detector.bands.decimation / own.bands.decimation
        is_during = (
            self.first - scale * detector.period
            < scale * hit.position
            < self.last + scale * detector.period
        )
        width, other_width = own.settings.bandwidth, detector.settings.bandwidth
        reach = width if other_width < width else (width + other_width) / 2  # its skirts repeat too
        return is_during and abs(detector.hertz(hit) - self.channel.centre) < reach


class ChannelFinder:
    """Finds the channel of each hit, and leaves out those that a known preamble accounts for."""

    def __init__(self) -> None:
        self._runs: deque[_Run] = deque(maxlen=_RUNS_REMEMBERED)

    def __call__(self, hits: dict[PreambleDetector, list[Hit]]) -> list[Detection]:
        """The quickest detectors go first, since their preambles set off the slower ones."""
        ordered = sorted(hits, key=lambda each: (each.settings.symbol_seconds, -len(hits[each])))
        return [
            Detection(detector, hit, channel)
            for detector in ordered
            for hit in sorted(hits[detector], key=lambda each: each.position)
            if (channel := self._channel_of(detector, hit))
        ]

    def _channel_of(self, detector: PreambleDetector, hit: Hit) -> Channel | None:
        if run := next((each for each in self._runs if each.goes_on_to(detector, hit)), None):
            run.latest = max(run.latest, hit, key=lambda each: each.position)
            return run.channel
        if any(each.explains(detector, hit) for each in self._runs):
            return None
        if channel := _find_channel(detector, hit):
            self._runs.appendleft(_Run(detector, channel, hit.position, hit))
        return channel


def _find_channel(detector: PreambleDetector, hit: Hit) -> Channel | None:
    channel = _locate_chirp(detector, hit)
    if channel and channel.score < _MOST_STRAY_SCORE:
        # Above the noise, the signal says for itself what it is.
        rate = _strong_chirp_rate(detector, hit, channel.centre)
        if rate is not None and not math.isclose(rate, 1, rel_tol=_SAME_RATE):
            return None
    return channel


def _locate_chirp(detector: PreambleDetector, hit: Hit) -> Channel | None:
    """Finds where the chirp starts, in the symbol before the hit. Its middle is at the centre."""
    bands, period = detector.bands, detector.period
    reach = fft.next_fast_len(int(period))
    times = np.arange(-reach, reach)
    line = phasors(-times * (hit.frequency + detector.chirp_rate / 2 * times))
    fade = np.linspace(0, 1, round(_TAPERED * reach) + 2, dtype=np.float32)[1:-1]
    line[: len(fade)] *= fade
    line[::-1][: len(fade)] *= fade
    middles = [hit.position + round(repeat * period) for repeat in range(1 - CONTEXT, CONTEXT)]
    rows = [line * bands.between(hit.band, each - reach, each + reach) for each in middles]
    # Plain sums over each part would let the neighbours in.
    parts = fft.ifft(fft_rows(rows)[:, np.r_[:_PARTS, -_PARTS:0]])

    # For each fine frequency, repeat and start: the sum over a symbol, and over its quarters.
    turned = parts * phasors(-_FINE_BINS[:, None, None] * np.arange(2 * _PARTS) / _PARTS)
    running = np.pad(np.cumsum(turned, axis=2), [(0, 0), (0, 0), (1, 0)])
    power = np.abs(running[:, :, _PARTS:] - running[:, :, :-_PARTS]) ** 2
    fine, start = np.unravel_index(np.argmax(power.sum(axis=1)), (len(_FINE_BINS), _PARTS + 1))
    present = np.argsort(power[fine, :, start])[-3:]
    least_of_three = windows(power[fine, :, start].copy(), 3).min(axis=1).max()
    if not least_of_three > _LEAST_REPEAT * power[fine, present, start].mean():
        return None
    chirps = turned[fine, present, start : start + _PARTS]
    noise = _PARTS * np.mean(np.abs(np.diff(chirps)) ** 2) / 2
    score = float(power[fine, present, start].mean() / noise)
    quarters = np.sum(np.abs(chirps.reshape(3, 4, -1).sum(axis=2)) ** 2, axis=0)
    if not (score > _LEAST_SCORE and quarters.min() > _LEAST_QUARTER * quarters.mean()):
        return None
    cycles = hit.frequency + detector.chirp_rate * reach * ((start - 0.5) / _PARTS - 0.5)
    hertz = bands.centres[hit.band] + math.remainder(cycles, 1) * bands.rate
    return Channel(float(bands.wrapped(hertz)), score)


def _strong_chirp_rate(detector: PreambleDetector, hit: Hit, centre: float) -> float | None:
    """The second derivative of the phase, against the detector's. None unless it is steady.

    It is bandwidth^2 / 2^SF, so a wrong spreading factor shows as a power of two.
    """
    bands, settings = detector.bands, detector.settings
    tuner = channel_tuner(bands.rate, settings.bandwidth)
    tuner.set_offset(centre - bands.centres[hit.band])
    reach = round(2 * detector.period)
    tuned = tuner(bands.between(hit.band, hit.position - reach, hit.position + reach))
    taps = _curvature_taps(settings.chips)
    rates = Filter(taps, 1, np.complex64, kernel=discriminating_filter)(tuned)
    # The steps between symbols are brief, and a median passes over them.
    low, middle, high = np.percentile(rates * (-1 if settings.invert_iq else 1), [35, 50, 65])
    return float(middle) if high - low < _STEADY_RATE * abs(middle) else None


@cache
def _curvature_taps(chips: int) -> Floats:
    """They give 1 for an up-chirp of this many chips."""
    taps = design.savitzky_golay(min(chips // 4, 256) + 1, 2, derivative=2).taps
    return taps * OVERSAMPLING**2 * chips / (2 * np.pi)
