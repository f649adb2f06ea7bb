# SPDX-License-Identifier: GPL-3.0-or-later
"""Carrier frequency: moves a signal to 0 Hz by the shape of its spectrum."""

import math
from typing import Any

import numpy as np
import pmt

from .._native import carrier_frequency
from ..blocks.queue_block import QueueBlock
from ..chain.limits import check_samp_rate
from ..common.arrays import Samples
from ..common.checks import positive, within
from ..common.messages import refusal

LOCK_TAG = pmt.intern("carrier_lock")

_FEWEST_BINS = 48  # across the signal
_SEGMENT = 350  # in 1 / bandwidth: 256 symbols, in which a signal at 3 dB is plain
_MOST_RATE_OVER_WIDTH = 2000
_SAMPLES_AT_ONCE = 1 << 15


class carrier_frequency_cc(QueueBlock):
    """Centres a signal, with no gain or loop to set, and leaves its phase to a Costas loop.

    It needs no timing and no AGC. It follows drift, holds its estimate through a gap, and never
    makes a step in phase. Tags stay on their samples. The tag "carrier_lock" is true where a signal
    has been found, and false where it is lost. An optional output gives the offset in Hz.

    Args:
        samp_rate: In Hz.
        bandwidth: The signal's whole width in Hz: the symbol rate times 1 plus the roll-off.
        max_offset: How far from 0 Hz its centre may be.
    """

    def __init__(self, samp_rate: float, bandwidth: float, max_offset: float) -> None:
        self._samp_rate = check_samp_rate(samp_rate)
        ratio = samp_rate / positive("bandwidth", bandwidth)
        if not 1 <= ratio <= _MOST_RATE_OVER_WIDTH:
            raise refusal(
                "{bandwidth} is {:g} Hz, and at a {samp_rate} of {:g} it must be {:g} to {:g}; {}",
                bandwidth,
                samp_rate,
                samp_rate / _MOST_RATE_OVER_WIDTH,
                samp_rate,
                "decimate less" if ratio < 1 else "decimate first",
            )
        within("max_offset", max_offset, 0, samp_rate / 2)
        size = 1 << math.ceil(math.log2(_FEWEST_BINS * ratio))
        frames = 2 * round(_SEGMENT * ratio / size)
        self._settings = size, frames, 1 / ratio, max_offset / samp_rate
        self._kernel = carrier_frequency(*self._settings)
        super().__init__("carrier_frequency_cc", np.complex64, np.complex64, [np.float32])
        self.work_in_long_calls(1, _SAMPLES_AT_ONCE)

    def delay(self) -> int:
        """In samples: one comes out once the input is this far past it, at the latest.

        Output n is still input n, and the last ones come out when the input ends.
        """
        return self._kernel.lookahead()

    def begin_stream(self) -> None:
        super().begin_stream()
        self._kernel, self._held = carrier_frequency(*self._settings), 0

    def take(self, items: Samples, tags: list[Any]) -> None:
        for tag in tags:
            self.tag_output(self._held + tag.offset, tag.key, tag.value, tag.srcid)
        self._held += len(items)
        self._give_centred(items)

    def flush(self) -> None:
        self._kernel.end_input()
        self._give_centred(np.zeros(self.delay(), np.complex64))

    def _give_centred(self, samples: Samples) -> None:
        centred, offsets, lock_changes = self._kernel(samples)
        for index, is_locked in lock_changes:
            self.tag_output(index, LOCK_TAG, pmt.from_bool(is_locked))
        outputs = [centred]
        if self.connected_outputs > 1:
            outputs.append(np.repeat(offsets * np.float32(self._samp_rate), self._kernel.step()))
        self.give(*(each[: self._held] for each in outputs))
        self._held -= min(len(centred), self._held)
