# SPDX-License-Identifier: GPL-3.0-or-later
import math

import pytest
from gnuradio.differentiator import design

REFUSALS = [
    ("equiripple", (31,), "odd length has a null.*use length 30, or a passband such as 0.45"),
    ("least_squares", (31, 24e3, None, 48e3), "cannot be full band.*21600"),
    ("equiripple", (31, 0.3, 0.2), "stopband is 0.2, which is not above the passband of 0.3"),
    ("equiripple", (30, None, 0.2), "give a passband below it"),
    ("equiripple", (31, 0.3, 0.5), "so it is empty"),
    ("equiripple", (31, 5000), "passband is 5000.*in Hz, give samp_rate"),
    ("equiripple", (31, 5000, None, 8000), "at most 4000"),
    ("equiripple", (31, math.nan), "passband is nan"),
    ("equiripple", (31, 0.1, None, 0), "samp_rate is 0"),
    ("equiripple", (10**9, 0.1), "the nearest possible is 4095"),
    ("least_squares", (1, 0.1), "the nearest possible is 2"),
    ("least_squares", (7.5, 0.1), "length is 7.5; give a whole number"),
    ("windowed", (31, 3000), "cutoff is 3000.*samp_rate"),
    ("windowed", (31, None, "square"), "window 'square'.*hamming"),
    ("central_difference", (4,), "use 3 or 5"),
    ("central_difference", (3, 3), "the nearest possible is 5"),
    ("central_difference", (9, 5), "derivative is 5.*the nearest possible is 4"),
    ("finite_difference", (4, 1, 4), "delay is 4; with 4 taps, give 0 to 3"),
    ("finite_difference", (300, 1, 0), "only amplify rounding"),
    ("savitzky_golay", (9, 2, 3), "order is 2.*the nearest possible is 3"),
    ("equiripple", (30, None, None, 1, 1, True, 2), "even length has a null.*use length 29"),
    ("equiripple", (31, None, None, 1, 1, True, 1, 2), "cannot be full band.*use 2.5"),
    ("equiripple", (601, 0.1, None, 1, 1, True, 1, 2), "the nearest possible is 511"),
    ("from_spec", (0.4, 1e-4, None, None, True, 1, 1, 1), "max_delay is 1, too little"),
    ("from_spec", (0.4, 1e-4, None, None, True, 1, 1, -1), "max_delay is -1"),
    ("lyons", (9,), "5 or 7"),
    ("frequency_sampling", (17,), "even length; use 16"),
    ("frequency_sampling", (16, None, 9), "the nearest possible is 8"),
    ("frequency_sampling", (20, 0.41, 3, 1.0, True), "nearest has length 16 and passband 0.4,"),
    ("recursive", (5,), "the nearest possible is 4"),
    ("recursive", (4, True), "the nearest possible is 3"),
    ("maximally_flat", (11, 4), "use nyquist_zeros 3 or 5"),
    ("maximally_flat", (11, 11), "the nearest possible is 9"),
    ("savitzky_golay", (5, 5), "the nearest possible is 4"),
    ("from_spec", (0.5, 0.01), "integer_delay=False"),
    ("from_spec", (0.2, 5), "0.01 for 1%"),
    ("from_spec", (0.2, 0.01, 0.3), "both or neither"),
    ("from_spec", (0.2, 1e-6, 0.20001, 100), "more than 4095 taps.*stopband from about 0.202"),
    ("from_spec", (0.49999, 1e-6), "more than 4095 taps.*passband of about 0.49"),
    ("from_spec", (0.5, 1e-8, None, None, False), "max_error of about 5e-05"),
]


@pytest.mark.parametrize("family, arguments, reason", REFUSALS)
def test_an_impossible_request_gets_the_reason_and_the_nearest_possible(family, arguments, reason):
    with pytest.raises(ValueError, match=reason):
        design.FAMILIES[family](*arguments)
