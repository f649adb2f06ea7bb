# SPDX-License-Identifier: GPL-3.0-or-later
"""The ideal response, truncated and windowed."""

import math
from typing import Any

import numpy as np
from scipy import special
from scipy.signal import get_window

from ...common.arrays import Floats
from ...common.messages import refusal
from ..core import Design, label
from ..limits import MAX_LENGTH, band_edge, filter_length
from ..quality import judged
from ..taps.antisymmetric import amplitude, offsets, unfold
from ..taps.zeros import with_zeros, zero_gain

Window = str | tuple[Any, ...]


def windowed(
    length: int,
    cutoff: float | None = None,
    window: Window = "blackman",
    samp_rate: float = 1.0,
    beta: float = 8.0,
    derivative: int = 1,
) -> Design:
    """The ideal differentiator's impulse response, under a window.

    Args:
        length: Number of taps, odd or even.
        cutoff: The middle of the transition to the stopband. Leave it out for the full band.
        window: Any SciPy window, such as hamming or ("kaiser", 6).
        samp_rate: The sample rate, if the cutoff is in Hz.
        beta: The shape of the window named kaiser: more is smoother and narrower.
        derivative: Its order, from 1 to 4.

    >>> windowed(3, window="hamming").taps.round(9).tolist()
    [0.5, 0.0, -0.5]
    """
    length, derivative = filter_length(length, derivative), int(derivative)
    edge = band_edge("cutoff", cutoff, samp_rate)
    if isinstance(window, str) and window == "kaiser":
        window = (window, beta)
    # A window would fill in all but one of the zeros at DC, so the others are put in afterwards.
    inner_length = length - derivative + 1
    taper, t = _taper(window, inner_length), offsets(inner_length)
    half = _ideal(t, edge, derivative) * taper[-len(t) :]

    # The slope at zero is no guide to the gain: without a taper it is 0 or 2. The band served ends
    # where the window starts to smear the cutoff, and shrinks to zero for the shortest filters.
    lobe = _main_lobe(taper)
    served = max(edge - lobe, 1e-7)
    w = np.linspace(0, served, 4 * length + 64)
    actual = amplitude(inner_length, half, w) * zero_gain(w) ** (derivative - 1)
    if not np.any(actual):
        raise refusal("{window} {!r} leaves nothing of {} taps; use a wider window", window, length)
    half *= (actual @ w**derivative) / (actual @ actual)
    window_name = " ".join(map(str, window)) if isinstance(window, tuple) else window
    chosen = Design(
        with_zeros(unfold(inner_length, half), derivative - 1),
        name=label(f"windowed ({window_name})", length, derivative),
        derivative=derivative,
        passband=served / (2 * np.pi) if edge > lobe else None,
        stopband=(edge + lobe) / (2 * np.pi) if edge + lobe < np.pi else None,
    )
    if cutoff is None or (peak := _peak(chosen.taps)) <= edge:
        return judged(
            chosen, "use a window that falls to zero, such as blackman, more taps, or equiripple"
        )
    hertz, needed = samp_rate / (2 * np.pi), math.ceil(2 * length * lobe / edge) | 1
    longer = f"use about {needed} taps" if needed <= MAX_LENGTH else "decimate first"
    return judged(
        chosen,
        f"{longer}, or a cutoff above {2 * lobe * hertz:.3g}",
        [f"is too short for a cutoff of {cutoff:.4g}, and peaks at {peak * hertz:.3g}"],
    )


def _ideal(t: Floats, edge: float, derivative: int) -> Floats:
    """The impulse response of the ideal, less its zeros at DC after the first."""
    if derivative == 1:
        return (np.sin(edge * t) / t - edge * np.cos(edge * t)) / (np.pi * t)
    roots, shares = special.roots_legendre(len(t) + 32)
    w = edge * (roots + 1) / 2
    gains = w**derivative / zero_gain(w) ** (derivative - 1)
    return np.sin(np.outer(t, w)) @ (gains * shares) * edge / (2 * np.pi)


def _peak(taps: Floats) -> float:
    """Where the gain is highest, in radians per sample."""
    gains = np.abs(np.fft.rfft(taps, 1 << 17))
    return float(np.pi * np.argmax(gains) / (len(gains) - 1))


def _taper(window: Window, length: int) -> Floats:
    try:
        taper = get_window(window, length, fftbins=False)
        if abs(taper[0]) < 1e-9:  # leave the zero ends outside the filter
            taper = get_window(window, length + 2, fftbins=False)[1:-1]
    except (ValueError, TypeError, LookupError, ArithmeticError) as error:
        raise refusal(
            "{window} {!r} is not one that SciPy knows ({}); use rectangular, hamming, blackman, "
            "('kaiser', beta) or another of get_window's",
            window,
            error,
        ) from error
    if not np.isfinite(taper).all():
        raise refusal("{window} {!r} is not finite; give it a smaller parameter", window)
    return taper


def _main_lobe(taper: Floats) -> float:
    """Half the width of the window's main lobe, in radians per sample."""
    spectrum = np.abs(np.fft.rfft(taper, 32 * len(taper)))
    past_a_null = (np.diff(spectrum) > 0) & (spectrum[:-1] < spectrum[0] / 4)
    null = np.pi * np.argmax(np.r_[past_a_null, True]) / (len(spectrum) - 1)
    return max(float(null), 2 * np.pi / (len(taper) - 1))
