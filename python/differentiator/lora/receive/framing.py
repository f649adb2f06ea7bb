# SPDX-License-Identifier: GPL-3.0-or-later
"""The first half of a receiver, on arrays: it gives each frame's symbols, ready for a detector."""

from dataclasses import dataclass, field

from ..._native import oversample_symbols
from ...chain.timing import NOTHING
from ...common.arrays import Samples
from ...common.records import with_fields
from ..demodulate.buffer import Waiting
from ..demodulate.decoder import decode_header
from ..demodulate.peaks import Peaks
from ..demodulate.sync import SAME_FRAME, Lock
from ..demodulate.tracking import DataSymbols
from ..frame.coding import FIRST_BLOCK_SYMBOLS, symbol_count
from ..frame.ldro import ldro_evidence
from ..frame.received import Frame
from ..frame.settings import Settings
from .plain import PlainReceiver
from .stream import Stream


@dataclass(frozen=True)
class SyncedFrame(Frame):
    """A frame with no payload yet.

    Attributes:
        rows: One for each symbol of data, on time and on frequency, at two samples a chip.
    """

    rows: Samples = field(default_factory=lambda: NOTHING)

    @property
    def end(self) -> float:
        return self.last_sample


class Framer(Stream[SyncedFrame]):
    """Searches and synchronises. Overlapping frames come one after the other, as they are."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, settings.chips)

    def reset(self) -> None:
        super().reset()
        self._plain = PlainReceiver(
            self.settings, self._buffer, _cut_frame, self._is_given, is_subtracted=False
        )
        self._given: Lock | None = None

    @property
    def earliest(self) -> float:
        return self._plain.earliest

    def _receive(self) -> tuple[list[SyncedFrame], float]:
        frames = []
        while heard := self._plain.next():
            if heard.reading:
                frames.append(heard.reading)
                self._given = heard.lock
            elif heard.lock and heard.lock.is_clear:
                self._count_sighting(heard, heard.lock.sync_word)
        return frames, self._plain.needs_from

    def _is_given(self, lock: Lock) -> bool:
        """The search can find one preamble twice."""
        return lock.is_near(self._given, SAME_FRAME)


def _cut_frame(lock: Lock, settings: Settings) -> Waiting[SyncedFrame | None]:
    """It reads the header, to know where the frame ends."""
    symbols = DataSymbols(lock.tracker, settings.data_time)
    first = yield from symbols.first(FIRST_BLOCK_SYMBOLS)
    header, _ = decode_header(Peaks(first.magnitudes), settings)
    if header is None:
        return None
    count, *longer = sorted(symbol_count(header, settings, each) for each in settings.ldro_choices)
    data = yield from symbols.first(count)
    if longer and ldro_evidence(data.magnitudes.argmax(axis=1), settings).is_possible:
        data = yield from symbols.first(count := longer[0])
    facts = with_fields(lock.facts(settings, symbols, count), crc_ok=False if header.crc else None)
    return SyncedFrame(**vars(facts), rows=oversample_symbols(data.spectra, data.places))
