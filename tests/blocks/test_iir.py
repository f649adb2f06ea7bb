# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import differentiator
from gnuradio.differentiator import design
from scipy import signal

from support.flow import run, run_to_sinks, tags_of
from support.signals import noise

both_types = pytest.mark.parametrize(
    "name, dtype", [("iir_ff", np.float32), ("iir_cc", np.complex64)]
)
DESIGNS = [design.al_alaoui(), design.recursive(3, True), *map(design.recursive, [1, 2, 3, 4])]


def assert_equals_lfilter(make, b, a, samples, **options):
    actual = run(make(b, a, 0.5), samples, **options)
    np.testing.assert_allclose(actual, 0.5 * signal.lfilter(b, a, samples), atol=2e-6)


@both_types
@pytest.mark.parametrize("chosen", DESIGNS, ids=lambda chosen: chosen.name)
def test_equals_lfilter(language, name, dtype, chosen):
    make = getattr(language, name)
    assert_equals_lfilter(make, chosen.taps, chosen.feedback_taps, noise(20_000, dtype))


@both_types
@pytest.mark.parametrize("order", [0, 1, 5, 9, 16])
def test_any_order_and_an_unnormalised_first_tap(language, name, dtype, order):
    a = 3 * np.atleast_1d(np.poly(np.linspace(-0.6, 0.7, order)))
    assert_equals_lfilter(getattr(language, name), [1, 2, -3], a, noise(2000, dtype), call_size=7)


@both_types
def test_every_call_size_on_every_target(vector_target, name, dtype):
    b, a = DESIGNS[3].taps, DESIGNS[3].feedback_taps
    for call_size in [*range(1, 20), 255, 256, 257]:
        make = getattr(differentiator, name)
        assert_equals_lfilter(make, b, a, noise(600, dtype), call_size=call_size)


@pytest.mark.parametrize("chosen", DESIGNS, ids=lambda chosen: chosen.name)
def test_a_design_brings_its_feedback_and_its_delay(language, chosen):
    block = language.iir_ff(chosen)
    assert block.feedback_taps() == chosen.feedback_taps.tolist()
    assert block.delay() == 0.5
    assert tags_of(run_to_sinks(block, noise(20), tags=[3])[0]) == [(3, 3)]


def test_tags_follow_a_longer_delay(language):
    b, a = signal.butter(3, 0.1)
    b = np.convolve(b, [1, -1])
    expected = signal.group_delay((b, a), [0.01])[1][0]
    block = language.iir_ff(b, a)
    assert block.delay() == pytest.approx(expected, abs=0.25)
    assert tags_of(run_to_sinks(block, noise(50), tags=[3])[0]) == [(3, 3 + int(block.delay()))]


def test_set_taps_keeps_the_feedback_unless_given(language):
    block = language.iir_ff([1, -1], [1, 0.5])
    block.set_taps([2, -2])
    assert (block.taps(), block.feedback_taps()) == ([2, -2], [1, 0.5])


@pytest.mark.parametrize(
    "feedback, reason",
    [
        ([1, -1], "unstable"),
        ([1, 0, 1], "unstable"),
        ([1, -2.5, 0.9], "unstable"),
        (np.poly([0.3, -1.001, 0.5]), "unstable"),
        ([0, 1], r"feedback_taps\[0\] is 0"),
        ([], "feedback_taps is empty"),
        ([1, np.nan], "finite"),
        ([1] + [0] * 17, "too many feedback_taps: 18"),
        (None, "feedback_taps is missing"),
    ],
)
def test_bad_feedback_says_why(language, feedback, reason):
    with pytest.raises(ValueError, match=reason):
        language.iir_ff([1, -1], feedback)


@pytest.mark.parametrize("call_size", [1, 7, 10_000])
@pytest.mark.parametrize("kind, dtype", [("iir_ff", np.float32), ("iir_cc", np.complex64)])
@pytest.mark.parametrize("sections", [3, 4, 0])
def test_it_starts_afresh_after_a_bad_sample(language, sections, kind, dtype, call_size):
    """With no sections, it is a filter that passes DC."""
    chosen = design.recursive(sections) if sections else design.Design([1, 1], [1, -0.5])
    samples = (100 + np.sin(np.arange(900) / 50)).astype(dtype)
    samples[[255, 256, 500, 502]] = np.nan, np.inf, np.nan, np.nan
    actual = run(getattr(language, kind)(chosen), samples, call_size=call_size)
    assert np.array_equal(np.isfinite(actual), np.isfinite(samples))
    for stretch in slice(257, 500), slice(501, 502), slice(503, None):
        first, slopes = samples[stretch.start], samples[stretch] - samples[stretch.start]
        at_rest = first * chosen.taps.sum() / chosen.feedback_taps.sum()
        expected = at_rest + signal.lfilter(chosen.taps, chosen.feedback_taps, slopes)
        np.testing.assert_allclose(actual[stretch], expected, rtol=1e-5, atol=1e-5)
