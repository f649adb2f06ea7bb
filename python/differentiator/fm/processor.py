# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a processor of a chain of FM parts."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..chain.processor import Chunk, Processor, Result
from ..chain.timing import NOTHING, joined
from ..common.arrays import Samples
from .handover import Chain, Handover

_SECONDS_AT_ONCE, _MOST_AT_ONCE = 0.08, 1 << 19


class ChainProcessor(Processor[Any]):
    """Only a new `bandwidth` needs a new chain. A running one reads the others from its settings.

    Args:
        batch: Input is gathered until there are this many seconds of it, which adds to the delay.
    """

    keeps_pace = True

    def __init__(self, make_chain: Callable[[Any], Chain], batch: float, settings: Any) -> None:
        self._make_chain, self._settings, rate = make_chain, settings, settings.samp_rate
        chain, self._batch = make_chain(settings), math.ceil(batch * rate)
        self._handover = Handover(chain, rate, getattr(settings, "offset", 0.0))
        self.inputs = [chain.input_type]
        self.outputs = [each._replace(lookahead=each.lookahead + batch) for each in chain.outputs]
        self.at_once = min(round(_SECONDS_AT_ONCE * rate), _MOST_AT_ONCE)
        self._gathered = self._latest = NOTHING
        self._last_status: dict[str, float | bool] = {}

    def push(self, samples: Samples) -> list[Result]:
        samples, self._gathered = joined(self._gathered, samples), NOTHING
        if len(samples) < self._batch:
            self._gathered = samples.copy()
            return []
        return self._run(samples)

    def finish(self) -> list[Result]:
        self._last_status = self.status()  # what follows is no signal
        outputs = (each for chain in self._handover.chains for each in chain.outputs)
        seconds = max(each.lookahead + 3 / each.rate for each in outputs)
        count = math.ceil(seconds * self._settings.samp_rate) + self._batch + 2
        tail = _mirrored(joined(self._latest, self._gathered)[-self._batch :], count)
        return self._run(joined(self._gathered, tail))

    def can_change_to(self, settings: Any) -> bool:
        return True

    def configure(self, settings: Any) -> list[Result]:
        def differs(name: str) -> bool:
            return getattr(settings, name, None) != getattr(self._settings, name, None)

        chain = self._make_chain(settings) if differs("bandwidth") else None
        results, self._gathered = self._run(self._gathered), NOTHING
        if chain:
            self._handover.replace(chain)
        if differs("offset"):
            self._handover.tune(settings.offset)
        for each in self._handover.chains:
            each.settings = settings
        self._settings = settings
        return results

    def status(self) -> dict[str, float | bool]:
        return dict(self._last_status or self._handover.chain.status())

    def _run(self, samples: Samples) -> list[Result]:
        self._latest = np.concatenate([self._latest, samples[-self._batch :]])[-self._batch :]
        return [Chunk(self._handover(samples))] if len(samples) else []


def _mirrored(latest: Samples, count: int) -> Samples:
    """What to put after the end: backwards and conjugated, a carrier goes on with no step."""
    whole = latest
    while 1 < len(whole) < len(latest) + count:
        whole = np.append(whole, np.conj(whole[-2::-1]) * np.exp(2j * np.angle(whole[-1])))
    tail = np.resize(whole[len(latest) :], count).astype(np.complex64)
    return tail if np.iscomplexobj(latest) else tail.real
