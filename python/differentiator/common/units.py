# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequencies and fractions as people write them."""

import math
import re

import numpy as np

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_WRITTEN = re.compile(
    r"(?P<number>[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?) ?(?P<prefix>[kmg]?)(hz|sps|s/s)?"
    r"|(?P<whole>\d+)(?P<point>[kmg])(?P<fraction>\d+)",
    re.IGNORECASE,
)


def hertz(text: str) -> float:
    """Reads 250000, 250k, 2.4M, 2.4e6, 1M6 and 250 kHz, in any letter case."""
    match = _WRITTEN.fullmatch(text.strip())
    if match:
        number = match["number"] or f"{match['whole']}.{match['fraction']}"
        value = float(number) * _PREFIXES[(match["point"] or match["prefix"]).lower()]
        if math.isfinite(value):
            return float(f"{value:.15g}")  # 1.024 * 1e6 is a hair off 1024000
    raise ValueError(f"{text!r} is not a frequency; write it as 250k, 2.4M or 2.4e6")


def written(value: float, unit: str = "Hz") -> str:
    """Such as 99.5 MHz."""
    prefix = next((letter for letter in "gmk" if abs(value) >= _PREFIXES[letter]), "")
    return f"{value / _PREFIXES[prefix]:.10g} {prefix if prefix == 'k' else prefix.upper()}{unit}"


def frequency_unit(samp_rate: float) -> str:
    """A rate of 1 stands for none."""
    return "cycles per sample" if samp_rate == 1 else "Hz"


def percent(fraction: float) -> str:
    """To two figures, and never with an exponent."""
    return np.format_float_positional(100 * fraction, 2, fractional=False, trim="-") + "%"
