# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from gnuradio import differentiator
from gnuradio.differentiator import design, reference
from hypothesis import given
from hypothesis import strategies as st

from support.flow import run
from support.signals import noise, random_taps, wandering_carrier

lengths = st.integers(2, 600)
seeds = st.integers(0, 2**32 - 1)
scales = st.floats(-10, 10, width=32)
call_sizes = st.integers(20, 3000)
unit_slope_designs = st.one_of(
    st.just(design.first_difference()),
    st.sampled_from([5, 7]).map(design.lyons),
    st.integers(1, 100).map(lambda reach: design.central_difference(2 * reach + 1)),
    st.integers(2, 200).map(design.maximally_flat),
    st.builds(design.savitzky_golay, st.integers(9, 200), st.integers(1, 8)),
)


@given(lengths, seeds, scales, scales, st.booleans())
def test_linearity(language, length, seed, a, b, recursive):
    def through(samples):
        taps = random_taps(length)
        block = language.iir_ff(taps, [1, 0.5]) if recursive else language.fir_ff(taps)
        return run(block, samples.astype(np.float32))

    x, y = noise(2000, seed=seed), noise(2000, seed=seed + 1)
    np.testing.assert_allclose(through(a * x + b * y), a * through(x) + b * through(y), atol=2e-4)


@given(unit_slope_designs, st.integers(-50, 50), st.integers(-1000, 1000))
def test_a_ramp_gives_its_slope(language, chosen, slope, start):
    ramp = (start + slope * np.arange(300)).astype(np.float32)
    actual = run(language.fir_ff(chosen), ramp)[len(chosen.taps) - 1 :]
    np.testing.assert_allclose(actual, slope, atol=1e-6 * np.abs(ramp).max())


@given(st.sampled_from(["fir_cc", "iir_cc", "phase", "iq"]), lengths, seeds, scales, call_sizes)
def test_cpp_agrees_with_python(name, length, seed, gain, call_size):
    taps, samples = random_taps(length | (name == "iq")), wandering_carrier(3000, seed)

    def make(module):
        if name == "iir_cc":
            return module.iir_cc(taps, [1, 0.9, 0.2], gain)
        return (
            module.fir_cc(taps, gain) if name == "fir_cc" else module.fm_demod_cf(taps, gain, name)
        )

    in_cpp = run(make(differentiator), samples, call_size=call_size)
    np.testing.assert_allclose(in_cpp, run(make(reference), samples), atol=1e-3)
