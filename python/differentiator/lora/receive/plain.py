# SPDX-License-Identifier: GPL-3.0-or-later
"""The plain receiver for one spreading factor: search, synchronise, detect, decode."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Protocol, TypeVar

from ..demodulate.buffer import SampleBuffer, Waiting
from ..demodulate.drift import DRIFTS_ABOVE_SECONDS
from ..demodulate.implicit import guess_header
from ..demodulate.search import Preamble, PreambleSearch
from ..demodulate.sync import SYMBOLS_BEFORE_PEAK, Lock, synchronise
from ..frame.chirps import SHORTEST_PREAMBLE
from ..frame.coding import FIRST_BLOCK_SYMBOLS, Header
from ..frame.settings import DOWN_CHIRPS, OVERSAMPLING, Settings

# In symbols.
LONGEST_KEPT_PREAMBLE = 64  # the samples of any earlier chirps are forgotten
LEAD_IN = 24  # before a preamble: what a search that is sent back there may read
_TO_HEADERS_END = SYMBOLS_BEFORE_PEAK + DOWN_CHIRPS + FIRST_BLOCK_SYMBOLS  # from a preamble's end
_SEARCH_BEFORE = 3  # a search that is sent back starts this early, to see a whole preamble
_SEARCH_STEP = 8  # at a time, where it searches on request


class _HasEnd(Protocol):
    @property
    def end(self) -> float: ...


Result = TypeVar("Result", bound=_HasEnd)


@dataclass(frozen=True)
class Reception(Generic[Result]):
    """A preamble, and how far the receiver got with it.

    Attributes:
        start, end: Of the samples that were read for it.
        guess: The length and coding that the symbols suggest, if a strong frame has no header.
    """

    settings: Settings
    preamble: Preamble
    start: float
    end: float
    lock: Lock | None
    reading: Result | None
    guess: Header | None


class PlainReceiver(Generic[Result]):
    """Gives one reception after another, in the order of their preambles.

    Args:
        read: Detects and decodes a frame. It gives None if the header fails.
        ignores: Says which locks are not worth reading or reporting.
        on_request: Search only where `go_back` says, and give only the frames that have a header.
        is_subtracted: Whether frames are taken out of the buffer. If not, a payload's peaks line
            up now and then, and only a whole preamble within a frame is worth reading.
    """

    def __init__(
        self,
        settings: Settings,
        buffer: SampleBuffer,
        read: Callable[[Lock, Settings], Waiting[Result | None]],
        ignores: Callable[[Lock], bool] = lambda _: False,
        on_request: bool = False,
        guesses_headers: bool = False,
        is_subtracted: bool = True,
    ) -> None:
        self.settings, self._buffer, self._read, self._ignores = settings, buffer, read, ignores
        self._on_request, self._guesses_headers = on_request, guesses_headers
        self.row, self._is_subtracted = OVERSAMPLING * settings.chips, is_subtracted
        self._longest = (LONGEST_KEPT_PREAMBLE + SYMBOLS_BEFORE_PEAK) * self.row
        self._preambles: deque[Preamble] = deque()  # the first is being read
        self._is_searching = not on_request
        self._search_until = -math.inf if on_request else math.inf
        self._resume_from = math.inf
        self._previous_end = -math.inf
        self._receptions = self._run()

    def next(self) -> Reception[Result] | None:
        """None if it needs more input."""
        return next(self._receptions)

    def go_back(self, start: float, end: float) -> None:
        """Searches again from the start to at least the end, after the frame being read."""
        self._resume_from = min(self._resume_from, start - _SEARCH_BEFORE * self.row)
        self._search_until = max(self._search_until, end)

    @property
    def reading_from(self) -> float:
        """The start of the frame that it is reading, or infinity."""
        return self._start_of(self._preambles[0]) if self._preambles else math.inf

    @property
    def earliest(self) -> float:
        """No frame that is still to come starts before this sample."""
        searched = self._search.earliest if self._is_searching else math.inf
        return min(searched, self._resume_from, *(each.first for each in self._preambles))

    @property
    def unread_from(self) -> float:
        """As `earliest`, but leaving out the forgotten start of a very long preamble."""
        search = self._search if self._is_searching else None
        searched = max(search.earliest, search.position - self._longest) if search else math.inf
        return min(searched, self._resume_from, self.reading_from)

    @property
    def needs_from(self) -> float:
        """The oldest sample that it may yet read."""
        return self.unread_from - LEAD_IN * self.row

    def _run(self) -> Iterator[Reception[Result] | None]:
        settings = self.settings
        while True:
            preamble = yield from self._next_preamble()
            if not self._is_subtracted and self._is_payload(preamble):
                self._preambles.popleft()
                continue
            lock = yield from synchronise(
                self._buffer, preamble, settings.chips, self._previous_end, settings.symbol_seconds
            )
            if lock and self._ignores(lock):
                self._preambles.popleft()
                continue
            reading = guess = None
            if lock and settings.sync_word in ("any", lock.sync_word):
                reading = yield from self._read(lock, settings)
            if reading:
                self._previous_end = reading.end
            elif self._guesses_headers and lock and lock.is_strong:
                guess = yield from guess_header(lock, settings)
            end = reading.end if reading else preamble.late + _TO_HEADERS_END * self.row
            self._preambles.popleft()
            if reading or not self._on_request:
                start = self._start_of(preamble)
                yield Reception(settings, preamble, start, end, lock, reading, guess)

    def _is_payload(self, preamble: Preamble) -> bool:
        chirps = round((preamble.late - preamble.first) / self.row) + 1
        return preamble.late < self._previous_end and chirps < SHORTEST_PREAMBLE - 1

    def _next_preamble(self) -> Waiting[Preamble]:
        while True:
            if self._resume_from < math.inf:
                self._resume()
            if self._preambles:
                return self._preambles[0]
            if not (self._is_searching and self._search_further()):
                yield

    def _resume(self) -> None:
        """A restart forgets the preambles that are not read yet, so it goes back for them too."""
        start, self._resume_from = self._resume_from, math.inf
        if not self._is_searching or start < self._search.position:
            self._search.restart(min(start, self.unread_from), self._buffer.oldest)
            self._preambles.clear()
            self._is_searching = True

    def _search_further(self) -> bool:
        """Returns whether there were samples to search."""
        search, before = self._search, self._search.position
        end = max(self._search_until, before) + _SEARCH_STEP * self.row
        self._preambles.extend(search.advance(self._buffer, end))
        self._is_searching = search.position < self._search_until or search.is_in_a_preamble
        return search.position > before

    def _start_of(self, preamble: Preamble) -> float:
        return max(preamble.first, preamble.late - LONGEST_KEPT_PREAMBLE * self.row)

    @cached_property
    def _search(self) -> PreambleSearch:
        may_drift = self.settings.symbol_seconds > DRIFTS_ABOVE_SECONDS
        return PreambleSearch(self.settings.chips, may_drift)
