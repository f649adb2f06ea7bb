# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pm_remez
import pytest
from gnuradio.differentiator import design

from support.response import amplitude, band, peak_error, peak_gain, relative_error

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.differentiator.design.DesignWarning")

both_families = pytest.mark.parametrize("family", [design.equiripple, design.least_squares])


def oracle(length, passband, stopband=None, weight=1.0, relative=True):
    bands = [passband * 1e-4, passband] + ([stopband, 0.5] if stopband else [])
    in_passband = (lambda f: 1 / (2 * np.pi * f)) if relative else 1.0
    count = len(bands) // 2
    return pm_remez.remez(
        length,
        bands,
        [lambda f: 2 * np.pi * f, 0.0][:count],
        weight=[in_passband, weight][:count],
        symmetry="odd",
        bigfloat=True,
    ).weighted_error


@pytest.mark.parametrize(
    "length, passband",
    [(4, 0.5), (7, 0.1), (6, 0.5), (15, 0.25), (16, 0.45), (31, 0.4), (64, 0.5), (127, 0.48)],
)
def test_equiripple_is_within_2_percent_of_the_optimum(length, passband):
    actual = peak_error(design.equiripple(length, passband).taps, passband)
    assert actual == pytest.approx(oracle(length, passband), rel=0.02)


@pytest.mark.parametrize("relative", [True, False])
@pytest.mark.parametrize(
    "length, passband, stopband, weight",
    [(21, 0.1, 0.2, 1), (40, 0.3, 0.4, 10), (101, 0.02, 0.06, 0.1)],
)
def test_equiripple_with_a_stopband(length, passband, stopband, weight, relative):
    taps = design.equiripple(
        length, passband, stopband, stopband_weight=weight, relative=relative
    ).taps
    freqs = band(0, passband)
    error = relative_error(taps, freqs) * (1 if relative else 2 * np.pi * freqs)
    optimum = oracle(length, passband, stopband, weight, relative)
    assert np.abs(error).max() == pytest.approx(optimum, rel=0.02)
    assert weight * peak_gain(taps, stopband) == pytest.approx(optimum, rel=0.02)


def test_full_band_least_squares_is_the_truncated_fourier_series():
    t = np.arange(12) - 5.5
    expected = -np.sin(np.pi * t) / (np.pi * t**2)
    np.testing.assert_allclose(design.least_squares(12, relative=False).taps, expected, atol=1e-12)


def test_least_squares_equals_a_fit_on_a_fine_grid():
    w = 2 * np.pi * (np.arange(100_000) + 0.5) / 200_000
    w = w[(w < 0.4 * np.pi) | (w > 0.6 * np.pi)]
    weight, wanted = np.where(w < 1.5, 1 / w, 3), np.where(w < 1.5, w, 0)
    columns = 2 * np.sin(np.outer(w, np.arange(10, 0, -1)))
    expected = np.linalg.lstsq(columns * weight[:, None], wanted * weight, rcond=None)[0]
    actual = design.least_squares(21, 0.2, 0.3, stopband_weight=3).taps
    np.testing.assert_allclose(actual[:10], expected, atol=1e-7)


def test_at_length_6_least_squares_wins_most_of_the_band_and_equiripple_the_edge():
    freqs = band(0, 0.5)
    squares = np.abs(relative_error(design.least_squares(6).taps, freqs))
    ripple = np.abs(relative_error(design.equiripple(6).taps, freqs))
    assert np.mean(squares < ripple) > 0.6
    assert ripple[-1] < squares[-1]


def sweep():
    rng = np.random.default_rng(1970)
    for _ in range(120):
        length = round(np.exp(rng.uniform(np.log(2), np.log(511))))
        # Long filters are only stretched by a passband near the Nyquist frequency.
        yield length, rng.choice([rng.uniform(0.005, 0.5), 0.5 - rng.uniform(0, 0.49) * 2 / length])
    yield from [(2, 0.005), (2, 0.5), (3, 0.499), (510, 0.5), (511, 0.005), (511, 0.4999)]


@pytest.mark.parametrize("length, passband", list(sweep()))
def test_sweep_has_no_failure_and_no_wrong_sign(length, passband):
    squares = design.least_squares(length, passband).taps
    ripple = design.equiripple(length, passband).taps
    freqs = np.sin(band(0, np.pi / 2, 60 * length)) * passband
    for taps in squares, ripple:
        assert len(taps) == length and np.array_equal(taps, -taps[::-1])
        assert np.all(amplitude(taps, freqs) > 0)
    # De la Vallee Poussin: this many alternations bound the optimum from below.
    error = relative_error(ripple, freqs)
    peak = np.abs(error).max()
    signs = np.sign(error[np.abs(error) > 0.98 * peak])
    assert peak < 1e-7 or np.count_nonzero(np.diff(signs)) >= length // 2


@both_families
@pytest.mark.parametrize(
    "length, passband", [(10, 0.01), (61, 0.1), (16, 0.005), (200, 0.3), (511, 0.01), (511, 0.47)]
)
def test_over_easy_requests_stay_tame(family, length, passband):
    taps = family(length, passband).taps
    assert peak_error(taps, passband) < 1e-6
    assert peak_gain(taps) < 1.2 * np.pi


@both_families
@pytest.mark.parametrize("length, passband, stopband", [(101, 0.01, 0.4), (511, 0.3, 0.45)])
def test_over_easy_stopbands_stay_tame(family, length, passband, stopband):
    taps = family(length, passband, stopband).taps
    assert peak_error(taps, passband) < 1e-6 and peak_gain(taps, stopband) < 1e-6
    assert peak_gain(taps) < 1.2 * np.pi


@both_families
def test_hertz_and_cycles_give_the_same_taps(family):
    np.testing.assert_allclose(family(21, 12e3, 18e3, 48e3).taps, family(21, 0.25, 0.375).taps)


@pytest.mark.parametrize(
    "passband, max_error, integer_delay",
    [
        (0.01, 0.01, True),
        (0.25, 1e-4, True),
        (0.45, 1e-3, True),
        (0.45, 1e-3, False),
        (0.5, 0.01, False),
    ],
)
def test_from_spec_is_the_shortest(passband, max_error, integer_delay):
    taps = design.from_spec(passband, max_error, integer_delay=integer_delay).taps
    assert peak_error(taps, passband) <= max_error
    assert len(taps) % 2 or not integer_delay
    for shorter in [len(taps) - 2] if integer_delay or passband == 0.5 else len(taps) - np.r_[1, 2]:
        assert shorter < 3 or oracle(int(shorter), passband) > max_error


@pytest.mark.parametrize("passband, stopband", [(2e3, 4e3), (15e3, 17e3), (100, 400)])
def test_from_spec_with_a_stopband(passband, stopband):
    taps = design.from_spec(passband, 1e-3, stopband, 60, samp_rate=48e3).taps
    allowed = 1e-3 * min(1, 2 * np.pi * passband / 48e3)
    assert peak_error(taps, passband / 48e3) <= 1e-3
    assert peak_gain(taps, stopband / 48e3) <= allowed
    if len(taps) < 150:
        assert oracle(len(taps) - 2, passband / 48e3, stopband / 48e3, 1e-3 / allowed) > 1e-3


def test_from_spec_goes_below_float_rounding_when_asked():
    assert peak_error(design.from_spec(0.2, 1e-9).taps, 0.2) <= 1e-9
