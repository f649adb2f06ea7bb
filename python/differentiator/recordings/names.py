# SPDX-License-Identifier: GPL-3.0-or-later
"""The sample rate in a file's name, where the name leaves no doubt."""

import re
from itertools import pairwise
from pathlib import Path

from ..units import hertz

_NUMBER = r"\d+(\.\d+)?"
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_\d+_(\d+)_fc")
_PER_SECOND = re.compile(rf"{_NUMBER}[km]?sps")
_KILO = re.compile(rf"{_NUMBER}k")
_MEGA = re.compile(rf"{_NUMBER}m|\d+m\d+")
_TUNING = re.compile(rf"{_NUMBER}[mg](hz)?")

# Above the fastest common radio, a number in megahertz is a tuning.
_FASTEST = 62e6


def rate_in_name(path: Path) -> float | None:
    stem = path.stem.lower()
    if gqrx := _GQRX.search(stem):
        return float(gqrx[1]) or None
    words = re.split(r"[_\s-]+", stem)
    rates = {hertz(word) for word in words if _PER_SECOND.fullmatch(word)}
    if not rates:
        # In rtl_433's names, k marks the rate and M the tuning. A second M can only be the rate.
        rates = {hertz(word) for word in words if _KILO.fullmatch(word)}
        rates |= {
            hertz(second)
            for first, second in pairwise(words)
            if _TUNING.fullmatch(first)
            and _MEGA.fullmatch(second)
            and hertz(second) < min(hertz(first), _FASTEST)
        }
    return (rates.pop() or None) if len(rates) == 1 else None
