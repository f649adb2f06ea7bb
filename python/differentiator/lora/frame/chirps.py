# SPDX-License-Identifier: GPL-3.0-or-later
"""Chirps, and the waveform of a frame.

With N chips in a symbol and t in chips, symbol s has the frequency ((t + s) mod N) / N - 1/2
cycles per chip. The phase is continuous.

As in a real radio, the data starts one chip before the 2.25 down-chirps are over, and each of its
symbols is sent as one less. That gives the same frequency at each instant, but other phases.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ...common.arrays import Floats, Integers, Samples, phasors
from ...common.checks import whole_number
from ...common.messages import refusal
from .settings import DOWN_CHIRPS, Settings

SHORTEST_PREAMBLE = 6
SYNC_SYMBOLS = 2
SYNC_STEP = 8  # each nibble of the sync word is sent as this many times its value


@cache
def up_chirp(chips: int, per_chip: int = 1) -> Samples:
    """Symbol 0. Its conjugate is the down-chirp. Callers share it, and must not change it."""
    return phasors(_turns(np.arange(chips * per_chip) / per_chip, chips))


def _turns(t: Floats, chips: int) -> Floats:
    return t * (t / chips - 1) / 2


class Waveform:
    """A whole frame, computed a piece at a time: at SF12 it can last a quarter of a minute."""

    def __init__(
        self, symbols: Sequence[int] | Integers, settings: Settings, samp_rate: float, preamble: int
    ) -> None:
        if isinstance(settings.sync_word, str):
            raise refusal("{sync_word} is 'any', but a transmitter needs one, such as 0x12")
        self._preamble = whole_number("preamble", preamble, SHORTEST_PREAMBLE, 0xFFFF)
        sync = [SYNC_STEP * nibble for nibble in divmod(settings.sync_word, 16)]
        if max(sync) >= settings.chips:
            raise refusal(
                "{sync_word} is {:#04x}, but at SF{} each digit must be below {}; use 0x12",
                settings.sync_word,
                settings.sf,
                settings.chips // SYNC_STEP,
            )
        after = np.r_[np.ones(settings.extra_chirps), symbols]
        # The quarter down-chirp has a slot of its own.
        self._slots = np.r_[
            np.zeros(self._preamble), sync, np.zeros(3), (after - 1) % settings.chips
        ]
        self._settings, self._per_chip = settings, samp_rate / settings.bandwidth
        duration = self._preamble + SYNC_SYMBOLS + DOWN_CHIRPS + len(after)
        self.length = math.ceil(duration * settings.chips * self._per_chip)

    def at(self, positions: Floats) -> Samples:
        """The signal at these positions, in samples from its start. They need not be whole."""
        chips, first_down = self._settings.chips, self._preamble + SYNC_SYMBOLS
        time, last_down = positions / (self._per_chip * chips), DOWN_CHIRPS % 1 - 1 / chips
        is_data = time >= first_down + 2 + last_down
        time = np.where(is_data, time + 1 - last_down, time)
        slot = np.clip(np.floor(time).astype(int), 0, len(self._slots) - 1)
        symbol = self._slots[slot]
        chip = (time - slot) * chips + symbol
        chip -= chips * np.floor(chip / chips)  # as %, which is slow on floats
        turns = _turns(chip, chips) - _turns(symbol, chips)
        turns = np.where((slot >= first_down) & ~is_data, -turns, turns)
        turns -= is_data * _turns(np.array(last_down * chips), chips)
        samples = phasors(-turns if self._settings.invert_iq else turns)
        # The last chirp runs on for that chip, so the frame has the length of Semtech's formula.
        samples[(time < 0) | (time >= len(self._slots) + 1 / chips)] = 0
        return samples


def modulate(
    symbols: Sequence[int] | Integers, settings: Settings, samp_rate: float, preamble: int = 8
) -> Samples:
    """The preamble, the sync word, the down-chirps and then `symbols`, at unit amplitude."""
    waveform = Waveform(symbols, settings, samp_rate, preamble)
    return waveform.at(np.arange(waveform.length, dtype=float))
