# SPDX-License-Identifier: GPL-3.0-or-later
"""The optimal and windowed families, for higher derivatives and chosen delays."""

import numpy as np
import pytest
from gnuradio.differentiator import design
from scipy import optimize

from support.response import band, complex_error, gains

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")


def optimum(length, passband, stopband, weight, derivative, delay, sides=24):
    """The least peak error, by a linear programme on polygons. It is low by up to 1%."""
    lags = np.arange(length) - delay
    passed = 2 * np.pi * np.linspace(passband / 40, passband, 90)
    above = 2 * np.pi * np.linspace(passband, 0.5, 4 * length)
    stopped = 2 * np.pi * np.linspace(stopband or 0.5, 0.5, 4 * length if stopband else 0)
    rows, limits = [], []
    for w, scale, target, peak_share, limit in [
        (passed, (1j * passed) ** -derivative, 1, 1, 0),
        (above, np.ones(len(above)), 0, 0, np.pi**derivative),
        (stopped, np.full(len(stopped), weight), 0, 1, 0),
    ]:
        responses = np.exp(-1j * np.outer(w, lags)) * scale[:, None]
        for turn in np.exp(2j * np.pi * np.arange(sides) / sides):
            rows.append(np.c_[(turn * responses).real, np.full(len(w), -peak_share)])
            limits.append(np.full(len(w), limit + (turn * target).real))
    zeros = np.c_[lags ** np.arange(derivative)[:, None], np.zeros(derivative)]
    cost, upper = np.eye(length + 1)[-1], (np.vstack(rows), np.concatenate(limits))
    limits = *upper, zeros, np.zeros(derivative)
    return optimize.linprog(cost, *limits, bounds=(None, None), method="highs").fun


def weighted_peak(chosen, passband, stopband=None, weight=1):
    peak = complex_error(chosen, band(passband / 40, passband)).max()
    return max(peak, weight * gains(chosen, stopband).max()) if stopband else peak


@pytest.mark.parametrize(
    "length, passband, stopband, weight, derivative, delay",
    [
        (15, 0.3, None, 1, 1, 2),
        (31, 0.35, None, 1, 1, 3),
        (9, 0.1, None, 1, 1, 0),
        (20, 0.4, None, 1, 1, 2.25),
        (25, 0.1, 0.2, 3, 1, 6),
        (17, 0.25, None, 1, 2, 1),
        (21, 0.15, 0.3, 1, 3, 5),
        (19, 0.3, None, 1, 4, 3),
        (21, 0.5, None, 1, 2, 10),
        (25, 0.2, 0.3, 1, 2, 12),
        (16, 0.5, None, 1, 3, 7.5),
        (15, 0.4, None, 1, 3, 7),
        (24, 0.2, 0.35, 0.5, 4, 11.5),
    ],
)
def test_equiripple_is_near_a_linear_programmes_optimum(
    length, passband, stopband, weight, derivative, delay
):
    chosen = design.equiripple(length, passband, stopband, 1, weight, True, derivative, delay)
    best = optimum(length, passband, stopband, weight, derivative, delay)
    assert 0.99 * best < weighted_peak(chosen, passband, stopband, weight) < 1.1 * best
    assert gains(chosen, passband).max() < 1.001 * np.pi**derivative or passband == 0.5
    assert chosen.peak_error == pytest.approx(weighted_peak(chosen, passband), rel=0.01)


@pytest.mark.parametrize("derivative, delay", [(1, 1), (2, 2), (3, None)])
def test_least_squares_equals_a_general_solvers(derivative, delay):
    chosen = design.least_squares(11, 0.3, derivative=derivative, delay=delay)
    lags = np.arange(11) - chosen.delay
    w, above = 2 * np.pi * (np.arange(300) + 0.5) / 1000, np.linspace(0.6 * np.pi, np.pi, 80)
    rows = np.exp(-1j * np.outer(w, lags)) / (1j * w[:, None]) ** derivative

    def cost(taps):
        return np.log(np.mean(np.abs(rows @ taps - 1) ** 2))

    def headroom(taps):
        return 1 - np.abs(np.exp(-1j * np.outer(above, lags)) @ taps) / np.pi**derivative

    stencil = np.diff(np.eye(11), derivative)
    best = optimize.minimize(
        lambda quotient: cost(stencil @ quotient),
        np.zeros(11 - derivative),
        constraints={"type": "ineq", "fun": lambda quotient: headroom(stencil @ quotient)},
        options={"maxiter": 500, "ftol": 1e-10},
    )
    assert abs(cost(chosen.taps) - best.fun) / 2 < 0.05 and headroom(chosen.taps).min() > 0


@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_of_possible_requests(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        derivative = int(rng.integers(1, 5))
        length = int(rng.integers(derivative + 1, 70))
        delay = rng.choice([None, rng.integers(length), rng.uniform(0, (length - 1) / 4)])
        passband = 0.48 * 10 ** rng.uniform(-1.7, 0)
        stopband = rng.choice([None, rng.uniform(passband + 0.005, 0.495)])
        arguments = length, passband, stopband, 1, 1, True, derivative, delay
        level, squared = design.equiripple(*arguments), design.least_squares(*arguments)
        peaks = []
        for chosen in level, squared:
            peaks.append(max(chosen.peak_error, gains(chosen, stopband).max() if stopband else 0))
            rounding = 16 * np.finfo(float).eps  # the two sum the taps in different orders
            assert abs(chosen.error(0)) <= 1.001 * chosen.peak_error + rounding, arguments
            if delay is not None:
                limit = np.pi**derivative * 1.001
                assert gains(chosen, passband).max() < limit, arguments
        assert peaks[0] <= min(1.02 * peaks[1] + 1e-7, 1.001), arguments


@pytest.mark.parametrize("derivative", [2, 3, 4])
@pytest.mark.parametrize(
    "make",
    [
        lambda order: design.windowed(63, 0.2, derivative=order),
        lambda order: design.equiripple(41, 0.12, 0.25, derivative=order),
        lambda order: design.least_squares(21, 0.12, derivative=order),
        lambda order: design.from_spec(0.12, 1e-3, derivative=order),
    ],
)
def test_the_error_stays_relative_down_to_zero(make, derivative):
    chosen = make(derivative)
    np.testing.assert_array_equal(chosen.taps, (-1) ** derivative * chosen.taps[::-1])
    assert complex_error(chosen, band(0.002, 0.12)).max() < 3e-3
    assert np.abs(chosen.error([0, 1e-6, 1e-4])).max() < 3e-3
    t = chosen.delay - np.arange(len(chosen.taps))
    for power in range(derivative):
        assert chosen.taps @ t**power == pytest.approx(0, abs=1e-10)


def test_a_windowed_cutoff_holds_for_a_second_derivative():
    chosen = design.windowed(63, 0.2, derivative=2)
    assert abs(chosen.response(0.2)) == pytest.approx((0.4 * np.pi) ** 2 / 2, rel=0.1)
    assert gains(chosen, 0.26).max() < 1e-3


def test_an_even_derivative_can_be_full_band_with_a_whole_delay():
    chosen = design.from_spec(0.5, 0.01, derivative=2)
    assert chosen.delay % 1 == 0 and weighted_peak(chosen, 0.5) <= 0.01
    assert weighted_peak(design.equiripple(len(chosen.taps) - 2, derivative=2), 0.5) > 0.01


@pytest.mark.parametrize(
    "passband, max_error, stopband, attenuation_db, derivative, max_delay",
    [
        (0.3, 4e-3, None, None, 1, 2),
        (0.1, 1e-2, 0.2, 40, 1, 8.9),
        (0.2, 1e-3, None, None, 2, 1),
        (0.05, 1e-2, None, None, 1, 0),
    ],
)
def test_from_spec_gives_up_linear_phase_for_a_delay(
    passband, max_error, stopband, attenuation_db, derivative, max_delay
):
    chosen = design.from_spec(
        passband, max_error, stopband, attenuation_db, derivative=derivative, max_delay=max_delay
    )
    weight = max_error / (2 * np.pi * passband * 10 ** (-attenuation_db / 20)) if stopband else 1
    assert chosen.delay == int(max_delay)
    assert weighted_peak(chosen, passband, stopband, weight) <= max_error
    shorter = len(chosen.taps) - 1, passband, stopband, weight, derivative, chosen.delay
    assert optimum(*shorter) > 0.9 * max_error


def test_a_max_delay_that_linear_phase_meets_changes_nothing():
    assert design.from_spec(0.3, 1e-3, max_delay=5) == design.from_spec(0.3, 1e-3)


def test_a_wrong_delay_counts_as_error():
    late = design.Design(design.central_difference(5).taps, delay=1)
    assert late.error(0.01) == pytest.approx(2 * np.sin(np.pi * 0.01), rel=1e-3)
