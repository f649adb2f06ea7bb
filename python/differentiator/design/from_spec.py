# SPDX-License-Identifier: GPL-3.0-or-later
"""The shortest filter that meets a specification."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from numbers import Real

from ..checks import positive
from ..common.messages import Joined, Message, Setting, refusal
from .core import Design
from .doubts import warn
from .equiripple import least_peak
from .length_search import estimate, lengths_like, shortest
from .limits import MAX_LENGTH, band_edges, derivative_order, reference_gain
from .objective import NEGLIGIBLE, Objective
from .probing import Probe, checked_peak

_SMALLEST_ERROR = 1e-10
_MOST_ATTENUATION_DB = 180.0
_WORTH_MODELLING = 500  # taps
_LONGEST_LOW_DELAY = 255
_WORTH_DECIMATING = 500  # taps


def from_spec(
    passband: float,
    max_error: float,
    stopband: float | None = None,
    attenuation_db: float | None = None,
    integer_delay: bool = True,
    samp_rate: float = 1.0,
    derivative: int = 1,
    max_delay: float | None = None,
) -> Design:
    """The shortest equiripple design that meets a specification, checked on a dense grid.

    Args:
        passband: Where the band to differentiate ends.
        max_error: The largest relative error in that band: 0.01 is 1%.
        stopband: Where the band to reject starts, if there is one.
        attenuation_db: How far the stopband lies below both 0 dB and the passband's highest gain.
        integer_delay: Keep the delay whole, as the aligned output needs.
        samp_rate: The sample rate, if the bands are in Hz.
        derivative: Its order, from 1 to 4.
        max_delay: In samples. If linear phase cannot meet it, the design gives that up.

    >>> len(from_spec(passband=0.1, max_error=0.01).taps)
    5
    """
    spec = Spec.checked(
        passband,
        max_error,
        stopband,
        attenuation_db,
        integer_delay,
        samp_rate,
        derivative,
        max_delay,
    )
    chosen = spec.linear_phase() or spec.with_low_delay()
    if advice := spec.advice(len(chosen.taps)):
        warn(advice)
    return chosen


@dataclass(frozen=True)
class Spec:
    """`objectives` has one for each parity of length that may be used."""

    objectives: tuple[Objective, ...]
    max_error: float
    samp_rate: float
    max_delay: float

    @classmethod
    def checked(
        cls,
        passband: float,
        max_error: float,
        stopband: float | None,
        attenuation_db: float | None,
        integer_delay: bool,
        samp_rate: float,
        derivative: int,
        max_delay: float | None,
    ) -> "Spec":
        passed, stopped = band_edges(passband, stopband, samp_rate)
        order = derivative_order(derivative)
        if not _SMALLEST_ERROR <= positive("max_error", max_error) < 1:
            raise refusal(
                "{max_error} is {:g}; give a fraction from {:g} to below 1, such as 0.01 for 1%",
                max_error,
                _SMALLEST_ERROR,
            )
        if max_delay is not None and not (isinstance(max_delay, Real) and max_delay >= 0):
            raise refusal("{max_delay} is {!r}; give a number of samples, 0 or more", max_delay)
        lengths = [5] if integer_delay else [5, 6]
        if passed == math.pi:
            lengths = [length for length in lengths if (length - order) % 2]
        if not lengths:
            ways_out = Joined(
                ", or ",
                Setting("{integer_delay}", False),
                Message("a {passband} such as {:g}", 0.45 * samp_rate),
            )
            raise refusal(
                "{passband} is the full band, which no integer delay can serve; use {}", ways_out
            )
        stopband_gain = reference_gain(passed, order) * _rejection(stopband, attenuation_db)
        weight = max_error / stopband_gain
        objectives = (Objective(each, passed, stopped, weight, True, order) for each in lengths)
        most_delay = MAX_LENGTH if max_delay is None else min(max_delay, MAX_LENGTH)
        return cls(tuple(objectives), max_error, samp_rate, most_delay)

    def estimated_length(self) -> float:
        """Of the linear-phase design. It is quick, and refuses a request that is far too hard."""
        needed = min(self._estimates.values())
        if needed > 1.1 * MAX_LENGTH and self.max_delay >= MAX_LENGTH / 2:
            raise self._too_long(needed)
        return needed

    def linear_phase(self) -> Design | None:
        """None if that would take too much delay."""
        longest, needed = min(int(2 * self.max_delay) + 1, MAX_LENGTH), self.estimated_length()
        candidates: list[int] = []
        for objective in sorted(self.objectives, key=self._estimates.__getitem__):
            limit = min(candidates, default=longest)
            if self._estimates[objective] < 1.5 * limit + 16:
                guess = min(self._estimates[objective], limit)
                lengths = lengths_like(objective, limit)
                if found := shortest(objective, self._probe, lengths, guess):
                    candidates.append(found)
        # The probe's grid is coarse, so now and then it takes a step more.
        first, step = min(candidates, default=longest + 1), 2 // len(self.objectives)
        for length in range(first, longest + 1, step)[:16]:
            chosen = self._design(replace(self.objectives[0], length=length))
            if self._excess(chosen) <= 0:
                return chosen
        if self.max_delay >= MAX_LENGTH / 2:
            raise self._too_long(needed)
        return None

    def with_low_delay(self) -> Design:
        halves = [(each.length - 1) % 2 / 2 for each in self.objectives]
        delay = max(math.floor(self.max_delay - half) + half for half in halves)
        if delay < 0:
            raise refusal("{max_delay} is {:g}, but the full band needs 0.5", self.max_delay)
        objective = replace(self.objectives[0], delay=delay)
        designs = cache(self._design)

        def excess(tried: Objective) -> float:
            return self._excess(designs(tried))

        # Causality sets a floor that no length gets under, so first find one that will do.
        first = max(objective.derivative, math.ceil(delay)) + 1
        length, before = 2 * first + 2, math.inf
        while length <= _LONGEST_LOW_DELAY and excess(replace(objective, length=length)) > 0:
            now = excess(replace(objective, length=length))
            has_levelled_off = (
                before - now < min(0.05, now / 2) and length * objective.transition > 12
            )
            if has_levelled_off or length == _LONGEST_LOW_DELAY:
                break
            length, before = min(2 * length, _LONGEST_LOW_DELAY), now
        if length <= _LONGEST_LOW_DELAY and excess(replace(objective, length=length)) <= 0:
            found = shortest(objective, excess, range(first, length + 1), 0.7 * length)
            return designs(replace(objective, length=found or length))
        raise refusal(
            "{max_delay} is {:g}, too little for a {max_error} of {:g} in this band; allow more "
            "error, narrow the band, or allow more delay: linear phase takes about {:.0f} samples",
            self.max_delay,
            self.max_error,
            min(self.estimated_length(), 1e9) / 2,
        )

    def advice(self, length: float) -> str | None:
        stopband = self.objectives[0].stopband
        step = int(math.pi / (2 * stopband)) if stopband else 0
        if length < _WORTH_DECIMATING or step < 4:
            return None
        return (
            f"this takes about {length:.0f} taps, as the band is narrow for the sample rate; "
            f"decimate by {step} first, and about {length / step:.0f} would do"
        )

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

    def _too_long(self, needed: float) -> ValueError:
        objective, hertz = self.objectives[0], self.samp_rate / (2 * math.pi)
        extra = objective.transition * (1.2 * max(min(needed, 1e9) / MAX_LENGTH, 1) - 1)
        if objective.transition == 0:
            way_out = Message(
                "the full band allows a {max_error} of about {:.0e}", 0.2 / MAX_LENGTH
            )
        elif objective.stopband is None:
            narrower = (objective.passband - extra) * hertz
            way_out = Message("allow more error, or a {passband} of about {:.4g}", narrower)
        else:
            wider = (objective.stopband + extra) * hertz
            way_out = Message(
                "decimate first, allow more error, or a {stopband} from about {:.4g}", wider
            )
        return refusal(
            "{passband} {:g} with {max_error} {:g} needs more than {} taps; {}",
            objective.passband * hertz,
            self.max_error,
            MAX_LENGTH,
            way_out,
        )


def _rejection(stopband: float | None, attenuation_db: float | None) -> float:
    if (stopband is None) != (attenuation_db is None):
        raise refusal(
            "{stopband} is {} and {attenuation_db} is {}; give both or neither",
            stopband,
            attenuation_db,
        )
    if attenuation_db is None:
        return 1.0
    if positive("attenuation_db", attenuation_db) > _MOST_ATTENUATION_DB:
        raise refusal(
            "{attenuation_db} is {:g}; use at most {:g}", attenuation_db, _MOST_ATTENUATION_DB
        )
    return 10 ** (-attenuation_db / 20)


def _rule_of_thumb(objective: Objective, max_error: float) -> float:
    """Kaiser's, for a jump in the response. Without a null at Nyquist there is only a corner."""
    if objective.stopband is None:
        ripple, jump_width = max_error / 2, 2 * objective.transition
    else:
        edge_gain = objective.passband**objective.derivative
        ripple = max_error / math.sqrt(objective.stopband_weight * edge_gain)
        jump_width = objective.transition
    by_jump = (-20 * math.log10(ripple) - 13) / (2.324 * max(jump_width, 1e-12))
    if objective.stopband is None and (objective.length - objective.derivative) % 2:
        return min(by_jump, 0.18 * objective.derivative / max_error)
    return by_jump
