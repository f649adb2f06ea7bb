# SPDX-License-Identifier: GPL-3.0-or-later
"""Our interior-point solver, against CVXOPT."""

import cvxopt
import numpy as np
import pytest
from gnuradio.differentiator import design
from gnuradio.differentiator.design.solvers import cones


def by_cvxopt(linear, squared, bounds, *unused):
    (matrix, target), (maps, shifts) = squared, bounds
    problem = matrix.T @ matrix, linear - matrix.T @ target, -maps.reshape(-1, len(linear))
    problem = [cvxopt.matrix(each) for each in (*problem, shifts.ravel())]
    sizes = {"l": 0, "q": [3] * len(maps), "s": []}
    options = {"show_progress": False, "reltol": 1e-5, "abstol": 1e-11}
    solution = cvxopt.solvers.coneqp(*problem, sizes, options=options)
    assert solution["status"] == "optimal"
    return np.ravel(solution["x"])


@pytest.mark.parametrize(
    "family, arguments",
    [
        (design.equiripple, {"length": 15, "passband": 0.3, "delay": 2}),
        (design.equiripple, {"length": 41, "passband": 0.1, "stopband": 0.2, "delay": 5}),
        (design.equiripple, {"length": 21, "passband": 0.2, "derivative": 2, "delay": 1.5}),
        (design.least_squares, {"length": 15, "passband": 0.3, "delay": 2}),
    ],
)
def test_the_cost_is_as_low_as_cvxopts(monkeypatch, family, arguments):
    costs, ours = [], cones.minimise

    def by_both(linear, squared, *rest):
        for solve in by_cvxopt, ours:
            x = solve(linear, squared, *rest)
            costs.append(linear @ x + np.sum((squared[0] @ x - squared[1]) ** 2) / 2)
        return x

    monkeypatch.setattr(cones, "minimise", by_both)
    family(**arguments)
    assert 0.8 * costs[0] < costs[1] < 1.002 * costs[0]  # on squares, CVXOPT can stop higher


@pytest.mark.parametrize("family", [design.equiripple, design.least_squares])
def test_a_failure_to_converge_is_reported(monkeypatch, family):
    monkeypatch.setattr(cones, "_MOST_STEPS", 3)
    with pytest.warns(design.DesignWarning) as caught:
        family(15, 0.3, delay=2)
    assert "did not converge" in str(caught[0].message) and caught[0].filename == __file__


def test_the_longest_design_with_a_delay_meets_its_bands():
    chosen = design.equiripple(511, 0.01, 0.02, delay=20)
    assert chosen.peak_error < 0.003 and np.abs(np.fft.rfft(chosen.taps, 1 << 16)).max() < np.pi
