# SPDX-License-Identifier: GPL-3.0-or-later
"""A primal-dual interior-point solver for bounds on the sizes of complex numbers.

Such a bound, |y| <= t, says that (t, Re y, Im y) lies in a second-order cone. This is Mehrotra's
predictor and corrector with Nesterov and Todd's scaling. It takes some twenty steps, whatever the
size. Arrays have a row for each cone.

CVXOPT solves the same problems, and the tests compare the two. It takes 3 to 4 times as long up to
63 taps, where a search for a length spends its time, and it stops early on an easy request.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ...common.arrays import Floats

_MOST_STEPS = 60
_STEP_SHARE = 0.98  # of the way to the nearest cone's surface
_WORST_CONDITION = 1e-13  # reciprocal: above it, the normal equations give a step to three figures
_SIGNS = np.array([1.0, -1.0, -1.0])


class NotConverged(ArithmeticError):
    """The solver stopped short. `best` meets the bounds, but its cost may not be the least."""

    def __init__(self, best: Floats) -> None:
        super().__init__("the interior-point solver did not converge")
        self.best = best


def minimise(
    linear: Floats,
    squared: tuple[Floats, Floats],
    cones: tuple[Floats, Floats],
    start: Floats,
    is_close: Callable[[Floats, float], bool],
) -> Floats:
    """The x that minimises linear @ x + |A x - b|^2 / 2, with each G[i] @ x + h[i] in its cone.

    `squared` is (A, b) and `cones` is (G, h). `start` lies inside every cone, and so does each
    step. `is_close` takes x, and by how much at most its cost is above the least. If it is never
    true, that raises `NotConverged`.
    """
    (matrix, target), (maps, shifts), x = squared, cones, start
    slacks = maps @ x + shifts
    duals = slacks * _SIGNS / _lorentz(slacks, slacks) / len(slacks)
    for _ in range(_MOST_STEPS):
        gap = float(np.sum(slacks * duals))
        if is_close(x, gap):
            return x
        gradient = linear + matrix.T @ (matrix @ x - target)
        with np.errstate(all="ignore"):
            step, dual_step = _step(matrix, maps, gradient, slacks, duals)
        moved = maps @ (x + step) + shifts
        if not (np.all(_lorentz(moved, moved) > 0) and np.isfinite(dual_step).all()):
            break  # it is down to rounding
        x, slacks, duals = x + step, moved, duals + dual_step
    raise NotConverged(x)


def _step(
    matrix: Floats, maps: Floats, gradient: Floats, slacks: Floats, duals: Floats
) -> tuple[Floats, Floats]:
    shrink = _inverse_scaling(slacks, duals)
    centre = _times(shrink, slacks)
    scaled = (shrink @ maps).reshape(-1, len(gradient))
    triangle = _triangle(matrix, scaled)

    def direction(wanted: Floats) -> tuple[Floats, Floats, Floats, float]:
        """Of x, the scaled slacks and the scaled duals, and how far it can go."""
        total = _divide(wanted, centre)
        right = scaled.T @ (total + centre).ravel() - gradient
        step = linalg.cho_solve((triangle, False), right, check_finite=False)
        slack_step = (scaled @ step).reshape(-1, 3)
        room = min(_room(centre, slack_step), _room(centre, total - slack_step))
        return step, slack_step, total - slack_step, room

    square = _multiply(centre, centre)
    _, slack_step, dual_step, room = direction(-square)
    wanted = -square - _multiply(slack_step, dual_step)
    wanted[:, 0] += (1 - min(room, 1)) ** 3 * square[:, 0].mean()
    step, _, dual_step, room = direction(wanted)
    length = min(_STEP_SHARE * room, 1)
    return length * step, length * _times(shrink, dual_step)


def _triangle(upper: Floats, lower: Floats) -> Floats:
    """The R of both matrices' rows. Cholesky's is far quicker than QR's, where it is accurate."""
    gram = upper.T @ upper + lower.T @ lower
    sizes = np.sqrt(np.diag(gram))
    gram /= np.outer(sizes, sizes)
    triangle, failed = linalg.lapack.dpotrf(gram)
    if not failed and linalg.lapack.dpocon(triangle, np.linalg.norm(gram, 1))[0] > _WORST_CONDITION:
        return triangle * sizes
    return np.asarray(np.linalg.qr(np.vstack([upper, lower]), mode="r"))


def _inverse_scaling(slacks: Floats, duals: Floats) -> Floats:
    """The symmetric matrices S for which S @ slack equals inverse(S) @ dual."""
    slack_size, dual_size = np.sqrt(_lorentz(slacks, slacks)), np.sqrt(_lorentz(duals, duals))
    between = duals / dual_size + _SIGNS * slacks / slack_size
    half_way = between / np.sqrt(_lorentz(between, between)) + [1, 0, 0]
    boost = half_way[:, :, None] * half_way[:, None, :] / half_way[:, :1, None] - np.diag(_SIGNS)
    return boost * np.sqrt(dual_size / slack_size)[:, :, None]


def _room(points: Floats, steps: Floats) -> float:
    """How many steps it takes for the first point to leave its cone."""
    a, b, c = _lorentz(steps, steps), _lorentz(points, steps), _lorentz(points, points)
    return 1 / max(float(np.max((np.sqrt(np.maximum(b * b - a * c, 0)) - b) / c)), 1e-9)


def _lorentz(u: Floats, v: Floats) -> Floats:
    return np.sum(u * v * _SIGNS, axis=1, keepdims=True)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nij,nj->ni", matrices, vectors)


def _multiply(u: Floats, v: Floats) -> Floats:
    """The cone's own (Jordan) product."""
    return np.c_[np.sum(u * v, axis=1), u[:, :1] * v[:, 1:] + v[:, :1] * u[:, 1:]]


def _divide(product: Floats, u: Floats) -> Floats:
    first = _lorentz(u, product) / _lorentz(u, u)
    return np.c_[first, (product[:, 1:] - first * u[:, 1:]) / u[:, :1]]
