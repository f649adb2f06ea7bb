# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.differentiator import design

from support.response import band, complex_error, gains

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")

DESIGNS = [
    design.equiripple(15, 0.35),
    design.equiripple(32, 0.45),
    design.equiripple(41, 0.1, 0.2),
    design.least_squares(21, 0.3),
    design.windowed(63, 0.2),
    design.equiripple(15, 0.3, delay=2),
    design.equiripple(31, 0.2, 0.3, derivative=2),
    design.equiripple(21, 0.3, derivative=3),
    design.equiripple(21, 0.3, derivative=4),
    design.savitzky_golay(31, 8),
]


@pytest.mark.parametrize("chosen", DESIGNS, ids=repr)
@pytest.mark.parametrize("bits", [8, 12, 18])
def test_whole_coefficients_keep_the_structure_and_beat_rounding(chosen, bits):
    result, largest = chosen.quantise(bits), 2 ** (bits - 1) - 1
    whole = result.coefficients.astype(np.int64)
    np.testing.assert_array_equal(result.taps, whole / result.gain)
    assert np.abs(whole).max() <= largest
    assert (result.symmetry, result.delay) == (chosen.symmetry, chosen.delay)
    for power in range(chosen.derivative):
        assert whole @ np.arange(len(whole)) ** power == 0

    scale = largest / np.abs(chosen.taps).max()
    plain = design.Design(
        np.rint(chosen.taps * scale), gain=scale, delay=chosen.delay, derivative=chosen.derivative
    )
    freqs = band(result.passband / 200, result.passband)
    error = complex_error(result, freqs).max()
    assert error <= 1.001 * complex_error(plain, freqs).max()
    assert result.peak_error == pytest.approx(error, rel=0.01)
    if chosen.stopband and chosen.derivative == 1:
        assert gains(result, chosen.stopband).max() <= 1.01 * gains(plain, chosen.stopband).max()


def test_a_rational_design_comes_out_exact():
    result = design.savitzky_golay(7, 2, 2).quantise(6)
    assert (result.coefficients.tolist(), result.gain) == ([5, 0, -3, -4, -3, 0, 5], 42)


def test_a_matched_filter_stays_itself():
    chosen = design.matched(np.hanning(33))
    assert np.abs(chosen.quantise(10).taps - chosen.taps).max() < np.abs(chosen.taps).max() / 200


@pytest.mark.parametrize(
    "chosen, bits, reason",
    [
        (design.lyons(), 1, "nearest possible is 2"),
        (design.al_alaoui(), 8, "recursive"),
        (design.central_difference(5, 4), 2, "too few"),
    ],
)
def test_refusals(chosen, bits, reason):
    with pytest.raises(ValueError, match=reason):
        chosen.quantise(bits)
