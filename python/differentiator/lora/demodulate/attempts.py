# SPDX-License-Identifier: GPL-3.0-or-later
"""Detects and decodes a frame that is locked to, with one detector after another."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ...common.arrays import Floats, Integers, Samples
from ..frame.received import Frame
from ..frame.settings import Settings
from .buffer import Waiting
from .decisions import HardDecisions
from .decoder import Decoded, decode
from .echoes import train_on_preamble
from .peaks import Peaks
from .sawtooth import Derivative
from .sync import Lock
from .tracking import DataSymbols, Tracker

DETECTORS = ("auto", "derivative", "dechirp")

_DERIVATIVE_ABOVE = 10 ** (8 / 10)  # 8 dB: well above where that detector loses frames
_ECHOES_ABOVE = 30.0  # a symbol's energy over the noise's: with less, noise explains a failure


class Reading(NamedTuple):
    """A frame, and what it takes to subtract it.

    Attributes:
        places: As in `Symbols`.
        sent: Each symbol's corrected value.
    """

    frame: Frame
    places: Floats
    sent: Integers
    peaks: Peaks

    @property
    def end(self) -> float:
        return self.frame.last_sample


def read_frame(
    lock: Lock, settings: Settings, detector: str, derivative: Derivative
) -> Waiting[Reading | None]:
    """Gives the best reading, or None if the header failed."""
    reader = _Reader(lock, settings, lock.tracker)
    dechirped = yield from decode(reader.peaks, settings)
    if detector == "derivative" or (detector == "auto" and lock.snr > _DERIVATIVE_ABOVE):
        sawteeth = partial(reader.sawteeth, derivative)
        if dechirped and (yield from _agree(sawteeth, dechirped)):
            return (yield from reader.reading(dechirped, "derivative"))
        if detector == "derivative":
            own = yield from decode(sawteeth, settings)
            if own:  # dechirping is far more sensitive, so it decides the trust
                judged = dechirped.payload if dechirped and not dechirped.doubtful else None
                own.doubtful = own.crc_ok is False or own.payload != judged
            return (yield from reader.reading(own, "derivative"))
    best = yield from reader.reading(dechirped, "dechirp")
    if is_sure(best) or lock.snr * settings.chips < _ECHOES_ABOVE:
        return best
    reader = _Reader(lock, settings, *(yield from train_on_preamble(lock.tracker)))
    sharpened = yield from decode(reader.peaks, settings)
    through_echoes = yield from reader.reading(sharpened, "dechirp")
    if through_echoes and best and _is_rival(best.frame, through_echoes.frame):
        return best
    return through_echoes if is_sure(through_echoes) else better(through_echoes, best)


def is_sure(reading: Reading | None) -> bool:
    return reading is not None and not reading.frame.doubtful


def better(one: Reading | None, usual: Reading | None) -> Reading | None:
    return one if not usual or (one and one.frame.crc_ok and not usual.frame.crc_ok) else usual


def _is_rival(one: Frame, other: Frame) -> bool:
    """Whether `one` has another payload, which passed its CRC or needed no correction."""
    has_passed = one.corrected == 0 if other.crc_ok is None else bool(one.crc_ok)
    return has_passed and one.payload != other.payload


def _agree(
    decide: Callable[[int], Waiting[HardDecisions]], dechirped: Decoded[Peaks]
) -> Waiting[bool]:
    """The same symbols, with nothing to correct, can only decode alike."""
    if dechirped.doubtful or dechirped.correction.codewords.corrected.any():
        return False
    own = yield from decide(dechirped.count)
    return bool((own.symbols == dechirped.decisions.symbols).all())


class _Reader:
    """One pass of a tracker over a frame."""

    def __init__(
        self,
        lock: Lock,
        settings: Settings,
        tracker: Tracker,
        sharpen: Callable[[Samples], Floats] | None = None,
    ) -> None:
        self._lock, self._settings, self._follows_echoes = lock, settings, sharpen is not None
        self._symbols = DataSymbols(tracker, settings.data_time, sharpen)

    def peaks(self, count: int) -> Waiting[Peaks]:
        symbols = yield from self._symbols.first(count)
        return Peaks(symbols.magnitudes, self._lock.size, self._follows_echoes)

    def sawteeth(self, derivative: Derivative, count: int) -> Waiting[HardDecisions]:
        symbols = yield from self._symbols.first(count)
        return HardDecisions(*derivative(symbols.spectra), self._settings.sf)

    def reading(self, decoded: Decoded[Any] | None, detector: str) -> Waiting[Reading | None]:
        if decoded is None:
            return None
        count, peaks = decoded.count, decoded.decisions
        if not isinstance(peaks, Peaks):
            peaks = yield from self.peaks(count)
        facts = self._lock.facts(self._settings, self._symbols, count)
        frame = decoded.frame(facts, detector=detector)
        symbols = yield from self._symbols.first(count)
        return Reading(frame, symbols.places, decoded.correction.sent, peaks)
