# SPDX-License-Identifier: GPL-3.0-or-later
"""The lengths, orders, delays and bands that a family can be asked for."""

import math
from numbers import Real

from ..common.checks import positive, whole_number
from ..common.messages import Message, argument, refusal

MAX_LENGTH = 4095
MAX_LOW_DELAY_LENGTH = 511  # its optimiser is a hundred times slower
MAX_DERIVATIVE = 4


def derivative_order(derivative: int) -> int:
    return whole_number("derivative", derivative, 1, MAX_DERIVATIVE)


def filter_length(length: int, derivative: int = 1, odd: bool = False) -> int:
    """The d-th derivative needs d + 1 samples. `odd` rounds that up."""
    return whole_number("length", length, (derivative_order(derivative) + 1) | odd, MAX_LENGTH)


def chosen_delay(delay: float | None, length: int) -> float:
    """None is the centre."""
    if delay is None:
        return (length - 1) / 2
    if not isinstance(delay, Real) or not 0 <= delay <= length - 1:
        raise refusal(
            "{delay} is {!r}; with {} taps, give 0 to {} samples", delay, length, length - 1
        )
    return float(delay)


def reference_gain(passband: float, derivative: int) -> float:
    """What attenuation is measured from: the lower of 0 dB and the passband's highest gain."""
    return min(passband, 1) ** derivative


def band_edge(name: str, frequency: float | None, samp_rate: float) -> float:
    """In radians per sample. None is the Nyquist frequency."""
    nyquist = positive("samp_rate", samp_rate) / 2
    if frequency is None:
        return math.pi
    if positive(name, frequency) > nyquist:
        way_out = "if it is in Hz, give {samp_rate} too" if samp_rate == 1 else "check {samp_rate}"
        raise refusal(
            "{} is {:g}, above the Nyquist frequency; {}, or use at most {:g}",
            argument(name),
            frequency,
            Message(way_out),
            nyquist,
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
        raise refusal(
            "{stopband} is {:g}, but the passband is the full band; give a passband below it, such"
            " as {:g}",
            stopband,
            0.8 * stopband,
        )
    if stopped <= passed:
        raise refusal(
            "{stopband} is {:g}, which is not above the passband of {:g}; raise it, or lower the "
            "passband to {:g} or so",
            stopband,
            passband,
            0.8 * stopband,
        )
    if stopped == math.pi:
        raise refusal(
            "{stopband} is {:g}, the Nyquist frequency, so it is empty; leave it out, or lower it "
            "to {:g} or so",
            stopband,
            (passband + stopband) / 2,
        )
    return passed, stopped
