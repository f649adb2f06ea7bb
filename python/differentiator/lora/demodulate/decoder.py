# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes a frame from the lock on its preamble to a checked payload."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Integers
from ..frame import coding
from ..frame.chirps import DOWN_CHIRPS
from ..frame.coding import FIRST_BLOCK_SYMBOLS, Codewords, Header
from ..frame.ldro import ldro_evidence
from ..frame.received import Frame
from ..frame.settings import Settings
from .buffer import Waiting
from .confidence import Peaks, is_doubtful
from .detectors import Decisions, Derivative, dechirp
from .sync import Lock
from .tracking import Symbols

Detector = Callable[[Symbols], Decisions]

_LONGEST_RUN = 64  # of symbols that are cut at once
_LEAST_CORRECTING_RATE = 7


class Reading(NamedTuple):
    """A frame as it reads with one setting of the low-data-rate optimisation (LDRO).

    Attributes:
        chirps: A row for each symbol: its start, its carrier, and its corrected value.
        fits_ldro: Whether the symbols look as that setting would make them.
        misfit: Grows with the corrections made, and with the symbols that break LDRO's rule.
    """

    frame: Frame
    chirps: Floats
    peaks: Peaks
    fits_ldro: bool
    misfit: float

    def rank(self) -> tuple[bool, float]:
        return self.frame.crc_ok is False, self.misfit

    def clear_chirps(self) -> Floats:
        """Those that are the frame's own, even if its payload is wrong."""
        return np.c_[self.chirps[:, :2], self.peaks.bins][self.peaks.are_clear()]


class _Decided:
    """What one detector has made of a frame so far."""

    def __init__(self, detector: Detector, settings: Settings) -> None:
        self.detector, self._starts_narrow = detector, settings.starts_narrow
        self.runs: list[Decisions] = []

    def end_first_block(self) -> None:
        evidence = np.concatenate([run.evidence(self._starts_narrow) for run in self.runs])
        self.first_block = coding.decode_blocks(evidence, FIRST_BLOCK_SYMBOLS)
        self._first_runs = len(self.runs)

    def symbols(self) -> Integers:
        return np.concatenate([run.symbols for run in self.runs])

    def codewords(self, cr: int, ldro: bool, count: int) -> Codewords:
        """Decodes the first `count` symbols."""
        if count == FIRST_BLOCK_SYMBOLS:
            return self.first_block
        evidence = np.concatenate([run.evidence(ldro) for run in self.runs[self._first_runs :]])
        return self.first_block + coding.decode_blocks(evidence[: count - FIRST_BLOCK_SYMBOLS], cr)


class FrameReader:
    """Decides a frame's symbols as they arrive. Dechirping checks the derivative detector."""

    def __init__(self, lock: Lock, settings: Settings, name: str, detector: Detector) -> None:
        self._lock, self._settings, self._name = lock, settings, name
        self._tracker = lock.tracker.copy()  # the lock stays good for another detector
        self._start, self._decided = DOWN_CHIRPS + settings.extra_chirps, 0
        # The first decides, and the last is the check.
        self._by_detector = [_Decided(detector, settings)]
        if isinstance(detector, Derivative):
            self._by_detector.append(_Decided(dechirp, settings))
        self._places: list[tuple[Floats, Floats]] = []
        self._follows_echoes = not lock.tracker.learns

    def read(self) -> Waiting[Reading | None]:
        """Gives the frame, or None if its header is damaged."""
        yield from self._decide_up_to(FIRST_BLOCK_SYMBOLS)
        for each in self._by_detector:
            each.end_first_block()
        header = coding.read_header(self._by_detector[0].first_block.nibbles, self._settings)
        if header is None:
            return None
        readings: list[Reading] = []
        for ldro in self._settings.ldro_choices:
            count = coding.symbol_count(header, self._settings, ldro)
            yield from self._decide_up_to(count)
            reading = self._reading(header, ldro, count)
            # The CRC of a byte or two is weak enough to pass under the wrong setting.
            if reading.fits_ldro and reading.frame.crc_ok:
                return reading
            # Symbols that slipped in mid-frame look as if they had no LDRO, so that has to compete.
            if reading.fits_ldro and not reading.frame.doubtful and (ldro or not readings):
                return reading
            readings.append(reading)
        return _likeliest(readings)

    def _decide_up_to(self, count: int) -> Waiting[None]:
        while self._decided < count:
            length = _LONGEST_RUN
            if self._tracker.learns:
                length = self._tracker.fit.trusted_run(self._start + self._decided)
            times = self._start + np.arange(self._decided, min(self._decided + length, count))
            symbols = yield from self._tracker.cut(times)
            for each in self._by_detector:
                each.runs.append(each.detector(symbols))
            if self._tracker.learns:
                self._tracker.fit.learn(
                    times, symbols.samples, self._by_detector[0].runs[-1].symbols
                )
            self._places.append((symbols.starts, symbols.carriers))
            self._decided += len(times)

    def _reading(self, header: Header, ldro: bool, count: int) -> Reading:
        settings, used = self._settings, coding.nibble_count(header, self._settings)
        sent, checked = (self._by_detector[which].symbols()[:count] for which in (0, -1))
        codewords = check = self._by_detector[-1].codewords(header.cr, ldro, count)
        # The same symbols, with nothing to correct, can only decode alike.
        is_same = np.array_equal(sent, checked) and not check.corrected.any()
        if len(self._by_detector) > 1 and not is_same:
            codewords = self._by_detector[0].codewords(header.cr, ldro, count)
        payload, crc_ok = coding.read_payload(codewords.nibbles, header, settings)
        magnitudes = np.concatenate([run.magnitudes for run in self._by_detector[-1].runs])[:count]
        is_disputed = not np.array_equal(codewords.nibbles[:used], check.nibbles[:used])
        peaks, values = Peaks(magnitudes, self._lock.size), checked
        if check.corrected.any() or (crc_ok and not is_same):
            values = coding.encode_nibbles(codewords.nibbles.tolist(), settings, header.cr, ldro)
        is_weak = is_doubtful(check, used, header.crc, peaks)
        if not (header.crc or is_weak or ldro):
            is_weak = self._may_have_slipped(peaks, values, header.cr)
        signs = ldro_evidence(sent, settings)
        is_shifted = signs.has_slipped and not (ldro or crc_ok)
        frame = Frame(
            payload,
            crc_ok,
            clock_ppm=float(1e6 * self._tracker.clock_error),
            cr=header.cr,
            ldro=ldro,
            detector=self._name,
            last_sample=float(self._tracker.position(self._start + count)),
            corrected=int(np.count_nonzero(codewords.corrected[:used])),
            doubtful=crc_ok is False or is_disputed or is_weak or is_shifted,
            **self._lock.facts(settings),
        )
        misfit = np.count_nonzero(codewords.corrected) / len(codewords.corrected)
        misfit += signs.misfit / 2 if ldro else 0
        starts, carriers = (
            np.concatenate(each)[:count] for each in zip(*self._places, strict=True)
        )
        chirps = np.array([starts, carriers, values]).T
        return Reading(frame, chirps, peaks, signs.has_ldro in (ldro, None), misfit)

    def _may_have_slipped(self, peaks: Peaks, values: Integers, cr: int) -> bool:
        """Whether symbols may be a bin off, which one parity bit finds but cannot mend."""
        if cr < _LEAST_CORRECTING_RATE and peaks.contradict(values):
            return True
        # A slip lasts to the frame's end, so only one in the last block can pass every check.
        return peaks.drop_within(cr) if self._follows_echoes else peaks.is_spread()


def _likeliest(readings: list[Reading]) -> Reading:
    """Chooses among one reading or two, where neither is clearly right."""
    best, *others = sorted(readings, key=Reading.rank)
    if others:
        is_open = others[0].rank() == best.rank() and others[0].frame.payload != best.frame.payload
    else:  # the user chose, and the symbols may say otherwise
        is_open = not (best.fits_ldro or best.frame.crc_ok)
    return best._replace(frame=replace(best.frame, doubtful=True)) if is_open else best
