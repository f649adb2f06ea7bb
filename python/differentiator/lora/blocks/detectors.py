# SPDX-License-Identifier: GPL-3.0-or-later
"""The detectors, as blocks. Each gives one complex number for each symbol of a frame.

Its real part is the symbol's value, and its imaginary part the confidence, from 0 to 1.
"""

import math
from typing import Any

import numpy as np
import pmt

from ..._native import dechirp
from ...blocks.metadata import fields_in
from ...blocks.queue_block import QueueBlock, split_at
from ...chain.timing import NOTHING, joined
from ...common.arrays import Floats, Integers, Samples
from ..demodulate.peaks import Peaks
from ..demodulate.sawtooth import read_frequency
from ..frame.settings import OVERSAMPLING, Settings
from .frame_sync import FRAME_TAG


class Detector(QueueBlock):
    """Reads symbols from each "lora_frame" tag on, and passes the tag on with the first of them.

    Args:
        sf: For a tag that does not give the spreading factor. The frame sync's tags do.
    """

    input_type: type
    method: str

    def __init__(self, sf: int = 7) -> None:
        super().__init__(type(self).__name__, self.input_type, np.complex64)
        self.set_sf(sf)

    def set_sf(self, sf: int) -> None:
        self._sf = Settings(sf).sf

    def decide(self, rows: Samples) -> tuple[Integers, Floats]:
        """Gives the value and the confidence of each row's symbol."""
        raise NotImplementedError

    def begin_stream(self) -> None:
        super().begin_stream()
        self._left: float = 0  # symbols in this frame
        self._row, self._waiting = 1, NOTHING
        self._tag: tuple[Any, Any] | None = None  # until the first symbol has gone

    def take(self, items: Samples, tags: list[Any]) -> None:
        for value, _, piece in split_at(FRAME_TAG, items, tags):
            # A discriminator that is wired by hand delivers a tag once for each path through it.
            if value is not None and not self._tag:
                self._begin_frame(value)
            if self._left:
                self._read(joined(self._waiting, piece))

    def _begin_frame(self, value: Any) -> None:
        fields = fields_in(value)
        self._row = OVERSAMPLING * Settings(fields.get("sf", self._sf)).chips
        self._left, self._waiting = fields.get("symbols") or math.inf, NOTHING
        known = value if fields else pmt.make_dict()
        self._tag = FRAME_TAG, pmt.dict_add(known, pmt.intern("detector"), pmt.intern(self.method))

    def _read(self, samples: Samples) -> None:
        count = int(min(len(samples) // self._row, self._left))
        if count:
            with np.errstate(all="ignore"):
                symbols, confidence = self.decide(samples[: count * self._row].reshape(count, -1))
            if self._tag:
                self.tag_output(0, *self._tag)
            self.give(symbols + 1j * np.nan_to_num(confidence))
            self._left, self._tag = self._left - count, None
        self._waiting = samples[count * self._row :].copy()  # the scheduler reuses its buffer


class lora_dechirp_detector(Detector):
    """Takes the frame sync's samples, multiplies them by a down-chirp, and finds the FFT's peak.

    The confidence is the share by which that peak leads the next.
    """

    input_type, method = np.complex64, "dechirp"

    def decide(self, rows: Samples) -> tuple[Integers, Floats]:
        peaks = Peaks(dechirp(rows, OVERSAMPLING))
        return peaks.symbols, peaks.confidence()


class lora_sawtooth_detector(Detector):
    """Takes those samples' frequency, in radians a sample, and finds where each sawtooth steps.

    The discriminator's delay is taken to be as far as it has moved the tag. The confidence is how
    well the symbol's sawtooth explains the frequency.
    """

    input_type, method = np.float32, "derivative"

    def decide(self, rows: Samples) -> tuple[Integers, Floats]:
        return read_frequency(rows)
