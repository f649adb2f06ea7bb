# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import doctest
import pickle

import numpy as np
import pytest
from gnuradio.differentiator import design
from scipy import signal

from support.response import band, relative_error

# Design, printed coefficients, gain, and usable bandwidth at 1, 5 and 10%.
CLASSICS = [
    (design.first_difference(), [1, -1], 1, [0.0781, 0.1757, 0.2504]),
    (design.central_difference(), [1, 0, -1], 2, [0.0390, 0.0879, 0.1252]),
    (design.lyons(7), [-1 / 16, 0, 1, 0, -1, 0, 1 / 16], 1.625, [0.0442, 0.2082, 0.2280]),
    (design.lyons(5), [-3 / 16, 31 / 32, 0, -31 / 32, 3 / 16], 1.1875, [0.0419, 0.1022, 0.3069]),
    (design.central_difference(5), [-1, 8, 0, -8, 1], 12, [0.1198, 0.1832, 0.2220]),
]


@pytest.mark.parametrize("stencil, printed, gain, bandwidths", CLASSICS)
def test_the_classic_stencils(stencil, printed, gain, bandwidths):
    assert (stencil.coefficients.tolist(), stencil.gain) == (printed, gain)
    assert stencil.taps.tolist() == [tap / gain for tap in printed]
    assert (stencil.delay, stencil.feedback_taps.tolist()) == ((len(printed) - 1) / 2, [1.0])
    actual = [stencil.usable_bandwidth(error) for error in (0.01, 0.05, 0.1)]
    assert actual == pytest.approx(bandwidths, abs=1e-4)


def test_lyons_5_overshoots_by_9_percent():
    overshoot = relative_error(design.lyons(5).taps, band(0, 0.5)).max()
    assert overshoot == pytest.approx(0.090, abs=5e-4)


@pytest.mark.parametrize("length", [7, 9, 21, 37, 39, 4095])
def test_central_differences_are_exact_for_polynomials(length):
    taps, t = design.central_difference(length).taps, length // 2 - np.arange(length, dtype=float)
    moments = [taps @ t**power for power in range(7)]
    assert moments == pytest.approx([0, 1, 0, 0, 0, 0, 0], abs=1e-6)


def test_the_seven_point_stencil_is_in_whole_numbers():
    seven = design.central_difference(7)
    assert (seven.coefficients.tolist(), seven.gain) == ([1, -9, 45, 0, -45, 9, -1], 60)


@pytest.mark.parametrize("chosen", [design.lyons(7), design.recursive(2)])
def test_response_and_noise_gain(chosen):
    b, a, freqs = chosen.taps, chosen.feedback_taps, np.linspace(0, 24e3, 50)
    expected = signal.freqz(b, a, freqs, fs=48e3)[1]
    np.testing.assert_allclose(chosen.response(freqs, 48e3), expected, atol=1e-10)
    impulse_response = signal.lfilter(b, a, signal.unit_impulse(5000))
    assert chosen.noise_gain == pytest.approx(np.sum(impulse_response**2))


def test_usable_bandwidth_in_hertz_and_at_its_limits():
    assert design.first_difference().usable_bandwidth(0.01, 48e3) == pytest.approx(3749, abs=3)
    assert design.first_difference().usable_bandwidth(0.4) == 0.5
    assert design.Design([2, -2]).usable_bandwidth() == 0


def test_a_design_is_an_immutable_value():
    chosen = design.lyons()
    with pytest.raises(dataclasses.FrozenInstanceError):
        chosen.delay = 3
    with pytest.raises(ValueError, match="read-only"):
        chosen.taps[0] = 1
    assert pickle.loads(pickle.dumps(chosen)) == design.lyons() != design.lyons(7)
    assert len({chosen, design.lyons()}) == 1


@pytest.mark.parametrize("name", design.FAMILIES)
def test_each_family_has_a_true_example(name):
    family = design.FAMILIES[name]
    (example,) = doctest.DocTestFinder().find(family, globs={name: family})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > 0 and failed == 0
