# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol timing: from samples to one matched-filtered sample for each symbol."""

import math
from collections import deque
from typing import Any, ClassVar

import numpy as np
import pmt
from numpy.typing import ArrayLike

from .._native import complex_symbol_timing, real_symbol_timing
from ..blocks.queue_block import QueueBlock
from ..chain.radio_tags import RX_RATE, number_in
from ..common.arrays import Samples
from ..common.checks import positive, within
from ..common.messages import refusal
from .pulses import LEAST_ROLLOFF, Pulse, padded, root_raised_cosine

LOCK_TAG = pmt.intern("timing_lock")

_SPS_LIMITS = 2, 100
_CLOCK_RANGE = 0.012
_EDGE_RATE = 1.4  # outputs of an edge filter, against its bandwidth
_USUAL_SCALES = 5  # the longest window is 16 times the shortest, which holds lock at 2 dB
_MOST_SCALES = 9
_SYMBOLS_AT_ONCE = 1 << 14


class _SymbolTiming(QueueBlock):
    """Gives one matched-filtered sample for each symbol, with no gain or loop to set.

    It needs no carrier phase, constellation or AGC, and the clock may be 1% off. Each tag comes
    out on the nearest symbol. The tag "timing_lock" is true where a symbol clock has been found,
    and false where it is lost. Two optional outputs give a float for each symbol: its time in the
    input, in nominal symbols from -0.5 to 0.5, and the measured symbol rate.

    Args:
        sps: The nominal samples in a symbol, from 2 to 100, whole or not.
        rolloff: Of the root-raised-cosine pulse, from 0.05 to 1. The symbols keep the signal's
            power.
        pulse: The transmitter's own taps at the input's rate, in place of that. The symbols come
            out at the size that they had before those taps.
        samp_rate: Only gives the measured symbol rate its unit.
        max_delay: The most symbols that it may look ahead. Less suits a live link, and more finds
            the clock of a weaker signal.
    """

    item_type: ClassVar[type]
    kernel_type: ClassVar[Any]

    def __init__(
        self,
        sps: float,
        rolloff: float = 0.35,
        pulse: ArrayLike | None = None,
        samp_rate: float = 1.0,
        max_delay: float | None = None,
    ) -> None:
        self._sps, self._samp_rate = (
            within("sps", sps, *_SPS_LIMITS),
            positive("samp_rate", samp_rate),
        )
        if pulse is None:
            taps = root_raised_cosine(sps, within("rolloff", rolloff, LEAST_ROLLOFF, 1))
        else:
            taps = padded(pulse)
        self._settings = _kernel_settings(Pulse(taps, sps), sps, self.item_type is np.float32)
        self._settings["scales"] = _USUAL_SCALES if max_delay is None else self._scales(max_delay)
        self._kernel = self.kernel_type(**self._settings)
        super().__init__(type(self).__name__, self.item_type, self.item_type, 2 * [np.float32])
        self.work_in_long_calls(1 / sps, _SYMBOLS_AT_ONCE)

    def delay(self) -> int:
        """In input samples: a symbol comes out once the input is this far past it, at the latest.

        Nothing is put before the first symbol, and the last ones come out when the input ends.
        """
        return self._kernel.lookahead()

    def _scales(self, max_delay: float) -> int:
        delays = [
            self.kernel_type(**self._settings, scales=count + 1).lookahead() / self._sps
            for count in range(_MOST_SCALES)
        ]
        if positive("max_delay", max_delay) < delays[0]:
            raise refusal(
                "{max_delay} is {:g} symbols, but this pulse needs at least {}",
                max_delay,
                math.ceil(delays[0]),
            )
        return sum(each <= max_delay for each in delays)

    def begin_stream(self) -> None:
        super().begin_stream()
        self._kernel = self.kernel_type(**self._settings)
        self._tags: deque[tuple[int, Any]] = deque()
        self._taken = 0

    def take(self, items: Samples, tags: list[Any]) -> None:
        self._tags.extend((self._taken + tag.offset, tag) for tag in tags)
        self._taken += len(items)
        self._give_symbols(items)

    def flush(self) -> None:
        self._give_symbols(np.zeros(self.delay() + math.ceil(self._sps), self.item_type), True)

    def _give_symbols(self, samples: Samples, is_last: bool = False) -> None:
        symbols, times, rates, lock_changes = self._kernel(samples)
        first, end = np.searchsorted(times, [-self._sps / 2, self._taken - 0.5])
        for index, is_locked in lock_changes:
            if index < end:
                self.tag_output(max(index - first, 0), LOCK_TAG, pmt.from_bool(is_locked))
        if first == end:
            return
        times = times[first:end]
        while self._tags and (is_last or self._tags[0][0] < times[-1] + self._sps / 2):
            place, tag = self._tags.popleft()
            index = min(int(np.searchsorted(times, place - self._sps / 2, "right")), len(times) - 1)
            rate = number_in(tag, RX_RATE)
            value = tag.value if rate is None else pmt.from_double(rate / self._sps)
            self.tag_output(index, tag.key, value, tag.srcid)
        outputs = [symbols[first:end]]
        if self.connected_outputs > 1:
            outputs += [(times / self._sps + 0.5) % 1 - 0.5, rates[first:end] * self._samp_rate]
        self.give(*outputs)


class symbol_timing_cc(_SymbolTiming):
    __doc__ = _SymbolTiming.__doc__
    item_type, kernel_type = np.complex64, complex_symbol_timing


class symbol_timing_ff(_SymbolTiming):
    __doc__ = _SymbolTiming.__doc__
    item_type, kernel_type = np.float32, real_symbol_timing


def _kernel_settings(pulse: Pulse, sps: float, is_real: bool) -> dict[str, Any]:
    spacing = round(sps * max(1 / (_EDGE_RATE * pulse.edge_bandwidth), 1))
    independent = min(pulse.edge_bandwidth * spacing / sps, 1)
    return {
        "sps": sps,
        "clock_range": _CLOCK_RANGE,
        "edge_taps": pulse.edge_taps().tolist(),
        "edge_spacing": spacing,
        "independent": independent / 2 if is_real else independent,  # its edges mirror each other
        "matched": pulse.matched_rows(),
        "derivative": pulse.derivative_rows(),
        "before": pulse.before,
        "curvature": pulse.curvature(),
    }
