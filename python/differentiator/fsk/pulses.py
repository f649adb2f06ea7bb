# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of its phase that a symbol has added, in the middle of each sample of three symbols."""

import math

import numpy as np
from scipy import special

from ..common.arrays import Floats
from .link import Link

_SMOOTH_BT = 0.4
_ROLLOFF = 0.2  # DMR's (ETSI TS 102 361-1); P25's pulse is near it


def pulse_and_smoothing(link: Link, sps: int) -> tuple[Floats, Floats]:
    """The receiver takes the pulse to be the first, plus a measured share of the second.

    Four levels are as likely to be shaped as two-way radios do it, whatever `bt` says.
    """
    times = (np.arange(3 * sps) + 0.5) / sps - 1.5
    given = _gaussian(times, link.bt)
    if link.levels == 2:
        return given, _gaussian(times, _SMOOTH_BT) - _gaussian(times, None)
    sharper = _root_raised_cosine(times)
    return (given + sharper) / 2, 1.5 * (given - sharper)


def _gaussian(times: Floats, bt: float | None) -> Floats:
    """The integral of a rectangle through a Gaussian filter (Murota and Hirade, 1981)."""
    if bt is None:
        return np.clip(times + 0.5, 0, 1)
    width = math.sqrt(math.log(2)) / (2 * math.pi * bt)
    late, early = (
        each * special.ndtr(each) + np.exp(-(each**2) / 2) / math.sqrt(2 * math.pi)
        for each in ((times + 0.5) / width, (times - 0.5) / width)
    )
    return width * (late - early)


def _root_raised_cosine(times: Floats) -> Floats:
    """Its integral, by a sum over its spectrum."""
    frequencies = (np.arange(100) + 0.5) / 100
    spectrum = np.cos(np.pi / 2 * np.clip((frequencies - 0.5) / _ROLLOFF + 0.5, 0, 1))
    return 0.5 + 2 * times * np.mean(spectrum * np.sinc(2 * np.outer(times, frequencies)), axis=1)
