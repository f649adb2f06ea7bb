# SPDX-License-Identifier: GPL-3.0-or-later
"""Locks a tracker to the end of a preamble, and reads the sync word.

Lateness and carrier offset shift an up-chirp in opposite directions and a down-chirp in the same
one, so the down-chirps that end the preamble tell the two apart (Bernier, Dehmas and Deparis,
"Low complexity LoRa frame synchronization for ultra-low power software-defined radios", 2020).
"""

import math
import statistics
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..._native import dechirp, power_spectra
from ...common.arrays import Integers, Samples, phasors
from ..frame.chirps import SHORTEST_PREAMBLE, SYNC_STEP, SYNC_SYMBOLS, up_chirp
from ..frame.received import Frame
from ..frame.settings import OVERSAMPLING, Settings
from .buffer import SampleBuffer, Waiting
from .drift import DRIFTS_ABOVE_SECONDS, measure_drift
from .false_alarms import noise_threshold
from .search import Preamble
from .tracking import DOWN_CHIRP, DataSymbols, Tracker

# In symbols from the place that the search reports, where the first down-chirp may be.
_EARLIEST_DOWN_CHIRP = -2
_LATEST_DOWN_CHIRP = 6
_LARGEST_OFFSET = 0.26  # of the bandwidth
_FALSE_DOWN_CHIRPS = 0.1  # for each search in noise: the sync word and the header stop those

# Both down-chirps, the last of the preamble, and then the sync word, which is not known.
_DOWN = 2
_TIMES = np.r_[0.0:_DOWN, -SHORTEST_PREAMBLE - SYNC_SYMBOLS : 0]
_KNOWN = slice(-SYNC_SYMBOLS)
_KNOWN_SYMBOLS = np.where(_TIMES[_KNOWN] < 0, 0, DOWN_CHIRP)

_STRONG_PEAK = 16.0  # a symbol's energy over the noise's, at the sensitivity limit
_CLEAR_PEAK = 6.0  # a dechirped symbol's strongest bin, against the mean
# Another spreading factor's preamble repeats too, but dechirps to a comb. This many bins allow for
# echoes, and for a second preamble.
_MOST_PEAKS = 10

# Between two locks, in chips: how far apart their up-chirps seem, or their down-chirps.
SAME_PATH = 4.0  # any nearer, and they are on one signal
SAME_FRAME = 24.0  # any nearer, and one may be on an echo of the other

# How far before the reported place the buffer must reach, in symbols.
SYMBOLS_BEFORE_PEAK = SHORTEST_PREAMBLE + SYNC_SYMBOLS + 3


@dataclass(frozen=True)
class Lock:
    tracker: Tracker
    start: float  # of the preamble, on the buffer
    snr: float  # inside the bandwidth, as a ratio
    size: float  # of a dechirped symbol's peak
    sync_symbols: tuple[int, int]
    sync_word: int
    is_clear: bool  # whether every up-chirp was there: other signals can lock too

    @property
    def amplitude(self) -> float:
        return self.size / self.tracker.chips

    @property
    def is_strong(self) -> bool:
        """Whether it is clear, and above the sensitivity limit."""
        return self.is_clear and self.snr * self.tracker.chips > _STRONG_PEAK

    def is_near(self, other: "Lock | None", chips: float) -> bool:
        if other is None or self.tracker.chips != other.tracker.chips:
            return False
        later = (self.tracker.position(0) - other.tracker.position(0)) / OVERSAMPLING
        # A bin of carrier offset moves up-chirps by a chip, and down-chirps by one the other way.
        return abs(later) + abs(self.tracker.carrier - other.tracker.carrier) < chips

    def facts(self, settings: Settings, symbols: DataSymbols, count: int) -> Frame:
        """A `Frame` of so many symbols, with the fields that synchronisation gives."""
        hertz_per_bin = settings.bandwidth / settings.chips * (-1 if settings.invert_iq else 1)
        return Frame(
            payload=b"",
            crc_ok=False,
            doubtful=True,
            snr_db=10 * math.log10(max(self.snr, 1e-6)),
            carrier_offset=self.tracker.carrier * hertz_per_bin,
            clock_ppm=1e6 * symbols.tracker.clock_error,
            cr=settings.cr,
            ldro=False,
            sync_word=self.sync_word,
            detector="dechirp",
            first_sample=self.start,
            last_sample=symbols.end(count),
            sf=settings.sf,
            bandwidth=settings.bandwidth,
            invert_iq=bool(settings.invert_iq),
        )


def synchronise(
    buffer: SampleBuffer,
    preamble: Preamble,
    chips: int,
    busy_until: float = -math.inf,
    symbol_seconds: float = 0.0,
) -> Waiting[Lock | None]:
    """Locks to a preamble's down-chirps. `busy_until` is where the frame before this one ended."""
    row = OVERSAMPLING * chips
    down_chirps = yield from _find_down_chirps(buffer, preamble.late, chips)
    if down_chirps is None:
        return None
    seeming_start, carrier = down_chirps
    start = seeming_start + OVERSAMPLING * carrier
    tracker, drift = Tracker.from_guess(buffer, chips, start, carrier, 0, symbol_seconds), None
    if symbol_seconds > DRIFTS_ABOVE_SECONDS:
        drift = measure_drift((yield from tracker.cut(_TIMES))[1], _TIMES)
    if drift:
        guess = start + OVERSAMPLING * drift.late, carrier + drift.carrier, drift.slope
        tracker = Tracker.from_guess(buffer, chips, *guess, symbol_seconds)

    # The last pass measures the SNR on well-aligned symbols. Long ones need one more pass.
    for _ in range(2 if chips <= 2048 else 3):
        _, samples = yield from tracker.cut(_TIMES)
        if drift:
            samples = drift.straightened(samples, _TIMES)
        snr = tracker.refit(_TIMES[_KNOWN], samples[_KNOWN], _KNOWN_SYMBOLS)

    # A frame's padding looks like preamble, and may run straight into the next frame's.
    fewest = SHORTEST_PREAMBLE + SYNC_SYMBOLS
    symbols_before = max(round((seeming_start - preamble.first) / row), fewest)
    room = (tracker.position(0) - busy_until) / row + 0.1
    start = tracker.position(-(int(room) if fewest <= room < symbols_before else symbols_before))
    powers = dechirp(samples[_DOWN:]) ** 2
    summed = powers[:SHORTEST_PREAMBLE].sum(axis=0)
    if np.count_nonzero(summed > summed[0] / 2) > _MOST_PEAKS:
        return None
    is_clear = (
        bool((powers.max(axis=1) > _CLEAR_PEAK / chips * powers.sum(axis=1)).all())
        and snr * chips > _CLEAR_PEAK
    )
    size = statistics.median(powers[:SHORTEST_PREAMBLE, 0].tolist()) ** 0.5
    return Lock(tracker, start, snr, size, *_read_sync_word(powers[-SYNC_SYMBOLS:]), is_clear)


def _find_down_chirps(
    buffer: SampleBuffer, late: int, chips: int
) -> Waiting[tuple[int, float] | None]:
    """Where they seem to start, on the up-chirps' timing, and the carrier offset in bins."""
    row = OVERSAMPLING * chips
    first, end = (late + row * each for each in (_EARLIEST_DOWN_CHIRP, _LATEST_DOWN_CHIRP + 2))
    rows = (yield from buffer.wait_for(first, end)).reshape(-1, row)
    # On that timing a down-chirp's tone is at twice the offset. Padding finds it to half a bin.
    reach = int(4 * _LARGEST_OFFSET * chips)
    power = power_spectra(rows, 2 * row, _raised_chirp(chips, reach))[:, : 2 * reach + 1]
    pairs = power[:-1] + power[1:]
    place, column = divmod(int(pairs.argmax()), pairs.shape[1])
    mean = pairs[place].sum() / (2 * pairs.shape[1])
    least = mean * noise_threshold(_FALSE_DOWN_CHIRPS, pairs.size // 2, _DOWN)
    return (first + place * row, (column - reach) / 4) if pairs[place, column] > least else None


@cache
def _raised_chirp(chips: int, reach: int) -> Samples:
    """Dechirps a down-chirp, and moves it up so that the bins within reach are the first."""
    row = OVERSAMPLING * chips
    return up_chirp(chips, OVERSAMPLING) * phasors(reach / (2 * row) * np.arange(row))


def _read_sync_word(powers: Samples) -> tuple[tuple[int, int], int]:
    """Gives its two symbols, and its value."""
    chips = powers.shape[1]
    nibbles = _possible_nibbles(chips)
    high, low = nibbles[powers[:, SYNC_STEP * nibbles].argmax(axis=1)].tolist()
    return (SYNC_STEP * high % chips, SYNC_STEP * low % chips), high % 16 << 4 | low % 16


@cache
def _possible_nibbles(chips: int) -> Integers:
    # Some radios are reported to send a nibble of 8 or more as a negative number.
    return np.arange(-8, 16) if chips >= 16 * SYNC_STEP else np.arange(chips // SYNC_STEP)
