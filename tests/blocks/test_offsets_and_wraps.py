# SPDX-License-Identifier: GPL-3.0-or-later
"""Constants, large offsets, inputs that wrap, and the start."""

import warnings

import numpy as np
import pytest
from gnuradio import differentiator
from gnuradio.differentiator import design
from scipy.signal import lfilter, lfilter_zi

from support.flow import Live, run, run_to_sinks


def any_design(rng):
    """Of any FIR family, order, length and delay."""
    order = int(rng.integers(1, 5))
    length = order + 2 + int(rng.integers(0, rng.choice([4, 40, 400, 1500])))
    delay = [None, int(rng.integers(length))][rng.integers(2)]
    short = min(length, 40)
    makers = [
        lambda: design.savitzky_golay(length, order + 1, order, delay),
        lambda: design.finite_difference(min(length, 9) | 1, order, delay and delay % (order + 1)),
        lambda: design.windowed(length, 0.2, derivative=order),
        lambda: design.least_squares(short, 0.1, derivative=order, delay=delay and delay % short),
        lambda: design.equiripple(short, 0.1, 0.3, derivative=order, delay=delay and delay % short),
        lambda: design.maximally_flat(length),
        lambda: design.frequency_sampling(short // 2 * 2, 0.3),
        lambda: design.matched(rng.random(length)),
        lambda: design.lyons(7).quantise(8),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return makers[rng.integers(len(makers))]()


def across_a_change(make, samples, rng):
    """Gives the output, and each design with the outputs that it made."""
    first, second, step = any_design(rng), any_design(rng), int(rng.choice([1, 1, 2, 7, 60]))
    block, half = make(first, decimation=step), len(samples) // 2
    with Live(block, samples.dtype.type, decimation=step) as live:
        for start in range(0, len(samples), 2000):
            if start == half:
                block.set_taps(second)
            live.push(samples[start : start + 2000])
    places = np.arange(0, len(samples), step)
    return live.output(), places, [(first, places < half), (second, places >= half)]


@pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")
@pytest.mark.parametrize("seed", range(30))
def test_a_constant_gives_exactly_zero(language, seed):
    rng = np.random.default_rng(seed)
    kind, value = [
        (language.fir_ff, np.float32(1e4 / 3)),
        (language.fir_cc, np.complex64(0.7 - 9.1j)),
    ][seed % 2]
    start = ["first", "zeros"][seed // 2 % 2]
    output, places, ((first, _), _) = across_a_change(
        lambda taps, **more: kind(taps, 32e3, start=start, **more), np.full(8000, value), rng
    )
    assert not output[places >= (start == "zeros") * len(first.taps)].any()


@pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")
@pytest.mark.parametrize("seed", range(30))
def test_a_wrapped_input_gives_the_unwrapped_answer(language, seed):
    rng, period = np.random.default_rng(100 + seed), [2 * np.pi, 360, 65536][seed % 3]
    wrapped = (period * (np.cumsum(rng.uniform(-0.2, 0.45, 8000)) % 1)).astype(np.float32)
    output, places, parts = across_a_change(
        lambda taps, **more: language.fir_ff(taps, period=period, start="first", **more),
        wrapped,
        rng,
    )
    whole = np.unwrap(wrapped.astype(float), period=period) - wrapped[0]
    for chosen, made in parts:
        tolerance = 2e-6 * period * np.abs(np.cumsum(chosen.taps)).sum()
        expected = lfilter(chosen.taps, 1, whole)[places[made]]
        np.testing.assert_allclose(output[made], expected, atol=tolerance, rtol=0)


@pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")
@pytest.mark.parametrize("seed", range(20))
def test_an_offset_costs_far_less_than_the_inputs_rounding(language, seed):
    rng = np.random.default_rng(200 + seed)
    chosen, step = any_design(rng), int(rng.choice([1, 3, 40]))
    swing = np.rint(100 * np.sin(np.arange(9000) / 50) + rng.normal(size=9000))
    block = language.fir_ff(chosen, decimation=step, start="first")
    error = run(block, np.float32(1e7 + swing)) - lfilter(chosen.taps, 1, swing - swing[0])[::step]
    assert np.abs(error).max() < 0.1 * np.sqrt(chosen.noise_gain / 12)  # its steps are 1


def test_taps_that_do_not_sum_to_zero_are_left_as_they_are(language):
    for taps in [1, -0.99999], [0.25, 0.5, 0.25], np.hanning(300):
        output = run(language.fir_ff(taps, delay=1, start="first"), np.ones(900, np.float32))
        np.testing.assert_allclose(output, np.sum(taps), rtol=1e-5, atol=1e-7)
        with pytest.raises(ValueError, match="each turn would add"):
            language.fir_ff(taps, delay=1, period=360)


@pytest.mark.parametrize("period, step", [(65536, 500), (65536, -32000), (4000, 7), (360, -179)])
@pytest.mark.parametrize("chosen", [design.lyons(5), design.finite_difference(4, 2, 1)], ids=repr)
def test_a_counter_that_wraps_is_exact(chosen, period, step):
    counts = 30_000 + np.cumsum(step + np.arange(3000) % 2)
    block = differentiator.shift_add_si(chosen, period=period, start="first")
    expected = np.convolve(block.taps(), counts - counts[0])[:3000]
    assert run(block, (counts % period).astype(np.int16)).tolist() == expected.tolist()


def test_the_first_sample_fills_the_past_of_both_outputs_at_each_start(language):
    block = language.fir_ff(design.central_difference(5), 50, start="first")
    for level in 20, -3:
        slope, aligned = run_to_sinks(block, np.full(9, level, np.float32), ports=2)
        assert (list(slope.data()), list(aligned.data())) == ([0] * 9, [level] * 9)


def test_a_recursive_block_starts_settled(language):
    chosen, samples = design.recursive(3), np.float32(20 + np.sin(np.arange(300)))
    b, a = chosen.taps, chosen.feedback_taps
    expected, _ = lfilter(b, a, samples, zi=lfilter_zi(b, a) * samples[0])
    np.testing.assert_allclose(
        run(language.iir_ff(chosen, start="first"), samples), expected, atol=1e-5
    )


def test_refusals(language):
    for make, reason in [
        (lambda: language.fir_ff([1, -1], period=0), "period is 0; give a finite number above 0"),
        (lambda: language.fir_ff([1, -1], period="radians"), "period is 'radians'"),
        (lambda: language.fir_cc([1, -1], period=360), "use fm_demod_cf"),
        (lambda: language.iir_ff([1, -1], [1], start="last"), "use 'zeros' or 'first'"),
        (lambda: differentiator.shift_add_si([1, -1], period=6.28), "whole number from 2 to 65536"),
        (lambda: differentiator.shift_add_si([20000, *[0] * 9, -20000], period=65536), "overflows"),
    ]:
        with pytest.raises(ValueError, match=reason):
            make()


def test_any_block_warns_of_a_design_that_rounding_swamps(language):
    swamped = design.from_spec(1.1, 1e-3, samp_rate=32e3, derivative=2)
    vector, integer = lambda taps: differentiator.vector_ff(taps, 64), differentiator.shift_add_si
    set_taps = language.fir_cc([1, -1]).set_taps
    for take in (
        language.fir_ff,
        language.fm_demod_cf,
        language.iir_ff,
        set_taps,
        vector,
        differentiator.pdu,
    ):
        with pytest.warns(design.DesignWarning, match="32-bit floats will swamp.* 180% .*snr_db"):
            take(swamped)
    with pytest.warns(design.DesignWarning, match="16 bits will swamp"):
        integer(design.from_spec(20, 0.01, samp_rate=32e3, derivative=2).quantise(12))
