# SPDX-License-Identifier: GPL-3.0-or-later
"""The lengths and bands that a family can be asked for."""

import math

from ..checks import positive, whole_number

MAX_LENGTH = 4095


def filter_length(length: int) -> int:
    return whole_number("length", length, 2, MAX_LENGTH)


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
