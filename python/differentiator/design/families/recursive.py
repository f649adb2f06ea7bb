# SPDX-License-Identifier: GPL-3.0-or-later
"""Recursive differentiators: full band in very few taps, at the price of a curved phase."""

from typing import Literal, get_args

import numpy as np
from scipy import optimize

from ...common.arrays import Floats
from ...common.checks import whole_number
from ...common.messages import refusal
from ..core import Design
from ..quality import judged

Criterion = Literal["dense", "paper"]

# Nominal: the phase meets that of this delay only at zero and at the Nyquist frequency.
_DELAY = 0.5

# Rabiner and Steiglitz (1970), Table I: zeros, poles and A, where the ideal reaches 1 at Nyquist.
_PAIR = -0.15993072e-2 + 0.72664683e-1j
_PUBLISHED: dict[int, tuple[list[complex], list[float], float]] = {
    1: ([1.0, -0.67082621], [-0.14240300, -0.71698670], 0.36637364),
    2: (
        [0.99999949, -0.86810806, 0.32672838, -0.44183252],
        [-0.10779165, -0.87602073, 0.33494085, -0.51312758],
        0.36804011,
    ),
    3: (
        [0.99999956, -0.87737870, 0.36692749, -0.49648721, _PAIR, _PAIR.conjugate()],
        [-0.11127243, -0.88411119, 0.35896158, -0.55390515, 0.63811464e-1, -0.63137788e-1],
        0.36789870,
    ),
}


def recursive(sections: int = 1, published: bool = False, criterion: Criterion = "dense") -> Design:
    """Rabiner and Steiglitz's full-band differentiator: stable and minimum phase.

    Only the magnitude is fitted. The delay is about half a sample; see `Design.phase_error`.

    Args:
        sections: Number of second-order sections, from 1 to 4.
        published: Use the paper's Table I, which has 1 to 3 sections.
        criterion: Fit on a dense grid, or as the paper does, at 21 frequencies.

    >>> round(recursive(published=True).phase_error, 1)
    10.5
    """
    if criterion not in get_args(Criterion):
        raise refusal("{criterion} {!r} is unknown; use 'dense' or 'paper'", criterion)
    sections = whole_number("sections", sections, 1, len(_PUBLISHED) if published else 4)
    if published:
        zeros, poles, scale = _PUBLISHED[sections]
    else:
        zeros, poles, scale = _optimise(sections, criterion)
    source = " (published)" if published else ""
    size = "1 section" if sections == 1 else f"{sections} sections"
    chosen = Design(
        np.pi * scale * np.poly(zeros).real,
        np.poly(poles),
        delay=_DELAY,
        passband=0.5,
        name=f"recursive{source}, {size}",
    )
    return judged(chosen, "use the design that is fitted on a dense grid")


def al_alaoui() -> Design:
    """Al-Alaoui's first-order blend of the rectangular and trapezoidal rules, inverted.

    >>> (7 * al_alaoui().taps).round(9).tolist()
    [8.0, -8.0]
    """
    return Design([8 / 7, -8 / 7], [1, 1 / 7], delay=_DELAY, name="Al-Alaoui")


def _optimise(sections: int, criterion: Criterion) -> tuple[list[complex], list[float], float]:
    # The grid crowds towards the corner at Nyquist. The weight turns the error relative at low
    # frequencies, where an absolute one would let the slope stray.
    w = np.pi * np.sin(np.linspace(0, np.pi / 2, 202)[1:])
    weight = np.maximum(1, 0.3 * np.pi / w)
    # The best roots are real and interlaced, and close in on -1.
    ladder = -0.1 - 0.35 * np.arange(2 * sections)
    parameters = _fit(np.r_[-1, ladder[1:] + 0.05, ladder], w, weight)
    if criterion == "paper":
        # The zero makes the first of the 21 points exact. Three sections can fit the rest in many
        # ways, and a trace of the dense grid picks one that behaves between them.
        points = np.linspace(0, np.pi, 21)[1:]
        parameters = _fit(parameters, np.r_[points, w], np.r_[np.ones(20), 1e-3 * weight])
    zeros, poles = np.split(np.tanh(parameters[1:]), [2 * sections - 1])
    return [1.0, *zeros], list(poles), float(np.exp(parameters[0]))


def _fit(start: Floats, w: Floats, weight: Floats) -> Floats:
    """Least squares on the magnitude, with one more zero fixed at 1.

    The parameters are log(A), then the zeros and the poles. Each root is the tanh of its
    parameter, so it stays inside the unit circle.
    """
    cosine = np.cos(w)[:, None]
    powers = np.r_[np.ones(len(start) // 2 - 1), -np.ones(len(start) // 2)]

    def magnitude_and_slopes(parameters: Floats) -> tuple[Floats, Floats]:
        roots = np.tanh(parameters[1:])
        squared = 1 - 2 * roots * cosine + roots**2
        value = 2 * np.sin(w / 2) * np.exp(parameters[0] + np.log(squared) @ powers / 2)
        slopes = np.c_[np.ones(len(w)), powers * (roots - cosine) * (1 - roots**2) / squared]
        return value, value[:, None] * slopes

    return optimize.least_squares(
        lambda parameters: weight * (magnitude_and_slopes(parameters)[0] - w / np.pi),
        start,
        lambda parameters: weight[:, None] * magnitude_and_slopes(parameters)[1],
        method="trf",  # in SciPy 1.17, "lm" gives another last digit from one call to the next
        x_scale="jac",
        gtol=None,
        max_nfev=500,
    ).x
