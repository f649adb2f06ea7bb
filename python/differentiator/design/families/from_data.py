# SPDX-License-Identifier: GPL-3.0-or-later
"""The design that suits a noisy recording."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...common.arrays import Floats
from ...common.checks import positive, within
from ...common.messages import Message, refusal
from ...common.units import frequency_unit
from ..core import Design, label
from ..limits import MAX_LENGTH, derivative_order
from ..quality import judged
from ..solvers import wiener
from ..solvers.records import Rows, likely_period
from ..solvers.spectrum import Spectrum, analyse
from ..solvers.steps import steps_in
from ..taps.gaps import longest_short_gap
from ..taps.zeros import with_zeros, without_zeros

_HALF_POWER = 1 - math.sqrt(0.5)  # as an error
_FIRST_BRIDGE, _MOST_PASSES = 8, 3


def from_data(
    x: ArrayLike,
    derivative: int = 1,
    period: float | None = None,
    stopband: float | None = None,
    max_delay: float | None = None,
    samp_rate: float = 1.0,
) -> Design:
    """The design with about the least error on signals like this noisy one.

    Its `noise_rms` is the noise that it found. Its `passband` is the band that it kept, up to where
    the gain is 3 dB under the ideal's. It warns where it cannot tell the signal from the noise.

    Args:
        x: Evenly spaced samples, real or complex. It may have gaps, or be several rows of them.
        derivative: Its order, from 1 to 4.
        period: For values that wrap round, such as 360 for degrees. Give it to `apply` too.
        stopband: Where the signal ends, in Hz. What lies above, such as hum, is rejected.
        max_delay: In samples, for a stream. None lets it wait for half of its length.
        samp_rate: In Hz. The default puts `stopband` in cycles per sample.

    >>> noise = np.random.default_rng(0).normal(0, 0.1, 2000)
    >>> round(from_data(np.sin(np.arange(2000) / 50) + noise).noise_rms, 2)
    0.1
    """
    derivative, edge = derivative_order(derivative), checked_edge(stopband, samp_rate)
    longest_delay, rows = checked_delay(max_delay), Rows(x, period)
    bridge, steps = _FIRST_BRIDGE, steps_in(rows.rows[0])
    for _ in range(_MOST_PASSES):  # which gaps are short depends on the band that is found
        records = rows.records(bridge)
        spectrum = analyse(records, steps, edge)
        fit, longest = wiener.fit(records, spectrum, derivative), min(map(len, records))
        taps, delay = _taps(fit.model, longest, MAX_LENGTH)
        before, bridge = bridge, longest_short_gap(float(taps @ taps), derivative)
        if not np.any((rows.gap_lengths > before) != (rows.gap_lengths > bridge)):
            break
    passband = Design(taps, derivative=derivative).usable_bandwidth(_HALF_POWER) or None
    if delay > longest_delay:
        taps, delay = _taps(fit.model, longest, longest_delay)
    chosen = Design(
        taps,
        delay=delay,
        name=label("from data", len(taps), derivative, delay),
        derivative=derivative,
        passband=passband,
        stopband=edge,
        noise_rms=fit.noise_rms * (math.sqrt(2) if np.iscomplexobj(x) else 1),
        curve_fit=fit.model,
    )
    wrap = None if period or np.iscomplexobj(x) else likely_period(rows.rows)
    doubt, way_out = _doubt(fit, spectrum, wrap, samp_rate)
    return judged(chosen, way_out, [doubt] if doubt else [])


def spectrum_of(x: ArrayLike, chosen: Design, period: float | None = None) -> Spectrum:
    """As `from_data` saw it when it chose that design."""
    rows, bridge = Rows(x, period), longest_short_gap(chosen.noise_gain, chosen.derivative)
    return analyse(
        rows.records(max(bridge, _FIRST_BRIDGE)), steps_in(rows.rows[0]), chosen.stopband
    )


def checked_edge(stopband: float | None, samp_rate: float) -> float | None:
    """In cycles per sample."""
    nyquist = positive("samp_rate", samp_rate) / 2
    if stopband is not None and positive("stopband", stopband) >= nyquist:
        raise refusal(
            "{stopband} is {:g}, but it must be under {:g}, which is half of {samp_rate}",
            stopband,
            nyquist,
        )
    return None if stopband is None else stopband / samp_rate


def checked_delay(max_delay: float | None) -> int:
    if max_delay is None:
        return MAX_LENGTH
    return math.floor(min(within("max_delay", max_delay, 0, math.inf), MAX_LENGTH))


def _taps(model: wiener.SignalModel, longest: int, longest_delay: int) -> tuple[Floats, int]:
    """With less delay than half of the window, the fitted curve is read nearer to its end."""
    length = (math.floor(min(model.length + 2, MAX_LENGTH, longest)) - 1) | 1
    order, delay = model.derivative, min(length // 2, longest_delay)
    if delay < length // 2:
        length = min(max(math.ceil(min(model.length / 2, length)) + delay + 1, order + 2), length)
    to_curve, to_derivative = model(length)
    taps = (to_curve @ to_derivative[:, length - 1 - delay])[::-1]
    taps = with_zeros(*without_zeros(taps, order, delay))
    return (taps + (-1) ** order * taps[::-1]) / 2 if 2 * delay == length - 1 else taps, delay


def _doubt(
    fit: wiener.Fit, spectrum: Spectrum, wrap: float | None, samp_rate: float
) -> tuple[str, str]:
    """The likeliest reason why the design may be wrong, if there is one, and the way out."""

    def frequency(cycles: float) -> str:
        return f"{float(f'{cycles * samp_rate:.3g}'):g} {frequency_unit(samp_rate)}"

    if wrap:
        doubt = f"took jumps of about {wrap:.6g} for signal, though they look like wraps"
        return doubt, Message("if they are, give that as {period}")
    if spectrum.lone_line and spectrum.lone_line < fit.model.crossing / np.pi:
        doubt = (
            f"took a lone line at {frequency(spectrum.lone_line)}, far above the rest, for signal"
        )
        return doubt, Message("if it is hum, give a {stopband} below it")
    way_out = Message("check it against the spectrum, or say where the signal ends with {stopband}")
    if not (fit.is_significant or fit.has_trend):
        return "found nothing that it can tell from noise, so it only fits the trend", way_out
    if spectrum.tilt_db:
        return (
            f"cannot tell signal from noise for sure: it took what lies above "
            f"{frequency(spectrum.top)} for noise, which is not white but varies by "
            f"{spectrum.tilt_db:.0f} dB"
        ), way_out
    if fit.model.level and fit.model.order == 1:
        doubt = "cannot tell signal from noise: the data is as rough as noise that is not white"
        return doubt, way_out
    return "", way_out
