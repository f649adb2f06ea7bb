# SPDX-License-Identifier: GPL-3.0-or-later
"""A design says what it achieved, and warns when that misses its purpose."""

import re

import numpy as np
import pytest
from gnuradio.differentiator import design
from gnuradio.differentiator.design import DesignWarning

from support.response import gains, peak_error

pytestmark = pytest.mark.filterwarnings("error")


def test_a_design_reports_its_own_bands():
    chosen = design.equiripple(41, 5e3, 8e3, 50e3, stopband_weight=3)
    attenuation = 20 * np.log10(0.2 * np.pi / gains(chosen, 0.16).max())
    assert (chosen.passband, chosen.stopband) == pytest.approx((0.1, 0.16))
    assert chosen.peak_error == pytest.approx(peak_error(chosen.taps, 0.1), rel=1e-3)
    assert chosen.attenuation_db == pytest.approx(attenuation, abs=0.02)
    assert (design.lyons().peak_error, design.equiripple(9, 0.2).attenuation_db) == (None, None)


@pytest.mark.parametrize(
    "length, window, slope",
    [(31, "hamming", 1.08), (31, "rectangular", 1.98), (101, "hamming", 0.92)],
)
def test_a_window_that_spoils_the_slope(length, window, slope):
    with pytest.warns(
        DesignWarning, match=rf"slope of ({slope}|{2 - slope:.2f}).*blackman"
    ) as caught:
        design.windowed(length, window=window)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("cutoff, way_out", [(16, "decimate first"), (400, r"about (\d+) taps")])
def test_a_cutoff_that_the_length_cannot_make(cutoff, way_out):
    with pytest.warns(
        DesignWarning, match=rf"cutoff of {cutoff}, and peaks at 1\.\d+e\+03"
    ) as caught:
        design.windowed(31, cutoff, samp_rate=32e3)
    for length in re.search(way_out, str(caught[0].message)).groups():
        assert design.windowed(int(length), cutoff, samp_rate=32e3).peak_error < 0.01


@pytest.mark.parametrize(
    "family, length, options, fault",
    [
        ("equiripple", 31, {"passband": 4800, "stopband": 9600, "samp_rate": 250e3}, "9% error"),
        ("least_squares", 31, {"passband": 0.0192, "stopband": 0.0384}, "stopband by only"),
        ("equiripple", 7, {"passband": 0.47}, "error in its passband"),
        ("equiripple", 20, {"passband": 0.004, "stopband": 0.008}, "stopband by only"),
        (
            "equiripple",
            11,
            {"passband": 0.05, "stopband": 0.1, "derivative": 2},
            "stopband by only",
        ),
    ],
)
def test_too_few_taps_names_a_length_that_does(family, length, options, fault):
    with pytest.warns(DesignWarning, match=fault) as caught:
        design.FAMILIES[family](length, **options)
    needed = int(re.search(r"about (\d+) taps would give 1% error", str(caught[0].message))[1])
    chosen = design.FAMILIES[family](needed, **options)
    shortfall = max(chosen.peak_error / 0.01, 10 ** ((20 - (chosen.attenuation_db or 99)) / 20))
    assert 0.6 < shortfall < 1.1


def test_too_little_delay_and_too_few_bits():
    with pytest.warns(DesignWarning, match="more delay"):
        design.equiripple(31, 0.45, delay=0)
    with pytest.warns(DesignWarning, match="more bits"):
        design.equiripple(31, 0.45).quantise(3)


def test_a_long_filter_for_a_narrow_band_suggests_decimating():
    with pytest.warns(DesignWarning, match="decimate by 24 first"):
        design.from_spec(3e3, 0.01, 5e3, 60, samp_rate=480e3)


def test_good_designs_stay_quiet():
    for length in 3, 15, 31, 64, 255:
        design.windowed(length)
        design.windowed(length, window="kaiser")
    design.windowed(63, 0.2, "hamming")
    design.windowed(63, 0.2, derivative=2)
    design.equiripple(16)
    design.equiripple(15, 0.3, delay=2)
    design.least_squares(15, 0.35)
    design.least_squares(63, 0.1, 0.15)
    assert design.from_spec(0.1, 0.2, 0.2, 10).peak_error > 0.05  # as it was asked to be


@pytest.mark.parametrize(
    "family, arguments, fault",
    [
        (design.finite_difference, (21, 1, 0), r"noise gain of 1.5e\+09"),
        (design.savitzky_golay, (21, 18, 1, 0), "noise gain"),
        (design.frequency_sampling, (8, None, 3), "slope of 0.77"),
        (design.matched, (np.ones(8),), "slope that is up to 33% off.*zeros at each end"),
    ],
)
def test_every_family_is_judged_by_its_result(family, arguments, fault):
    with pytest.warns(DesignWarning, match=fault) as caught:
        family(*arguments)
    assert caught[0].filename == __file__


def test_the_other_families_stay_quiet_where_they_are_good():
    design.matched(np.pad(np.ones(8), 4))
    design.finite_difference(7, 1, 0)
    design.frequency_sampling(16, 0.4, 3)
    design.recursive(3, published=True)
