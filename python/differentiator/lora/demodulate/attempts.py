# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries each detector on a frame, until one gives a payload that is not in doubt."""

from dataclasses import replace

from ..frame.received import Frame
from ..frame.settings import Settings
from .buffer import Waiting
from .decoder import FrameReader, Reading
from .detectors import Derivative, dechirp
from .echoes import train_on_preamble
from .sync import Lock

DETECTORS = ("auto", "derivative", "dechirp")

_DERIVATIVE_ABOVE = 10 ** (8 / 10)  # 8 dB: several above where that detector stops losing frames
_ECHOES_ABOVE = 30.0  # a symbol's energy over the noise's: with less, noise explains a failure


def read_frame(
    lock: Lock, settings: Settings, detector: str, derivative: Derivative
) -> Waiting[Reading | None]:
    """Gives the best reading, or None if the header failed."""
    best = None
    if detector == "derivative" or (detector == "auto" and lock.snr > _DERIVATIVE_ABOVE):
        best = yield from FrameReader(lock, settings, "derivative", derivative).read()
    if detector == "derivative" or is_sure(best):
        return best
    best = _better(best, (yield from FrameReader(lock, settings, "dechirp", dechirp).read()))
    if is_sure(best) or lock.snr * settings.chips < _ECHOES_ABOVE:
        return best
    tracker, echoes = yield from train_on_preamble(lock.tracker)
    reader = FrameReader(replace(lock, tracker=tracker), settings, "dechirp", echoes)
    through_echoes = yield from reader.read()
    if through_echoes and best and _is_rival(best.frame, through_echoes.frame):
        return best
    return through_echoes if is_sure(through_echoes) else _better(through_echoes, best)


def is_sure(reading: Reading | None) -> bool:
    return reading is not None and not reading.frame.doubtful


def _is_rival(one: Frame, other: Frame) -> bool:
    """With no CRC, another payload that needed no correction leaves both in doubt."""
    return other.crc_ok is None and one.corrected == 0 and one.payload != other.payload


def _better(one: Reading | None, usual: Reading | None) -> Reading | None:
    return one if not usual or (one and one.frame.crc_ok and not usual.frame.crc_ok) else usual
