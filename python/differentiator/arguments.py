# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a user passes as taps, a sequence or a `Design`, into plain numbers.

The C++ bindings and the Python blocks both come through here, and both then use the C++ checks.
"""

from collections.abc import Sequence

import numpy as np

from .arrays import Floats
from .design import Design

Taps = Design | Sequence[float] | Floats


def fir_taps(taps: Taps) -> list[float]:
    if not isinstance(taps, Design):
        return _numbers("taps", taps)
    if not taps.is_fir:
        raise ValueError(f"the design '{taps.name}' is recursive; use iir_ff or iir_cc")
    return (taps.taps / taps.feedback_taps[0]).tolist()


def iir_taps(taps: Taps, feedback_taps: Taps | None) -> tuple[list[float], list[float] | None]:
    """A design brings its own feedback taps."""
    if isinstance(taps, Design):
        taps, feedback_taps = taps.taps, taps if feedback_taps is None else feedback_taps
    if isinstance(feedback_taps, Design):
        feedback_taps = feedback_taps.feedback_taps
    if feedback_taps is None:
        return _numbers("taps", taps), None
    return _numbers("taps", taps), _numbers("feedback_taps", feedback_taps)


def complete_iir_taps(taps: Taps, feedback_taps: Taps | None) -> tuple[list[float], list[float]]:
    forward, feedback = iir_taps(taps, feedback_taps)
    if feedback is None:
        raise ValueError("feedback_taps is missing; give SciPy's a, or a Design as the taps")
    return forward, feedback


def integer_taps(taps: Taps) -> list[float]:
    """A stencil's printed coefficients, doubled until they are whole."""
    if not isinstance(taps, Design):
        return _numbers("taps", taps)
    for bits in range(8):
        scaled = taps.coefficients * 2**bits
        if taps.is_fir and not np.any(scaled % 1):
            return scaled.tolist()
    raise ValueError(
        f"the design '{taps.name}' has no multiplier-free form; use first_difference, "
        "central_difference or lyons, or give whole numbers"
    )


def _numbers(name: str, values: Sequence[float] | Floats) -> list[float]:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise ValueError(f"{name} is {values!r:.80}; give a flat list of real numbers, or a Design")
    return array.astype(float).tolist()
