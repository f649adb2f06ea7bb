# SPDX-License-Identifier: GPL-3.0-or-later
"""Finite differences and Savitzky-Golay fits, for every derivative and delay."""

import math
from fractions import Fraction

import numpy as np
import pytest
from gnuradio.differentiator import design
from scipy.signal import savgol_coeffs

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")

ORDERS = pytest.mark.parametrize("derivative", [1, 2, 3, 4])


@pytest.mark.parametrize(
    "chosen, coefficients, gain",
    [  # B. Fornberg, "Generation of Finite Difference Formulas...", 1988, Tables 1 and 3
        (design.central_difference(3, 2), [1, -2, 1], 1),
        (design.central_difference(5, 2), [-1, 16, -30, 16, -1], 12),
        (design.central_difference(5, 3), [1, -2, 0, 2, -1], 2),
        (design.central_difference(7, derivative=4), [-1, 12, -39, 56, -39, 12, -1], 6),
        (design.finite_difference(4, delay=0), [11, -18, 9, -2], 6),
        (design.finite_difference(4, 2, 0), [2, -5, 4, -1], 1),
        (design.finite_difference(4, delay=1.5), [-1, 27, -27, 1], 24),
    ],
    ids=repr,
)
def test_published_stencils(chosen, coefficients, gain):
    assert (chosen.coefficients.tolist(), chosen.gain) == (coefficients, gain)


@ORDERS
@pytest.mark.parametrize("length", [5, 6, 9, 14])
def test_stencils_are_exact_for_every_power_in_rational_arithmetic(derivative, length):
    for delay in [*range(length), 0.5]:
        chosen = design.finite_difference(length, derivative, delay)
        if length == 14 and delay == 0.5:
            continue  # its whole numbers are too large for a float
        taps = [Fraction(tap) / Fraction(chosen.gain) for tap in chosen.coefficients]
        for power in range(length):
            moment = sum(tap * (Fraction(delay) - k) ** power for k, tap in enumerate(taps))
            assert moment == math.factorial(derivative) * (power == derivative)
        assert (chosen.delay, chosen.derivative) == (delay, derivative)


def test_a_long_second_difference_has_the_closed_form():
    reach, taps = 500, design.central_difference(1001, 2).taps
    k = np.arange(1, reach + 1)
    expected = 2 * (-1.0) ** (k + 1) / k**2 * np.cumprod((reach - k + 1) / (reach + k))
    np.testing.assert_allclose(taps[reach + 1 :], expected, rtol=1e-12)


@ORDERS
@pytest.mark.parametrize("length, order", [(5, 4), (8, 4), (11, 6), (23, 4)])
def test_savitzky_golay_equals_scipys(derivative, length, order):
    for pos in None, *range(length):
        delay = None if pos is None else length - 1 - pos
        taps = design.savitzky_golay(length, order, derivative, delay).taps
        expected = savgol_coeffs(length, order, derivative, pos=pos)
        np.testing.assert_allclose(taps, expected, atol=1e-8 * np.abs(expected).max())


@ORDERS
@pytest.mark.parametrize("delay", [None, 3])
def test_a_long_savitzky_golay_fit_stays_exact(derivative, delay):
    chosen = design.savitzky_golay(2001, 8, derivative, delay)
    t = (chosen.delay - np.arange(2001)) / 1000
    actual = chosen.taps @ np.exp(t / 4) * 4000.0**derivative
    assert actual == pytest.approx(1, rel=1e-3) and abs(chosen.error(0)) < 1e-6
