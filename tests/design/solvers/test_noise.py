# SPDX-License-Identifier: GPL-3.0-or-later
"""`from_spec` with `snr_db`."""

import re

import numpy as np
import pytest
from gnuradio.differentiator import design
from scipy import optimize, signal

pytestmark = pytest.mark.filterwarnings("error")

CASES = [
    (20 / 32e3, 0.01, 74, {}),
    (20 / 32e3, 0.01, 40, {"integer_delay": False}),
    (0.01, 0.01, 70, {"derivative": 2}),
    (0.002, 0.001, 149, {"derivative": 4}),
    (0.01, 0.01, 30, {"stopband": 0.1, "attenuation_db": 60}),
    (0.001, 0.01, 60, {"max_delay": 3}),
    (0.2, 0.014, 30, {}),
]


@pytest.mark.parametrize("band, max_error, snr_db, more", CASES)
def test_a_noisy_tone_at_the_edge_is_within_the_error(band, max_error, snr_db, more):
    chosen, w = design.from_spec(band, max_error, snr_db=snr_db, **more), 2 * np.pi * band
    n, order = np.arange(400_000), chosen.derivative
    noise = np.random.default_rng(0).normal(0, 10 ** (-snr_db / 20) / 2**0.5, len(n))
    wanted = w**order * np.sin(w * (n - chosen.delay) + order * np.pi / 2)
    error = (signal.lfilter(chosen.taps, 1, np.sin(w * n) + noise) - wanted)[len(chosen.taps) :]
    assert 0.5 * max_error < np.sqrt(np.mean(error**2) / np.mean(wanted**2)) < 1.02 * max_error
    assert chosen.delay <= more.get("max_delay", np.inf)
    assert (chosen.attenuation_db or 0) >= more.get("attenuation_db", 0)


@pytest.mark.parametrize("band, snr_db", [(0.01, 35), (0.002, 45), (0.05, 30)])
def test_a_general_solver_finds_none_shorter(band, snr_db):
    def least_error(length):
        w, lags = np.linspace(0, 2 * np.pi * band, 60)[1:], np.arange(1, length // 2 + 1)
        gains, noise = 2 * np.sin(np.outer(w, lags)) / w[:, None], 10 ** (-snr_db / 20) / w[-1]
        bound = {"type": "ineq", "fun": lambda z: z[0] + np.kron([1, -1], gains @ z[1:] - 1)}
        cost = lambda z: 1e4 * (z[0] ** 2 + 2 * noise**2 * z[1:] @ z[1:])  # noqa: E731
        start = np.r_[1, np.zeros(len(lags))]
        return (
            optimize.minimize(cost, start, constraints=bound, options={"maxiter": 999}).fun ** 0.5
            / 100
        )

    length = len(design.from_spec(band, 0.01, snr_db=snr_db).taps)
    assert least_error(length) < 0.01 < 1.003 * least_error(length - 2)


@pytest.mark.parametrize("band, derivative", [(0.25, 1), (0.01, 1), (0.45, 1), (0.1, 2), (0.2, 4)])
def test_a_floats_rounding_leaves_a_right_design_as_it_was(band, derivative):
    plain = design.from_spec(band, 1e-3, derivative=derivative)
    assert design.from_spec(band, 1e-3, derivative=derivative, snr_db=149) == plain


def test_each_way_out_of_too_much_noise_works():
    def refusal(*arguments, **more):
        with pytest.raises(ValueError) as caught:
            design.from_spec(*arguments, **more)
        return str(caught.value)

    text = refusal(0.1, 1e-3, samp_rate=32e3, snr_db=40)
    step = int(re.search(r"decimate by (\d+) first", text)[1])
    design.from_spec(0.1, 1e-3, samp_rate=32e3 / step, snr_db=40 + 10 * np.log10(step))
    text = refusal(0.1, 1e-3, snr_db=30)
    error, snr_db = re.search(r"not help; set max_error to ([\d.]+),.* to (\d+)", text).groups()
    design.from_spec(0.1, float(error), snr_db=30)
    design.from_spec(0.1, 1e-3, snr_db=int(snr_db))
    assert "give it in dB" in refusal(0.1, 1e-3, snr_db=np.nan)
