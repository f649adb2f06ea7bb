# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the search, the synchroniser and a detector over a stream, in bounded memory."""

from collections import Counter, deque

import numpy as np

from ...blocks.arguments import Taps
from ...common.arrays import Samples
from ...common.messages import refusal
from ..frame.received import Frame
from ..frame.settings import OVERSAMPLING, Settings
from ..frame.undecoded import UndecodedFrame
from .buffer import SampleBuffer, Waiting
from .decoder import Detector, FrameReader
from .detectors import DEFAULT_TAPS, Derivative, dechirp
from .drift import DRIFTS_ABOVE_SECONDS
from .search import Preamble, PreambleSearch
from .sync import SYMBOLS_BEFORE_PEAK, Lock, synchronise
from .tones import ToneCanceller

DETECTORS = ("auto", "derivative", "dechirp")

# Several dB above where the derivative detector stops losing frames.
_DERIVATIVE_ABOVE_DB = 8.0


class Receiver:
    """Takes samples at twice the bandwidth, in pieces of any size, and gives frames in order.

    Attributes:
        sightings: Counts the preambles that gave no frame.
    """

    def __init__(
        self, settings: Settings, detector: str = "auto", taps: Taps = DEFAULT_TAPS
    ) -> None:
        if detector not in DETECTORS:
            raise refusal("{detector} {!r} is unknown; use {}", detector, ", ".join(DETECTORS))
        self.settings, self._detector = settings, detector
        self.derivative = Derivative(taps)
        self._row = OVERSAMPLING * settings.chips
        self.sightings: Counter[UndecodedFrame] = Counter()
        self.reset()

    def reset(self) -> None:
        self._buffer = SampleBuffer(lead_in=(SYMBOLS_BEFORE_PEAK + 5) * self._row)
        self._tones = ToneCanceller(self._row)
        may_drift = self.settings.symbol_seconds > DRIFTS_ABOVE_SECONDS
        self._search = PreambleSearch(self.settings.chips, may_drift)
        self._queue: deque[tuple[Preamble, Waiting[Frame | None]]] = deque()
        self._read_up_to = self._busy_until = -np.inf

    @property
    def earliest(self) -> float:
        """No frame that is still to come starts before this sample."""
        return (self._queue[0][0].first if self._queue else self._search.earliest) - 4 * self._row

    def push(self, samples: Samples) -> list[Frame]:
        """The frames that these samples complete."""
        with np.errstate(all="ignore"):  # silence and NaN are dealt with where they matter
            return self._advance(self._tones(samples))

    def finish(self) -> list[Frame]:
        """Ends the stream, with silence after it. A frame that was cut off fails its CRC."""
        with np.errstate(all="ignore"):
            frames = self._advance(self._tones.finish())
            end, silence = self._buffer.end, np.zeros(16 * self._row, np.complex64)
            frames += self._advance(silence)
            while self._queue:
                frames += self._advance(silence)
        self.reset()
        return [frame for frame in frames if not frame.is_made_up_after(end + self._row / 2)]

    def _advance(self, samples: Samples) -> list[Frame]:
        frames = []
        self._buffer.append(np.conj(samples) if self.settings.invert_iq else samples)
        self._queue.extend((each, self._read(each)) for each in self._search.advance(self._buffer))
        while self._queue:
            try:
                next(self._queue[0][1])
                break  # it waits for more input
            except StopIteration as finished:
                if finished.value:
                    frames.append(finished.value)
                self._queue.popleft()
        oldest = self._queue[0][0].late if self._queue else self._search.position - 2 * self._row
        self._buffer.forget_before(oldest - (SYMBOLS_BEFORE_PEAK + 2) * self._row)
        return frames

    def _read(self, preamble: Preamble) -> Waiting[Frame | None]:
        if preamble.late < self._read_up_to:
            return None
        settings = self.settings
        lock = yield from synchronise(
            self._buffer, preamble, settings.chips, self._busy_until, settings.symbol_seconds
        )
        if lock is None:
            return None
        is_wanted = settings.sync_word in ("any", lock.sync_word)
        best = (yield from self._read_frame(lock)) if is_wanted else None
        is_new = lock.start > self._busy_until - self._row
        if not best and is_new and lock.is_clear:
            self.sightings[UndecodedFrame(settings.sf, lock.sync_word, is_wanted)] += 1
        if best:
            # A bad frame may have been cut short by the next, so only its preamble is used up.
            self._read_up_to = best.last_sample if best.crc_ok else lock.tracker.position(2)
            self._busy_until = best.last_sample
        return best

    def _read_frame(self, lock: Lock) -> Waiting[Frame | None]:
        """Tries each detector in turn, and stops at the first frame that is not doubtful."""
        best = None
        for name, detector in self._detectors_for(lock.snr):
            frame = yield from FrameReader(lock, self.settings, name, detector).read()
            if frame and not (best and best.crc_ok and not frame.crc_ok):
                best = frame
            if frame and not frame.doubtful:
                break
        return best

    def _detectors_for(self, snr: float) -> list[tuple[str, Detector]]:
        """Lists the detectors in the order to try them."""
        both: list[tuple[str, Detector]] = [("derivative", self.derivative), ("dechirp", dechirp)]
        if self._detector == "auto":
            return both if snr > 10 ** (_DERIVATIVE_ABOVE_DB / 10) else both[1:]
        return [choice for choice in both if choice[0] == self._detector]
