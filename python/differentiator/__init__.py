# SPDX-License-Identifier: GPL-3.0-or-later
"""Differentiators for GNU Radio: designs, blocks, and the receivers built on them."""

from . import design, reference
from ._native import (
    fir_cc,
    fir_ff,
    fm_demod_cf,
    iir_cc,
    iir_ff,
    set_vector_target,
    shift_add_si,
    vector_target,
    vector_targets,
    version,
)

__version__: str = version

__all__ = [
    "design",
    "fir_cc",
    "fir_ff",
    "fm_demod_cf",
    "iir_cc",
    "iir_ff",
    "reference",
    "set_vector_target",
    "shift_add_si",
    "vector_target",
    "vector_targets",
]
