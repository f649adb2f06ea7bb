# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the shortest equiripple design that meets a specification."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

from ..core import Design
from ..limits import MAX_LENGTH
from .length_search import bisected, estimate, lengths_like, shortest
from .noise import least_total
from .objective import NEGLIGIBLE, Objective
from .probing import Probe, checked_peak
from .remez import least_peak

_WORTH_MODELLING = 500  # taps: below that, a probe of the filter itself is as quick
_LONGEST_LOW_DELAY = 255  # a search solves a dozen lengths, and each this long takes seconds
_MOST_RIPPLES = 100  # with noise: more take seconds, and come little nearer to the floor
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
    snr_db: float | None = None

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

    @property
    def noise(self) -> float:
        """The error that taps of unit noise gain would have."""
        if self.snr_db is None:
            return 0.0
        return (
            10 ** (-self.snr_db / 20) / self.objectives[0].passband ** self.objectives[0].derivative
        )

    @property
    def length_for_noise(self) -> float:
        """No shorter filter has so little noise: Savitzky and Golay's of the lowest order."""
        order = self.objectives[0].derivative
        gain = (2 * order + 1) * (math.factorial(2 * order) / math.factorial(order)) ** 2
        return float((gain * (self.noise / self.max_error) ** 2) ** (1 / (2 * order + 1)))

    def total_error(self, chosen: Design) -> float:
        from_noise = self.noise * math.sqrt(chosen.noise_gain)
        return math.hypot(checked_peak(chosen, self.objectives[0]), from_noise)

    def with_noise(self, without: Design) -> Design:
        """The shortest design that counts the noise too, or failing that the best that was tried.

        `without` is the shortest that does not count it.
        """
        if self.total_error(without) <= self.max_error:
            return without
        tried: dict[Objective, Design] = {}

        def excess(objective: Objective) -> float:
            taps = least_total(objective, self.noise, self.max_error)
            tried[objective] = objective.design("from specification", taps, self.snr_db)
            return math.log(self.total_error(tried[objective]) / self.max_error)

        last = self._longest_with_noise(without)
        first = min(max(len(without.taps), int(self.length_for_noise)), last - 1)
        for objective in self.objectives if without.has_linear_phase else ():
            lengths = lengths_like(objective, min(last, int(2 * self.max_delay) + 1), first)
            last = bisected(objective, excess, lengths) or last
        if self.limits_delay and not self._passed(tried):
            lengths = range(max(first, math.ceil(self.most_delay) + 1), last + 1)
            bisected(replace(self.objectives[0], delay=self.most_delay), excess, lengths)
        if passed := self._passed(tried):
            return min(passed, key=lambda each: len(each.taps))
        return min([without, *tried.values()], key=self.total_error)

    def _passed(self, tried: dict[Objective, Design]) -> list[Design]:
        return [each for each in tried.values() if self.total_error(each) <= self.max_error]

    def _longest_with_noise(self, without: Design) -> int:
        share = sum(high - low for low, high in self.objectives[0].bands) / math.pi
        return min(max(round(_MOST_RIPPLES * 2 / share), 2 * len(without.taps)), MAX_LENGTH)

    def _design(self, objective: Objective) -> Design:
        taps = least_peak(objective, min(NEGLIGIBLE, self.max_error / 2))
        return objective.design("from specification", taps, self.snr_db)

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
