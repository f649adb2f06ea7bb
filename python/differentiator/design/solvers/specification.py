# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the shortest equiripple design that meets a specification."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

from ..core import Design
from ..limits import MAX_LENGTH
from .length_search import estimate, lengths_like, shortest
from .objective import NEGLIGIBLE, Objective
from .probing import Probe, checked_peak
from .remez import least_peak

_WORTH_MODELLING = 500  # taps: below that, a probe of the filter itself is as quick
_LONGEST_LOW_DELAY = 255  # a search solves a dozen lengths, and each this long takes seconds
_MOST_EXTRA_STEPS = 16  # after the length that the probe's coarse grid gives

# Doubling the length has stopped helping once it gains less than this in the error's logarithm,
# and the filter is long enough for its transition band by Kaiser's formula at 40 dB.
_LEAST_GAIN, _TAPS_TIMES_TRANSITION = 0.05, 12


@dataclass(frozen=True)
class Specification:
    """What a design has to meet, with an objective for each parity that its length may have."""

    objectives: tuple[Objective, ...]
    max_error: float
    max_delay: float

    @property
    def limits_delay(self) -> bool:
        return self.max_delay < MAX_LENGTH / 2

    @property
    def estimated_length(self) -> float:
        """About how long the linear-phase design is. This is quick at any length."""
        return min(self._estimates.values())

    def linear_phase(self) -> Design | None:
        """The shortest design with linear phase, or None if it takes too many taps."""
        longest = min(int(2 * self.max_delay) + 1, MAX_LENGTH)
        candidates: list[int] = []
        for objective in sorted(self.objectives, key=self._estimates.__getitem__):
            limit = min(candidates, default=longest)
            if self._estimates[objective] < 1.5 * limit + 16:  # room for a poor estimate
                guess = min(self._estimates[objective], limit)
                lengths = lengths_like(objective, limit)
                if found := shortest(objective, self._probe, lengths, guess):
                    candidates.append(found)
        first, step = min(candidates, default=longest + 1), 2 // len(self.objectives)
        for length in range(first, longest + 1, step)[:_MOST_EXTRA_STEPS]:
            chosen = self._design(replace(self.objectives[0], length=length))
            if self._excess(chosen) <= 0:
                return chosen
        return None

    @property
    def most_delay(self) -> float:
        """The largest delay within `max_delay` that the lengths' parities allow."""
        halves = [(each.length - 1) % 2 / 2 for each in self.objectives]
        return max(math.floor(self.max_delay - half) + half for half in halves)

    def low_delay(self) -> Design | None:
        """The shortest design with `most_delay`, or None if no length will do."""
        objective, designs = replace(self.objectives[0], delay=self.most_delay), cache(self._design)

        def excess(tried: Objective) -> float:
            return self._excess(designs(tried))

        # Causality sets a floor that no length gets under, so first find one that will do.
        first = max(objective.derivative, math.ceil(self.most_delay)) + 1
        length, before = 2 * first + 2, math.inf
        if length > _LONGEST_LOW_DELAY:
            return None
        while (now := excess(replace(objective, length=length))) > 0:
            is_long = length * objective.transition > _TAPS_TIMES_TRANSITION
            has_levelled_off = is_long and before - now < min(_LEAST_GAIN, now / 2)
            if has_levelled_off or length == _LONGEST_LOW_DELAY:
                return None
            length, before = min(2 * length, _LONGEST_LOW_DELAY), now
        found = shortest(objective, excess, range(first, length + 1), 0.7 * length)
        return designs(replace(objective, length=found or length))

    def _design(self, objective: Objective) -> Design:
        taps = least_peak(objective, min(NEGLIGIBLE, self.max_error / 2))
        return objective.design("from specification", taps)

    def _excess(self, chosen: Design) -> float:
        return math.log(checked_peak(chosen, self.objectives[0]) / self.max_error + 1e-9)

    @cached_property
    def _probe(self) -> Probe:
        return Probe(self.max_error)

    @cached_property
    def _estimates(self) -> dict[Objective, float]:
        return {objective: self._estimate(objective) for objective in self.objectives}

    def _estimate(self, objective: Objective) -> float:
        rule = _rule_of_thumb(objective, self.max_error)
        if rule < _WORTH_MODELLING or objective.transition == 0:
            return rule
        modelled = estimate(objective, self._probe, rule)
        return modelled if modelled < math.inf else rule


def _rule_of_thumb(objective: Objective, max_error: float) -> float:
    """Kaiser's length for a jump in the response. With no null at Nyquist, it is only a corner."""
    if objective.stopband is None:
        ripple, jump_width = max_error / 2, 2 * objective.transition
    else:
        edge_gain = objective.passband**objective.derivative
        ripple = max_error / math.sqrt(objective.stopband_weight * edge_gain)
        jump_width = objective.transition
    by_jump = (-20 * math.log10(ripple) - 13) / (2.324 * max(jump_width, 1e-12))
    if objective.stopband is None and (objective.length - objective.derivative) % 2:
        # Measured: a full-band design's error is 0.18 / length for each derivative.
        return min(by_jump, 0.18 * objective.derivative / max_error)
    return by_jump
