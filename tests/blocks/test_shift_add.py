# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.differentiator import design, shift_add_si

from support.flow import run, run_to_sinks, tags_of
from support.signals import delayed, noise

STENCILS = [
    (design.first_difference(), [1, -1], 1),
    (design.central_difference(), [1, 0, -1], 2),
    (design.central_difference(5), [-1, 8, 0, -8, 1], 12),
    (design.lyons(5), [-6, 31, 0, -31, 6], 38),
    (design.lyons(7), [-1, 0, 16, 0, -16, 0, 1], 26),
]


def full_scale(taps):
    """Noise, and the inputs that drive the output furthest each way."""
    worst = np.where(np.array(taps[::-1]) > 0, 32767, -32768)
    return np.r_[worst, -1 - worst, noise(500, np.int16)].astype(np.int16)


@pytest.mark.parametrize("stencil, taps, gain", STENCILS)
@pytest.mark.parametrize("call_size", [1, 19, 1000])
def test_stencils_are_bit_exact_at_full_scale(vector_target, stencil, taps, gain, call_size):
    block, samples = shift_add_si(stencil), full_scale(taps)
    assert (block.taps(), block.gain(), block.delay()) == (taps, gain, stencil.delay)
    expected = np.convolve(samples.astype(np.int64), taps)[: len(samples)]
    np.testing.assert_array_equal(run(block, samples, call_size=call_size), expected)


@pytest.mark.parametrize(
    "taps", [[32768, -32768], [32767, 0, -32767], [-21845, 10923, -10923, 21845]]
)
def test_the_largest_taps_do_not_overflow(taps):
    samples = full_scale(taps)
    expected = np.convolve(samples.astype(np.int64), taps)[: len(samples)]
    np.testing.assert_array_equal(run(shift_add_si(taps), samples), expected)


def test_aligned_output_and_tags():
    samples = noise(100, np.int16)
    sinks = run_to_sinks(shift_add_si(design.lyons(7)), samples, 2, [4])
    np.testing.assert_array_equal(sinks[1].data(), delayed(samples, 3))
    assert [tags_of(sink) for sink in sinks] == [[(4, 7)]] * 2


@pytest.mark.parametrize(
    "taps, reason",
    [
        ([32769, -32769], "could overflow 32 bits"),
        ([0.5, -0.5], "whole numbers"),
        ([np.nan, 1], "whole numbers"),
        ([1, 1], "not antisymmetric"),
        (design.windowed(9), "no multiplier-free form"),
    ],
)
def test_bad_taps_say_why(taps, reason):
    with pytest.raises(ValueError, match=reason):
        shift_add_si(taps)
