# SPDX-License-Identifier: GPL-3.0-or-later
"""Watches sub-bands for the preambles of one kind of link."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from ..._native import chirp_scan, run_scans
from ..frame.settings import Settings
from .bands import Bands

# In symbols from one window to the next. A preamble of 8 then gets about three, each with
# another share of a symbol between its start and the window's. The rarer links get two.
_COMMON_HOP, _RARE_HOP = 8 / 3, 3.5
_COMMON_BANDWIDTHS = (125e3, 250e3, 500e3)

# How far a hit is examined either side of its window's middle, in symbols.
CONTEXT = 3


class Hit(NamedTuple):
    """A chirp that repeats passes through this frequency, in cycles per sample, at this sample."""

    band: int
    position: int
    frequency: float


class PreambleDetector:
    """What the preambles of one bandwidth, spreading factor and IQ sense look like in sub-bands.

    Attributes:
        period: Of a symbol, in samples of a sub-band.
        chirp_rate: In cycles per sample, each sample.
    """

    def __init__(self, settings: Settings, bands: Bands) -> None:
        self.settings, self.bands = settings, bands
        self.period = settings.symbol_seconds * bands.rate
        sense = -1 if settings.invert_iq else 1
        self.hertz_a_second = sense * settings.bandwidth / settings.symbol_seconds
        self.chirp_rate = self.hertz_a_second / bands.rate**2

    def seconds(self, hit: Hit) -> float:
        return hit.position / self.bands.rate

    def hertz(self, hit: Hit) -> float:
        """From the input's centre."""
        return float(self.bands.centres[hit.band] + hit.frequency * self.bands.rate)


class DetectorPair:
    """Runs the detectors for a link's two IQ senses, which read the same windows."""

    def __init__(self, settings: Settings, bands: Bands) -> None:
        self.bands = bands
        self.senses = [
            PreambleDetector(replace(settings, invert_iq=each), bands) for each in (False, True)
        ]
        period, is_common = self.senses[0].period, settings.bandwidth in _COMMON_BANDWIDTHS
        self._hop = (_COMMON_HOP if is_common else _RARE_HOP) * period
        self._lookahead, self._tried = (CONTEXT + 0.5) * period, 0
        self.kernel = chirp_scan(period, self.senses[0].chirp_rate, self._hop)

    def take_windows(self) -> range:
        """Numbers the windows that have come since the last call."""
        windows = range(self._tried, math.ceil((self.bands.end - self._lookahead) / self._hop))
        self._tried += len(windows)
        return windows


def detect(windows: dict[DetectorPair, range]) -> dict[PreambleDetector, list[Hit]]:
    """Finds the hits in these windows. Python is free for other threads nearly all of the time."""
    due = [(pair, each) for pair, each in windows.items() if each]
    jobs = [(pair.kernel, pair.bands.rings, each.start, each.stop) for pair, each in due]
    hits = defaultdict(list)
    for (pair, _), found in zip(due, run_scans(jobs), strict=True):
        for hit in found:
            hits[pair.senses[hit.is_inverted]].append(Hit(hit.channel, hit.position, hit.frequency))
    return hits
