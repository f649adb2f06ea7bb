# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument checks that the families share. Each names the value and the way out."""

import math
from numbers import Real

MAX_LENGTH = 4095


def whole_number(name: str, value: float, lowest: int, highest: int) -> int:
    """Accepts 15.0 as well as 15, since GRC's sliders give floats."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise ValueError(f"{name} is {value!r}; give a whole number from {lowest} to {highest}")
    if not lowest <= value <= highest:
        nearest = min(max(int(value), lowest), highest)
        raise ValueError(
            f"{name} is {value}, outside {lowest} to {highest}; the nearest possible is {nearest}"
        )
    return int(value)


def filter_length(length: int) -> int:
    return whole_number("length", length, 2, MAX_LENGTH)


def positive(name: str, value: float) -> float:
    if not isinstance(value, Real) or not 0 < value < math.inf:
        raise ValueError(f"{name} is {value!r}; give a finite number above 0")
    return float(value)


def band_edge(name: str, frequency: float | None, samp_rate: float) -> float:
    """In radians per sample. None is the Nyquist frequency."""
    nyquist = positive("samp_rate", samp_rate) / 2
    if frequency is None:
        return math.pi
    if positive(name, frequency) > nyquist:
        way_out = "if it is in Hz, give samp_rate too" if samp_rate == 1 else "check samp_rate"
        raise ValueError(
            f"{name} is {frequency:g}, above the Nyquist frequency; {way_out}, "
            f"or use at most {nyquist:g}"
        )
    return math.pi * (frequency / nyquist)


def band_edges(
    passband: float | None, stopband: float | None, samp_rate: float
) -> tuple[float, float | None]:
    """The end of the passband and the start of the stopband, in radians per sample."""
    passed = band_edge("passband", passband, samp_rate)
    if stopband is None:
        return passed, None
    stopped = band_edge("stopband", stopband, samp_rate)
    if passband is None:
        raise ValueError(
            f"stopband is {stopband:g}, but the passband is the full band; "
            f"give a passband below it, such as {0.8 * stopband:g}"
        )
    if stopped <= passed:
        raise ValueError(
            f"stopband is {stopband:g}, which is not above the passband of {passband:g}; "
            f"raise it, or lower the passband to {0.8 * stopband:g} or so"
        )
    if stopped == math.pi:
        raise ValueError(
            f"stopband is {stopband:g}, the Nyquist frequency, so it is empty; leave it out, "
            f"or lower it to {(passband + stopband) / 2:g} or so"
        )
    return passed, stopped
