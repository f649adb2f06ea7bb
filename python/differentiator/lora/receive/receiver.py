# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a link for each spreading factor over one stream, in bounded memory."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...blocks.arguments import Taps
from ...common.arrays import Samples
from ...common.messages import refusal
from ..demodulate.attempts import DETECTORS, is_sure, read_frame
from ..demodulate.buffer import SampleBuffer, Waiting
from ..demodulate.decoder import Reading
from ..demodulate.detectors import DEFAULT_TAPS, Derivative
from ..demodulate.implicit import headerless_frame
from ..demodulate.sync import SYMBOLS_BEFORE_PEAK, Lock
from ..frame.received import Frame
from ..frame.settings import OVERSAMPLING, Settings
from ..frame.undecoded import UndecodedFrame
from .cancellation import Removal, Residues
from .link import Candidate, Link
from .tones import ToneCanceller

# In symbols of the link that listens again. A preamble needs this many under a frame to be hidden
# by it, and this many in all to be found.
_HIDDEN_SYMBOLS, _FOUND_SYMBOLS = 4, 6
_HIDES_ABOVE = 0.5  # an SNR: a weaker frame hardly raises the noise for another spreading factor
_STEP_SYMBOLS, _LEAST_STEP = 32, 1 << 16
_FRAMES_REMEMBERED = 16


class Receiver:
    """Takes samples at twice the bandwidth, in pieces of any size, and gives frames in order.

    A frame that lay hidden under another may come after it.

    Args:
        other_sfs: More spreading factors to listen for.
        for_a_scan: Listen for those only where there has been a frame, and give a
            `HeaderlessFrame` for each clear preamble that leads to no other.

    Attributes:
        sightings: Counts the preambles that gave no frame.
    """

    def __init__(
        self,
        settings: Settings,
        detector: str = "auto",
        taps: Taps = DEFAULT_TAPS,
        other_sfs: Iterable[int] = (),
        for_a_scan: bool = False,
    ) -> None:
        if detector not in DETECTORS:
            raise refusal("{detector} {!r} is unknown; use {}", detector, ", ".join(DETECTORS))
        self.settings, self._detector = settings, detector
        self._others = [replace(settings, sf=sf) for sf in other_sfs]
        self._for_a_scan = for_a_scan
        self.derivative = Derivative(taps)
        self.sightings: Counter[UndecodedFrame] = Counter()
        self.reset()

    def reset(self) -> None:
        awake = [self.settings, *([] if self._for_a_scan else self._others)]
        self._row = OVERSAMPLING * max(each.chips for each in awake)
        self._buffer = SampleBuffer(lead_in=(SYMBOLS_BEFORE_PEAK + 5) * self._row)
        # A search that goes back also goes on to the newest sample, so the input comes in steps.
        self._step_length = max(_STEP_SYMBOLS * self._row, _LEAST_STEP)
        self._tones = ToneCanceller(self._row)
        residues = Residues()
        self._links = [
            Link(
                each,
                self._buffer,
                residues,
                self._read,
                self._changed,
                each in awake,
                self._for_a_scan,
            )
            for each in (self.settings, *self._others)
        ]
        self._given: deque[Frame] = deque(maxlen=_FRAMES_REMEMBERED)
        self._has_changed = False

    @property
    def earliest(self) -> float:
        """No frame that is still to come starts before this sample."""
        return min(link.earliest for link in self._links) - 4 * self._row

    def push(self, samples: Samples) -> list[Frame]:
        """The frames that these samples complete."""
        with np.errstate(all="ignore"):  # silence and NaN are dealt with where they matter
            pieces = (
                samples[k : k + self._step_length]
                for k in range(0, len(samples), self._step_length)
            )
            return [frame for each in pieces for frame in self._step(self._tones(each))]

    def finish(self) -> list[Frame]:
        """Ends the stream, with silence after it. A frame that was cut off fails its CRC."""
        with np.errstate(all="ignore"):
            frames = self._step(self._tones.finish())
            end, silence = self._buffer.end, np.zeros(16 * self._row, np.complex64)
            while self.earliest < end or any(link.is_busy for link in self._links):
                frames += self._step(silence)
        self.reset()
        frames.sort(key=lambda frame: frame.first_sample)
        return [each for each in frames if not each.is_made_up_after(end + 2**each.sf)]

    def _step(self, samples: Samples) -> list[Frame]:
        self._buffer.append(np.conj(samples) if self.settings.invert_iq else samples)
        self._has_changed = True
        while self._has_changed:
            self._has_changed = False
            for link in self._links:
                link.advance()
            if not self._has_changed and any(link.held for link in self._links):
                self._settle()
        self._buffer.forget_before(int(min(link.needs_from for link in self._links)))
        return self._finished_frames()

    def _finished_frames(self) -> list[Frame]:
        finished = [(link, each) for link in self._links for each in link.take_finished()]
        finished.sort(key=lambda pair: pair[1].start)
        decoded = (each.reading.frame for _, each in finished if each.reading)
        frames = list(filter(self._is_new, decoded))
        for link, each in finished:
            lock, settings = each.lock, link.settings
            if lock and link.is_always_on and not each.reading and self._is_unexplained(lock):
                is_wanted = settings.sync_word in ("any", lock.sync_word)
                self.sightings[UndecodedFrame(settings.sf, lock.sync_word, is_wanted)] += 1
                if self._for_a_scan and lock.is_strong:
                    frames.append(headerless_frame(lock, settings, each.guess))
        return frames

    def _read(self, lock: Lock, settings: Settings) -> Waiting[Reading | None]:
        return read_frame(lock, settings, self._detector, self.derivative)

    def _changed(self, source: Link, cause: Candidate, removal: Removal) -> None:
        """Has each link listen again where a frame has been taken out, if that could help it."""
        self._has_changed = True
        is_loud = cause.lock is not None and cause.lock.snr > _HIDES_ABOVE
        for link in self._links:
            link.mark_stale(cause, removal)
            if is_sure(cause.reading):
                could_hide = is_loud and removal.end - removal.start > _HIDDEN_SYMBOLS * link.row
                if link is source or could_hide:
                    link.search_again(removal.start, removal.end + _HIDDEN_SYMBOLS * link.row)
            # The frame that spoilt this one may start anywhere in it.
            elif link is source or (source.is_always_on and not link.is_always_on):
                link.search_again(removal.start, cause.end + _FOUND_SYMBOLS * link.row)

    def _settle(self) -> None:
        """Deals with the held frames that nothing more can come to overlap."""
        held = [(link, each) for link in self._links for each in link.held]
        tried_until = min(link.untried_from for link in self._links)
        still_open = [
            each.start
            for link, each in held
            # Of those that overlap, one is taken out at a time: that makes the others stale.
            if each.end >= tried_until or each.is_stale or link.remove_clear_symbols(each)
        ]
        first_open = min([*still_open, *(link.untried_from for link in self._links)])
        for link, each in held:
            if each.end < first_open:
                link.finish(each)

    def _is_new(self, frame: Frame) -> bool:
        """What is left of a frame, such as a late echo, can be read as that frame again."""
        for known in self._given:
            is_beside = abs(known.last_sample - frame.last_sample) < OVERSAMPLING * 2**frame.sf
            if is_beside and known.sf == frame.sf and known.payload == frame.payload:
                return False
        self._given.append(frame)
        return True

    def _is_unexplained(self, lock: Lock) -> bool:
        """Within a frame, such a lock is likelier to be on that frame's padding."""
        position = lock.tracker.position(0)
        return lock.is_clear and not any(
            each.first_sample < position < each.last_sample for each in self._given
        )
