# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives one spreading factor, by successive interference cancellation.

A frame that is sure is taken out of the buffer, and its place is searched again. One that fails
is held while others that overlap it are read, and is read again when one of those is taken out.
When nothing else helps, its own clear symbols are taken out, to give the others a chance.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..demodulate.attempts import is_sure
from ..demodulate.buffer import SampleBuffer, Waiting
from ..demodulate.decoder import Reading
from ..demodulate.drift import DRIFTS_ABOVE_SECONDS
from ..demodulate.implicit import guess_header
from ..demodulate.search import Preamble, PreambleSearch
from ..demodulate.sync import SYMBOLS_BEFORE_PEAK, Lock, synchronise
from ..frame.chirps import DOWN_CHIRPS
from ..frame.coding import FIRST_BLOCK_SYMBOLS, Header
from ..frame.settings import OVERSAMPLING, Settings
from .cancellation import LONGEST_CANCELLED_PREAMBLE, Canceller, Removal, Residues

_MOST_TRIES = 3

# In symbols. The search goes in short steps, since what it does past a preamble is done again. It
# starts far enough before a removal for a preamble of which too little showed.
_SEARCH_STEP, _SEARCH_BEFORE = 5, 4
_LEAST_SEARCH_SAMPLES = 2500  # fewer would cost more in calls than they save
# On a quiet channel a step is a share of the time since the last preamble, which saves calls. The
# place of a frame that was taken out is searched in one step.
_QUIET_SHARE, _LONGEST_SEARCH_STEP = 3, 1024

# A lock this near to a finished frame's, in chips and in bins, is on what is left of that frame.
_SAME_LOCK = 3.5
_REMEMBERED = 16

# In dB below a frame that was taken out. Further down than the first, only a sure frame is
# believed, and than the second, none.
_DEEPEST_FAILURE, _DEEPEST_FRAME = 25.0, 55.0


@dataclass(eq=False)
class Candidate:
    """A preamble, and what has come of it so far.

    Attributes:
        end: Of the samples that were read for it.
        is_stale: Whether something has been taken out of those since.
    """

    preamble: Preamble
    start: float
    end: float = math.inf
    lock: Lock | None = None
    reading: Reading | None = None
    guess: Header | None = None
    removal: Removal | None = None
    tries: int = 0
    is_stale: bool = False


class _Work(NamedTuple):
    candidate: Candidate
    steps: Waiting[None]


class Link:
    """`read` takes a lock to a frame. `changed` is told of each frame that is taken out.

    Attributes:
        is_always_on: If false, it searches only where `search_again` tells it to.
        held: The candidates that failed, and may yet be tried again.
    """

    def __init__(
        self,
        settings: Settings,
        buffer: SampleBuffer,
        residues: Residues,
        read: Callable[[Lock, Settings], Waiting[Reading | None]],
        changed: Callable[["Link", Candidate, Removal], None],
        is_always_on: bool,
        guesses_headers: bool,
    ) -> None:
        self.settings, self._buffer, self._read, self._changed = settings, buffer, read, changed
        self._residues, self._guesses_headers = residues, guesses_headers and is_always_on
        self.row = OVERSAMPLING * settings.chips
        self._reach = (LONGEST_CANCELLED_PREAMBLE + SYMBOLS_BEFORE_PEAK) * self.row
        self._again_until = -math.inf
        self._is_searching = self.is_always_on = is_always_on
        self._found: deque[Preamble] = deque()
        self._current: _Work | None = None
        self.held: list[Candidate] = []
        self._finished: list[Candidate] = []
        self._old_locks: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)
        self._old_preambles: deque[Preamble] = deque(maxlen=_REMEMBERED)
        self._busy_until, self._last_found = -math.inf, 0

    @cached_property
    def _search(self) -> PreambleSearch:
        may_drift = self.settings.symbol_seconds > DRIFTS_ABOVE_SECONDS
        return PreambleSearch(self.settings.chips, may_drift)

    @cached_property
    def _canceller(self) -> Canceller:
        return Canceller(self.settings)

    @property
    def is_busy(self) -> bool:
        return bool(self._current or self._found or self.held)

    @property
    def earliest(self) -> float:
        """No frame that is still to come starts before this sample."""
        starts = [self.untried_from, *(each.preamble.first for each in self._candidates())]
        return min(*starts, self._search.earliest if self._is_searching else math.inf)

    @property
    def untried_from(self) -> float:
        """What it has yet to try can take nothing out before this sample."""
        starts: list[float] = [each.first for each in self._found]
        starts += [each.start for each in self.held if each.is_stale]
        starts += [self._current.candidate.start] if self._current else []
        if self._is_searching:  # a preamble that never ends must not hold the others for ever
            starts.append(max(self._search.earliest, self._search.position - self._reach))
        return min(starts, default=math.inf)

    @property
    def needs_from(self) -> float:
        """The oldest sample that it may yet read."""
        ends = [each.preamble.late for each in self._candidates()]
        ends += [each.late for each in self._found]
        ends += [self._search.position] if self._is_searching else []
        return min(ends, default=math.inf) - self._reach

    def advance(self) -> None:
        """Works until it needs more input."""
        while work := self._current or self._begin():
            for _ in work.steps:
                return  # it waits
            self._current = None

    def search_again(self, start: float, end: float) -> None:
        start = max(int(start) - _SEARCH_BEFORE * self.row, self._buffer.oldest)
        if not self._is_searching or start < self._search.position:
            earlier = (
                self._search.earliest
                if self._is_searching and self._search.is_in_a_preamble
                else start
            )
            self._search.restart(max(min(start, earlier), self._buffer.oldest))
        self._is_searching, self._again_until = True, max(self._again_until, end)
        self._found = deque(each for each in self._found if each.first < start)

    def mark_stale(self, cause: Candidate, removal: Removal) -> None:
        for each in self._candidates():
            if each is not cause and each.start < removal.end and removal.start < each.end:
                each.is_stale = each.tries < _MOST_TRIES

    def remove_clear_symbols(self, candidate: Candidate) -> bool:
        """Of a held frame. Returns whether there was anything to do."""
        lock, reading = candidate.lock, candidate.reading
        if candidate.removal or not lock or not (reading or (lock.is_strong and self.is_always_on)):
            return False
        chirps = reading.clear_chirps() if reading else np.zeros((0, 3))
        candidate.removal = self._canceller(lock, chirps, can_undo=True)
        self._changed(self, candidate, candidate.removal)
        return True

    def finish(self, candidate: Candidate) -> None:
        if candidate in self.held:
            self.held.remove(candidate)
        self._old_preambles.append(candidate.preamble)
        if candidate.lock:
            self._old_locks.append(
                (candidate.lock.tracker.position(0), candidate.lock.tracker.carrier)
            )
            self._finished.append(candidate)

    def take_finished(self) -> list[Candidate]:
        """In order, so none that starts after a failed frame that may yet be mended."""
        starts = (each.start for each in self._candidates() if each.reading)
        first_open = min(starts, default=math.inf)
        taken = [each for each in self._finished if each.start < first_open]
        self._finished = [each for each in self._finished if each.start >= first_open]
        return taken

    def _candidates(self) -> Iterator[Candidate]:
        yield from self.held
        if self._current:
            yield self._current.candidate

    def _begin(self) -> _Work | None:
        candidate = next((each for each in self.held if each.is_stale), None)
        if candidate:
            self.held.remove(candidate)
        elif preamble := self._next_preamble():
            earliest = preamble.late - LONGEST_CANCELLED_PREAMBLE * self.row
            candidate = Candidate(preamble, max(preamble.first, earliest))
        else:
            return None
        self._current = _Work(candidate, self._try(candidate))
        return self._current

    def _next_preamble(self) -> Preamble | None:
        while True:
            while self._found:
                preamble = self._found.popleft()
                known = *self._old_preambles, *(each.preamble for each in self.held)
                if not any(preamble.is_like(each, self.row) for each in known):
                    return preamble
            if not self._is_searching:
                return None
            search, before = self._search, self._search.position
            self._found.extend(search.advance(self._buffer, self._search_step()))
            if self._found or search.is_in_a_preamble or not self.is_always_on:
                self._last_found = search.position
            if search.position == before and not self._found:
                return None
            is_asked = self.is_always_on or search.position < self._again_until
            self._is_searching = is_asked or search.is_in_a_preamble

    def _search_step(self) -> int:
        position = self._search.position
        quiet = (position - self._last_found) // _QUIET_SHARE
        step = max(quiet, self._again_until - position, _LEAST_SEARCH_SAMPLES) // self.row
        return int(min(max(step, _SEARCH_STEP), _LONGEST_SEARCH_STEP))

    def _try(self, candidate: Candidate) -> Waiting[None]:
        settings = self.settings
        if candidate.removal:
            candidate.removal.undo(self._buffer)
        candidate.removal, candidate.is_stale, candidate.end = None, False, math.inf
        candidate.tries += 1
        lock = yield from synchronise(
            self._buffer,
            candidate.preamble,
            settings.chips,
            self._busy_until,
            settings.symbol_seconds,
        )
        depth_db = self._residues.depth_db(lock) if lock else -math.inf
        if lock and (self._is_old(lock) or depth_db > _DEEPEST_FRAME):
            return
        is_wanted = lock and settings.sync_word in ("any", lock.sync_word)
        reading = (yield from self._read(lock, settings)) if lock and is_wanted else None
        if depth_db > _DEEPEST_FAILURE and not (is_sure(reading) or candidate.reading):
            return
        if self._guesses_headers and lock and lock.is_strong and not reading:
            candidate.guess = yield from guess_header(lock, settings)
        if reading or not candidate.reading:
            candidate.lock, candidate.reading = lock, reading
        self._conclude(candidate)

    def _conclude(self, candidate: Candidate) -> None:
        lock, reading = candidate.lock, candidate.reading
        header_end = SYMBOLS_BEFORE_PEAK + DOWN_CHIRPS + FIRST_BLOCK_SYMBOLS
        candidate.end = candidate.preamble.late + header_end * self.row
        if not (lock and reading):
            self.held.append(candidate)
            return
        self._busy_until = candidate.end = reading.frame.last_sample
        if is_sure(reading):
            self.finish(candidate)
            removal = self._canceller(lock, reading.chirps)
            self._residues.add(lock, removal)
            self._changed(self, candidate, removal)
        elif reading.peaks.are_undisturbed() and not candidate.is_stale:
            self.finish(candidate)
        else:
            self.held.append(candidate)

    def _is_old(self, lock: Lock) -> bool:
        position, carrier = lock.tracker.position(0), lock.tracker.carrier
        return any(
            abs(position - old) < OVERSAMPLING * _SAME_LOCK
            and abs(carrier - old_carrier) < _SAME_LOCK
            for old, old_carrier in self._old_locks
        )
