# SPDX-License-Identifier: GPL-3.0-or-later
"""What the equiripple and least-squares families share: their checks, and their advice."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...common.arrays import Floats
from ...common.checks import positive
from ...common.messages import refusal
from ..limits import MAX_LENGTH, MAX_LOW_DELAY_LENGTH, band_edges, chosen_delay, filter_length
from ..solvers.length_search import estimate
from ..solvers.objective import Objective

# The advice names the length that reaches these.
_GOOD_ERROR, _GOOD_ATTENUATION_DB = 0.01, 20.0
_TAPS_TIMES_TRANSITION = 12  # a first guess at that length, from Kaiser's formula at 40 dB


def checked_objective(
    length: int,
    passband: float | None,
    stopband: float | None,
    samp_rate: float,
    stopband_weight: float,
    relative: bool,
    derivative: int,
    delay: float | None,
) -> Objective:
    """Checks a family's own arguments."""
    length = filter_length(length, derivative)
    passed, stopped = band_edges(passband, stopband, samp_rate)
    weight, lag = positive("stopband_weight", stopband_weight), chosen_delay(delay, length)
    is_centred = 2 * lag == length - 1
    if not is_centred and length > MAX_LOW_DELAY_LENGTH:
        raise refusal(
            "{length} is {}, too long for a chosen {delay}; the nearest possible is {}",
            length,
            MAX_LOW_DELAY_LENGTH,
        )
    # Real taps have a real gain at the Nyquist frequency, so the ideal must have one too.
    if passed == math.pi and (lag - derivative / 2) % 1:
        narrower = f"a passband such as {0.45 * samp_rate:g}"
        if is_centred:
            other = length - 1 if length - 1 > derivative else length + 1
            raise refusal(
                "{length} is {}, and an {} length has a null at the Nyquist frequency, so it "
                "cannot be full band; use {length} {}, or {}",
                length,
                "odd" if length % 2 else "even",
                other,
                narrower,
            )
        raise refusal(
            "{delay} is {:g}, which cannot be full band for derivative {}; use {:g}, or {}",
            lag,
            derivative,
            min(math.floor(lag), length - 2) + derivative % 2 / 2,
            narrower,
        )
    lag_or_none = None if is_centred else lag
    return Objective(length, passed, stopped, weight, relative, int(derivative), lag_or_none)


def way_out(objective: Objective, solve: Callable[[Objective], Floats]) -> str:
    """Says what would give a good design, where this objective did not."""

    def excess(tried: Objective) -> float:
        result = tried.design("", solve(tried))
        attenuation = math.inf if result.attenuation_db is None else result.attenuation_db
        too_little = math.log(10) * (_GOOD_ATTENUATION_DB - attenuation) / 20
        return max(math.log((result.peak_error or 0) / _GOOD_ERROR + 1e-9), too_little)

    if objective.delay is not None:
        return "use more delay, more taps or a narrower passband"
    goal = f"{_GOOD_ERROR:.0%} error"
    if objective.stopband:
        goal += f" and {_GOOD_ATTENUATION_DB:.0f} dB"
    guess = _TAPS_TIMES_TRANSITION / objective.transition if objective.transition else 20
    needed = estimate(replace(objective, relative=True), excess, guess)
    if needed > MAX_LENGTH:
        return f"no length reaches {goal}, so widen the transition band, or decimate first"
    length = math.ceil(needed) + (math.ceil(needed) - objective.length) % 2
    return f"about {length} taps would give {goal}" + (
        "" if objective.relative else ", if relative"
    )
