# SPDX-License-Identifier: GPL-3.0-or-later
from math import comb

import numpy as np
import pytest
from gnuradio.differentiator import design
from scipy import signal

from support.response import amplitude, band, peak_error, peak_gain, relative_error

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")

WINDOWS = ["rectangular", "hamming", "blackman", "kaiser", ("kaiser", 3), "hann", "bartlett",
           "flattop", ("chebwin", 50), ("tukey", 0.3)]  # fmt: skip


@pytest.mark.parametrize("window", WINDOWS)
def test_three_windowed_taps_are_the_central_difference(window):
    np.testing.assert_allclose(design.windowed(3, window=window).taps, [0.5, 0, -0.5], atol=1e-12)


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("length", [2, 4, 5, 27, 64])
def test_no_window_wastes_its_ends(window, length):
    taps = design.windowed(length, window=window).taps
    assert len(taps) == length and abs(taps[0]) > 1e-8


@pytest.mark.parametrize("length", [25, 27])
def test_the_truncated_ideal_is_not_scaled_by_its_slope_of_0_or_2(length):
    n = np.arange(1, length // 2 + 1)
    taps = design.windowed(length, window="rectangular").taps
    np.testing.assert_allclose(taps[length // 2 + 1 :], (-1.0) ** n / n, rtol=0.02)


@pytest.mark.parametrize("length", [100, 101])
def test_a_cutoff_in_hertz(length):
    taps = design.windowed(length, 9600, samp_rate=48e3).taps
    assert peak_error(taps, 0.16) < 1e-3 and peak_gain(taps, 0.24) < 1e-3
    assert relative_error(taps, np.array([0.2])) == pytest.approx(-0.5, abs=0.02)


def test_a_cutoff_too_low_for_the_length_still_has_unit_slope():
    assert peak_error(design.windowed(15, 0.01).taps, 1e-4) < 1e-5


def test_blackman_is_smoother_and_hamming_wider():
    blackman, hamming = design.windowed(27), design.windowed(27, window="hamming")
    assert peak_error(blackman.taps, 0.3) < peak_error(hamming.taps, 0.3) / 10
    edge = np.array([0.44])
    assert amplitude(hamming.taps, edge) > amplitude(blackman.taps, edge)


@pytest.mark.parametrize("length", [3, 5, 11, 101, 4095])
def test_one_nyquist_zero_is_the_central_difference(length):
    actual = design.maximally_flat(length, 1).taps
    np.testing.assert_allclose(actual, design.central_difference(length).taps, atol=1e-10)


@pytest.mark.parametrize("length", [5, 7, 11, 511])
def test_every_nyquist_zero_is_holoborodkos_filter(length):
    binomial = [comb(length - 2, k) / 2 ** (length - 2) for k in range(length - 1)]
    actual = design.maximally_flat(length, length - 2).taps
    np.testing.assert_allclose(actual, np.convolve(binomial, [1, -1]), atol=1e-13)


@pytest.mark.parametrize("length, zeros", [(2, 0), (8, 0), (10, 4), (11, 5), (13, 3)])
def test_maximally_flat_meets_its_defining_conditions(length, zeros):
    taps = design.maximally_flat(length, zeros).taps
    t, signs = (length - 1) / 2 - np.arange(length), (-1.0) ** np.arange(length)
    at_zero = [taps @ t**power for power in range(1, length - zeros, 2)]
    assert at_zero == pytest.approx([1] + [0] * (len(at_zero) - 1), abs=1e-7)
    assert [(signs * taps) @ t**power for power in range(zeros)] == pytest.approx(
        [0] * zeros, abs=1e-9
    )


@pytest.mark.parametrize("length", [*range(2, 12), 511, 4095])
def test_the_default_maximally_flat_filter_never_overshoots(length):
    error = relative_error(design.maximally_flat(length).taps, band(0, 0.5))
    assert abs(error[0]) < 1e-8 and error.max() < 1e-8


@pytest.mark.parametrize("length, order", [(3, 2), (5, 1), (7, 3), (10, 2), (21, 4), (15, 6)])
def test_savitzky_golay_equals_scipys(length, order):
    expected = signal.savgol_coeffs(length, order, deriv=1)
    np.testing.assert_allclose(design.savitzky_golay(length, order).taps, expected, atol=1e-10)


def test_a_long_savitzky_golay_filter_keeps_its_digits():
    taps, t = design.savitzky_golay(511, 12).taps, np.linspace(1, -1, 511)
    assert [255 * taps @ t**power for power in (1, 3, 11)] == pytest.approx([1, 0, 0], abs=1e-12)


def test_al_alaoui():
    chosen = design.al_alaoui()
    ramp = signal.lfilter(chosen.taps, chosen.feedback_taps, np.arange(40.0))
    assert ramp[-1] == pytest.approx(1)
    assert np.roots(chosen.feedback_taps) == pytest.approx([-1 / 7])
    assert chosen.usable_bandwidth(0.02) > 0.35
