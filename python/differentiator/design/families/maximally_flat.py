# SPDX-License-Identifier: GPL-3.0-or-later
"""Selesnick's maximally flat low-pass differentiators."""

import numpy as np

from ...common.checks import whole_number
from ...common.messages import refusal
from ..core import Design, label
from ..limits import filter_length
from ..taps.antisymmetric import sample_frequencies, through_samples, unfold


def maximally_flat(length: int, nyquist_zeros: int | None = None) -> Design:
    """No ripple: as flat as it can be at zero frequency, and at the Nyquist frequency.

    Args:
        length: Number of taps, odd or even.
        nyquist_zeros: More give a narrower band and less noise; odd if the length is odd. 1 is the
            central difference, and length - 2 is Holoborodko's filter. By default, about half.

    >>> (8 * maximally_flat(5, nyquist_zeros=3).taps).round(9).tolist()
    [1.0, 2.0, 0.0, -2.0, -1.0]
    """
    length = filter_length(length)
    if nyquist_zeros is None:
        nyquist_zeros = length - 2 - 2 * ((length - 1) // 4)
    zeros = whole_number("nyquist_zeros", nyquist_zeros, length % 2, length - 2)
    if (length - zeros) % 2:
        raise refusal(
            "{nyquist_zeros} is {} and {length} is {}, but they must be both odd or both even; use"
            " {nyquist_zeros} {} or {}",
            zeros,
            length,
            zeros - 1,
            zeros + 1,
        )

    # With y = sin(w/2)^2, the amplitude is sin(w/2) cos(w/2)^zeros times the start of the power
    # series of w / (sin(w/2) cos(w/2)^zeros). That series is the product of the arcsine's and a
    # binomial one. Every term is positive, and logarithms keep the binomial ones in range.
    w = sample_frequencies(length)[:, None]
    n = np.arange((length - zeros) // 2)
    arcsine = 2 * np.cumprod(np.r_[1, (2 * n[1:] - 1) / (2 * n[1:])]) / (2 * n + 1)
    log_y = 2 * np.log(np.sin(w / 2))
    with np.errstate(divide="ignore"):
        log_binomial = np.cumsum(np.r_[0, np.log((n[1:] - 1 + zeros / 2) / n[1:])])
    partial_sums = np.cumsum(
        np.exp(log_binomial + n * log_y + zeros * np.log(np.abs(np.cos(w / 2)))), axis=1
    )
    samples = np.sum(arcsine * np.exp((n + 0.5) * log_y) * partial_sums[:, ::-1], axis=1)
    taps = unfold(length, through_samples(length, samples))
    return Design(taps, name=label(f"maximally flat ({zeros} zeros)", length))
