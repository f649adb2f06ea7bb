# SPDX-License-Identifier: GPL-3.0-or-later
"""Watches sub-bands for the preambles of one kind of link."""

import math
from typing import NamedTuple

import numpy as np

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
    """Finds the preambles of one bandwidth, spreading factor and IQ sense.

    Attributes:
        period: Of a symbol, in samples of a sub-band.
        chirp_rate: In cycles per sample, each sample.
    """

    def __init__(self, settings: Settings, bands: Bands) -> None:
        self.settings, self.bands = settings, bands
        self.period = settings.symbol_seconds * bands.rate
        sense = -1 if settings.invert_iq else 1
        self.chirp_rate = sense * settings.bandwidth / bands.rate / self.period
        self.kernel = chirp_scan(self.period, self.chirp_rate)
        is_common = settings.bandwidth in _COMMON_BANDWIDTHS
        self._hop, self._windows = (_COMMON_HOP if is_common else _RARE_HOP) * self.period, 0

    def hertz(self, hit: Hit) -> float:
        """From the input's centre."""
        return float(self.bands.centres[hit.band] + hit.frequency * self.bands.rate)

    def next_windows(self) -> list[int]:
        """Gives the start of each window that has come since the last call."""
        last = self.bands.end - (CONTEXT + 0.5) * self.period
        windows = range(self._windows, math.ceil(last / self._hop))
        self._windows += len(windows)
        return (np.array(windows) * self._hop).astype(int).tolist()


def detect(detectors: list[PreambleDetector]) -> dict[PreambleDetector, list[Hit]]:
    """Finds each one's new hits. It leaves Python to the other threads nearly all of the time."""
    due = {each: starts for each in detectors if (starts := each.next_windows())}
    found = run_scans([(each.kernel, each.bands.rings, starts) for each, starts in due.items()])
    return {
        each: [Hit(hit.channel, hit.position, hit.frequency) for hit in hits]
        for each, hits in zip(due, found, strict=True)
        if hits
    }
