# SPDX-License-Identifier: GPL-3.0-or-later
"""`Design.apply`, and the derivative matched filter."""

import math
import tracemalloc

import numpy as np
import pytest
from gnuradio.differentiator import design
from gnuradio.differentiator.design import DesignWarning
from gnuradio.filter import firdes
from scipy.signal import savgol_filter

from support.signals import noise

pytestmark = pytest.mark.filterwarnings("error")

WHOLE_DELAYS = [
    design.central_difference(3),
    design.lyons(7),
    design.windowed(41),
    design.equiripple(41, 0.1, 0.2),
    design.equiripple(15, 0.3, delay=2),
    design.savitzky_golay(21),
    design.finite_difference(4, delay=0),
    design.central_difference(7, 4),
    design.from_spec(0.3, 1e-4, derivative=2),
    design.savitzky_golay(23, 4, 3, delay=3),
]


@pytest.mark.parametrize("chosen", WHOLE_DELAYS, ids=repr)
@pytest.mark.parametrize("count", [6, 200])
def test_a_polynomial_is_right_from_end_to_end_in_units_per_second(chosen, count):
    t, order = np.arange(count) / 50, chosen.derivative
    actual = chosen.apply(1000 + 3 * t**order / math.factorial(order), samp_rate=50)
    np.testing.assert_allclose(actual, 3, rtol=1e-4 + abs(chosen.error(0)))


@pytest.mark.parametrize("chosen", WHOLE_DELAYS, ids=repr)
def test_a_complex_tone_along_any_axis_has_no_delay(chosen):
    w, length = 2 * np.pi * 0.004, len(chosen.taps)
    tones = np.exp(1j * w * np.arange(300))[None, :, None] * np.ones((2, 1, 3))
    errors = np.abs(chosen.apply(tones, axis=1) / (1j * w) ** chosen.derivative - tones)
    assert errors[:, length:-length].max() < 1e-6 + 1.01 * abs(chosen.error(0.004))
    assert errors.max() < 0.05


@pytest.mark.parametrize(
    "length, order, derivative", [(5, 2, 1), (23, 4, 2), (11, 5, 4), (9, 1, 1)]
)
def test_savitzky_golay_equals_scipys_interp_mode(length, order, derivative):
    x = noise(240).astype(float).reshape(60, 4)
    expected = savgol_filter(x, length, order, derivative, delta=0.1, axis=0)
    actual = design.savitzky_golay(length, order, derivative).apply(x, 10, axis=0)
    np.testing.assert_allclose(actual, expected, atol=1e-9 * np.abs(expected).max())


def test_a_half_sample_delay_is_said():
    with pytest.warns(DesignWarning, match=r"derivative at n \+ 0\.5"):
        actual = design.first_difference().apply(np.arange(9) ** 2)
    np.testing.assert_allclose(actual, 2 * (np.arange(9) + 0.5))


@pytest.mark.parametrize("chosen", [design.al_alaoui(), design.recursive(3)], ids=repr)
def test_a_recursive_delay_is_said(chosen):
    with pytest.warns(DesignWarning, match="stays in the result"):
        np.testing.assert_allclose(chosen.apply(1000 + 2 * np.arange(50)), 2, rtol=1e-3)


ANY = [
    design.central_difference(3),
    design.savitzky_golay(21, 3),
    design.savitzky_golay(11, 3, 2, delay=2),
    design.windowed(41, 0.2, derivative=2),
    design.windowed(701, 0.02),
    design.savitzky_golay(601, 4, 2),
]


@pytest.mark.parametrize("chosen", ANY, ids=repr)
@pytest.mark.parametrize("masks", [False, True])
def test_the_edges_of_a_long_gap_are_ends(chosen, masks):
    rng = np.random.default_rng(len(chosen.taps))
    x, is_gap = np.cumsum(rng.normal(size=100_000)), np.zeros(100_000, bool)
    is_gap[[0, -1]] = True
    for start in [500, 1010, 32_500, *rng.integers(0, 100_000, 40)]:
        is_gap[start : start + rng.integers(400, 500)] = True
    expected = np.full(len(x), np.nan)
    for run in np.ma.clump_unmasked(np.ma.array(x, mask=is_gap)):
        if run.stop - run.start > chosen.derivative:
            expected[run] = chosen.apply(x[run].copy())
    x[is_gap] = 99_999 if masks else np.nan
    result = chosen.apply(np.ma.array(x, mask=is_gap) if masks else x)
    assert np.ma.isMaskedArray(result) == masks
    assert not masks or np.array_equal(result.mask, np.isnan(expected))
    np.testing.assert_allclose(np.ma.filled(result, np.nan), expected, atol=1e-9)


@pytest.mark.parametrize("chosen", ANY, ids=repr)
@pytest.mark.parametrize("share", [0.04, 0.5])
def test_short_gaps_are_bridged_and_stay_in_the_result(chosen, share):
    rng, angles = np.random.default_rng(0), 0.01 * np.arange(70_000)
    x, is_gap = np.sin(angles) + 0.01 * rng.normal(size=70_000), rng.random(70_000) < share
    truth = (0.01j**chosen.derivative * np.exp(1j * angles)).imag
    whole, gapped = (chosen.apply(each) - truth for each in (x, np.where(is_gap, np.nan, x)))
    assert np.array_equal(np.isnan(gapped), is_gap)
    assert np.nanstd(gapped[50:-50]) < (1.2 if share < 0.1 else 3) * np.std(whole[50:-50])


def test_a_bridge_is_exact_on_a_polynomial_and_keeps_count_of_turns():
    t = np.arange(400.0)
    x = 100 * t + 1e-6 * t**3 + 0j
    x[[50, 51, 52, 200, 202, 398]] = np.nan
    chosen, expected = design.savitzky_golay(21, 3), 100 + 3e-6 * t**2 + 0 * x.real
    np.testing.assert_allclose(chosen.apply(1j * x), 1j * expected)
    np.testing.assert_allclose(chosen.apply(x.real % 360, period=360), expected)


@pytest.mark.parametrize("chosen", [ANY[0], ANY[1], ANY[4]], ids=repr)
@pytest.mark.parametrize("dtype", [np.int64, np.uint64])
def test_nanosecond_stamps_lose_nothing(chosen, dtype):
    elapsed = np.cumsum(np.random.default_rng(0).integers(990, 1010, 70_000))
    stamps = elapsed.astype(dtype) + dtype(1_700_000_000_123_456_789)
    np.testing.assert_allclose(chosen.apply(stamps), chosen.apply(1.0 * elapsed), atol=1e-5)
    stamps[0] = 0
    masked = chosen.apply(np.ma.masked_equal(stamps, 0))
    np.testing.assert_allclose(masked[1:], chosen.apply(1.0 * elapsed[1:]), atol=1e-5)


def test_a_gap_keeps_its_size_and_a_ramp_its_slope():
    x = 3.0 * np.arange(100)
    x[40:49], x[70] = np.nan, np.inf
    with pytest.warns(DesignWarning, match="recursive"):
        recursive = design.al_alaoui().apply(x)
    for result in design.lyons(7).apply(x), recursive:
        np.testing.assert_allclose(result, np.where(np.isfinite(x), 3, np.nan))


@pytest.mark.parametrize("length", [5, 101, 601])
@pytest.mark.parametrize("dtype", ["f8", "f4", ">f8", "i2", "u8", "c8", "c16", "g"])
def test_any_axis_strides_and_type_give_scipys_result(length, dtype):
    whole = 50 * np.abs(noise(3 * 1400 * 60, np.float32)).reshape(3, 1400, 60)
    whole = (whole + 1j * whole[::-1] if dtype[0] == "c" else whole).astype(dtype)
    for x, axis in (
        (whole, 1),
        (whole[::-1, ::-2, ::7], -2),
        (whole.T[5], 0),
        (whole.ravel()[::3], 0),
    ):
        result = design.savitzky_golay(length).apply(x, 10, axis)
        real, imag = (
            savgol_filter(each.astype(float), length, 2, 1, 0.1, axis) for each in (x.real, x.imag)
        )
        np.testing.assert_allclose(result, real + 1j * imag, atol=1e-7)
        assert result.dtype == np.result_type(x, float)


@pytest.mark.parametrize("chosen", ANY, ids=repr)
def test_a_constant_gives_zero_and_a_wrap_changes_nothing(chosen):
    assert not chosen.apply(np.full(5000, 1e9 / 3)).any()
    counts = np.cumsum(np.random.default_rng(0).integers(-9000, 30_000, 70_000))
    wrapped = chosen.apply(counts.astype(np.uint16), period=65536)
    np.testing.assert_allclose(wrapped, chosen.apply(counts), atol=1e-5)


@pytest.mark.parametrize("chosen", [ANY[0], ANY[1], ANY[4]], ids=repr)
@pytest.mark.parametrize("kind", ["doubles", "floats", "columns", "gaps"])
def test_it_takes_little_more_memory_than_its_result(chosen, kind):
    x = noise(4_000_000).astype(np.float32 if kind == "floats" else float)
    x[::5000] = np.nan if kind == "gaps" else 0
    tracemalloc.start()
    result = chosen.apply(x.reshape(2000, 2000) if kind == "columns" else x, axis=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.25 * result.nbytes


def test_uneven_times_are_sent_elsewhere():
    with pytest.raises(ValueError, match=r"numpy.gradient\(x, times\)"):
        design.lyons().apply([1, 2, 4], [0, 0.1, 0.3])


def test_what_cannot_be_applied_says_why():
    for x, reason in ([1.0], "give at least 2"), ("text", "real or complex"), (3, "an array"):
        with pytest.raises(ValueError, match=reason):
            design.lyons().apply(x)


def test_a_design_is_its_taps_to_numpy():
    assert np.convolve(design.central_difference(), [2, 2]).tolist() == [1, 1, -1, -1]
    with pytest.raises(ValueError, match="recursive"):
        np.asarray(design.al_alaoui())


@pytest.mark.parametrize("sps, rolloff", [(2, 0.35), (4, 0.2), (16, 1.0)])
def test_matched_gives_the_slope_of_the_raised_cosine(sps, rolloff):
    pulse = np.array(firdes.root_raised_cosine(1, sps, 1, rolloff, 16 * sps + 1))
    chosen = design.matched(pulse)

    def raised_cosine(t):
        return np.sinc(t) * np.cos(np.pi * rolloff * t) / (1 - (2 * rolloff * t) ** 2)

    t, step = np.arange(-3 * sps, 3 * sps + 1) / sps, 1e-4
    slope = (raised_cosine(t + step) - raised_cosine(t - step)) / (2 * step * sps)
    actual = np.convolve(pulse, chosen)[13 * sps : 19 * sps + 1] / (pulse @ pulse)
    np.testing.assert_allclose(actual, slope, atol=0.01 / sps)
    assert (len(chosen.taps), chosen.delay, chosen.symmetry) == (len(pulse), 8 * sps, -1)


def test_matched_reverses_a_lopsided_pulse():
    def lopsided(t):
        return np.exp(-(((t - 14) / 3) ** 2)) + 0.5 * np.exp(-(((t - 22) / 4) ** 2))

    t = 40 - np.arange(41)
    expected = (lopsided(t - 1e-5) - lopsided(t + 1e-5)) / 2e-5
    np.testing.assert_allclose(design.matched(lopsided(np.arange(41))).taps, expected, atol=1e-4)
