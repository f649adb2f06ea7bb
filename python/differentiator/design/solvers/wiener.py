# SPDX-License-Identifier: GPL-3.0-or-later
"""Wiener's differentiator, for a model of the signal that is fitted by maximum likelihood.

The signal is taken to be a Gaussian process with a Butterworth spectrum, on top of any polynomial
of the derivative's degree, in white noise. A low order suits a signal with corners, and a high one
a signal with a sharp band edge. With a corner near zero it is an integrated random walk.

A window is reduced to its coefficients on a few dozen orthonormal polynomials, which hold all that
is not noise. So the filter is Savitzky and Golay's, of a high degree, with each coefficient shrunk
by what the model expects of it. It can be read at any place in the window, as an end needs.

Interference above the signal is part of the model too, as sines that the derivative must not have.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ...common.arrays import Floats, Samples
from ..taps.polynomials import legendre_at, orthonormal_polynomials
from .records import LONGEST_SEGMENT, segments
from .spectrum import Spectrum

_ORDERS = 1, 2, 3, 4, 6, 10, 16
_TERMS = 80  # polynomials for each segment of the fit
_BANDS_FITTED = 2.5  # they reach this many times the signal's band, so that they see noise too
_LONGEST_MODELLED = 1024  # samples: on a longer window the polynomials have the same shape
_LEVELS = np.r_[0, np.logspace(-3, 34, 186)]  # the strongest term, against the noise, in 2 dB steps
_TIME_CONSTANTS = 3.5  # of the ideal filter's tails, that the window takes in on each side
_MOST_FITS = 4
_SAWTOOTH_PEAK = 20  # over its density at lower frequencies
_DOUBLE_ROUNDING = 1e-33  # of the power

# In log-likelihood. Three parameters gain the first from noise about once in 300 tries, and the
# second on average.
_SURE, _LIKELY = 7.0, 1.5


class SignalModel(NamedTuple):
    """An `ends.CurveFit`. `level` is against the noise, and `corner` is in radians per sample.

    So are `edge`, above which there is no signal, and the frequencies of the `interference`.
    """

    level: float
    corner: float
    order: int
    derivative: int
    edge: float = math.pi
    interference: tuple[tuple[float, float], ...] = ()

    def density(self, w: Floats) -> Floats:
        return self.level * (w <= self.edge) / (1 + (w / self.corner) ** (2 * self.order))

    @property
    def crossing(self) -> float:
        """Where the signal falls to the noise, or its corner if that is higher."""
        return min(self.corner * max(self.level - 1, 1) ** (0.5 / self.order), self.edge)

    @property
    def length(self) -> float:
        """That the filter needs. Its slowest poles lie pi / (2 order) from the axis."""
        decay = self.crossing * math.sin(math.pi / 2 / self.order)
        if self.interference:
            decay = min(decay, (self.interference[0][0] - self.crossing) / 2 + self.edge / 20)
        return 2 * _TIME_CONSTANTS / decay + 2 * self.derivative if self.level else math.inf

    def __call__(self, length: int) -> tuple[Floats, Floats]:
        exact, positions = self.derivative + 1, np.arange(length)
        terms = min(round(0.75 * self.crossing * length) + 16, length) if self.level else exact
        basis = orthonormal_polynomials(length, terms)
        lowest = legendre_at(length, self.derivative, positions)
        slopes = legendre_at(length, self.derivative, positions, self.derivative)
        trend = np.linalg.solve(lowest @ basis[:, :exact], slopes)

        unwanted = _waves(self.interference, length)
        basis = _extended(basis, unwanted)

        # Each frequency's sine and cosine, at the size that the model expects.
        w, widths = _frequencies(length, terms)
        sizes = np.sqrt(self.density(w) * widths / np.pi)
        waves = np.vstack([sizes[:, None] * np.exp(1j * np.outer(w, positions)), unwanted])
        gains = np.r_[(1j * w) ** self.derivative, np.zeros(len(unwanted))]
        seen, wanted = waves @ basis, gains[:, None] * waves
        wanted -= seen[:, :exact] @ trend
        left, strengths, right = np.linalg.svd(np.vstack([seen.real, seen.imag])[:, exact:], False)
        shrunk = right.T * (strengths / (1 + strengths**2))
        return basis, np.vstack([trend, shrunk @ (left.T @ np.vstack([wanted.real, wanted.imag]))])


class Fit(NamedTuple):
    """The last two say whether the model, and the polynomial under it, stand out from the noise."""

    model: SignalModel
    noise_rms: float
    is_significant: bool
    has_trend: bool


def fit(records: Sequence[Samples], spectrum: Spectrum, derivative: int) -> Fit:
    """Fits on segments that suit the signal's band, which the spectrum gives only roughly."""
    longest = min(LONGEST_SEGMENT, *map(len, records))

    def length_for(band: float) -> int:
        """Polynomials up to the degree P follow frequencies up to 2 P / length."""
        reach = min(_BANDS_FITTED * band, 2 * np.pi * spectrum.edge)
        return min(max(round(2 * _TERMS / (reach + 1e-9)), _TERMS), longest)

    length = length_for(2 * np.pi * spectrum.top)
    for _ in range(_MOST_FITS):
        result = _Likelihood(records, length, derivative, spectrum).best()
        better = length_for(result.model.crossing if result.is_significant else 0)
        if spectrum.tilt_db or 0.7 * length < better < 3 * length:
            break
        length = min(better, 16 * length)
    # The fit must not take the sawtooth of rounding for signal, but little of it is in the band.
    excess = min(max(spectrum.least_floor / max(result.noise_rms**2, 1e-300), 1), _SAWTOOTH_PEAK)
    return result._replace(model=result.model._replace(level=result.model.level * excess))


class _Likelihood:
    """The likelihood of segments of the records, taken as independent.

    Noise that is not white is judged only by what the polynomials see of it.
    """

    def __init__(
        self, records: Sequence[Samples], length: int, derivative: int, spectrum: Spectrum
    ) -> None:
        self._length, self._derivative = length, derivative
        terms = min(_TERMS, length, max(round(np.pi * spectrum.edge * length), derivative + 8))
        basis, self._triangle = orthonormal_polynomials(length, terms), np.zeros((0, terms))
        self._count, self._rest, self._is_white = 0, 0.0, not spectrum.tilt_db
        for rows in segments(records, length):
            coefficients = rows @ basis
            stacked = np.vstack([self._triangle, coefficients])
            self._triangle = np.asarray(np.linalg.qr(stacked, mode="r"))
            self._rest += np.sum((rows - coefficients @ basis.T) ** 2)
            self._count += len(rows)
        self._edge, self._interference = 2 * np.pi * spectrum.edge, spectrum.interference()
        unwanted = _waves(self._interference, length) @ basis
        if spectrum.edge < 0.5:  # what the polynomials leave is not all noise
            self._rest = spectrum.floor * self._count * (length - terms)
        rounding = _DOUBLE_ROUNDING * np.sum(self._triangle**2) / (self._count * length)
        self._least_variance = max(rounding, spectrum.least_floor, 1e-300)

        short = min(length, _LONGEST_MODELLED)
        w, widths = _frequencies(short, terms)
        angles = np.outer(np.arange(short) - (short - 1) / 2, w)
        basis = orthonormal_polynomials(short, terms) if short < length else basis
        self._w, waves = w * short / length, (np.cos(angles), np.sin(angles))
        # Even polynomials see only cosines, and odd ones only sines.
        self._halves = [slice(first, terms, 2) for first in (derivative + 1, derivative + 2)]
        self._seen = [
            basis[:, half].T @ waves[half.start % 2] * np.sqrt(widths / np.pi)
            for half in self._halves
        ]
        self._found = [self._triangle[:, half] for half in self._halves]
        for k, half in enumerate(self._halves if self._interference else []):
            whitener = _whitener(unwanted[:, half])
            self._seen[k], self._found[k] = whitener @ self._seen[k], self._found[k] @ whitener

    def best(self) -> Fit:
        tried = []

        def cost(log_corner: float, order: int) -> float:
            tried.append(self._at(math.exp(log_corner), order))
            return tried[-1][0]

        corners = np.log(np.geomspace(0.3 / self._length, min(2 * _TERMS / self._length, np.pi), 9))
        for order in _ORDERS:
            k = int(np.argmin([cost(corner, order) for corner in corners]))
            bounds = corners[max(k - 1, 0)], corners[min(k + 1, len(corners) - 1)]
            optimize.minimize_scalar(cost, None, bounds, (order,), "bounded", None, {"xatol": 0.03})
        least, model, variance, without = min(tried)

        trend = np.sum(self._triangle[:, self._derivative] ** 2) / max(
            variance, self._least_variance
        )
        has_trend = trend - self._count > _SURE * math.sqrt(2 * self._count) + 2
        has_more = without - least > _SURE
        if without - least < (_LIKELY if has_trend else _SURE):
            model = model._replace(level=0.0)
        if not self._is_white:
            share = min(_TERMS / self._length, 1)
            variance = share * variance + self._rest / (self._count * self._length)
        return Fit(model, math.sqrt(variance), has_more, has_trend)

    def _at(self, corner: float, order: int) -> tuple[float, SignalModel, float, float]:
        """Gives the least cost at any level, its model and noise, and the cost with no signal."""
        shape = SignalModel(1.0, corner, order, self._derivative, self._edge, self._interference)
        expected, found = [], []
        for coefficients, seen in zip(self._found, self._seen, strict=True):
            # Its triangular factor has the same left singular vectors, and is far smaller.
            triangle = np.linalg.qr((seen * np.sqrt(shape.density(self._w))).T, mode="r")
            left, strengths, _ = np.linalg.svd(np.transpose(triangle), False)
            expected.append(strengths**2)
            found.append(np.sum((coefficients @ left) ** 2, axis=0))
        powers = np.concatenate(expected)
        levels = _LEVELS / powers.max()
        spreads = 1 + np.outer(levels, powers)
        values = self._count * (
            self._length - self._derivative - 1 if self._is_white else len(powers)
        )
        total = (1 / spreads) @ np.concatenate(found) + self._rest * self._is_white
        variances = np.maximum(total / values, self._least_variance)
        costs = (
            total / variances
            + values * np.log(variances)
            + self._count * np.log(spreads).sum(axis=1)
        ) / 2
        k = int(np.argmin(costs))
        return costs[k], shape._replace(level=float(levels[k])), total[k] / values, costs[0]


def _waves(lines: Sequence[tuple[float, float]], length: int) -> Samples:
    w, powers = np.reshape(lines, (-1, 2)).T
    return np.sqrt(powers)[:, None] * np.exp(1j * np.outer(w, np.arange(length)))


def _extended(basis: Floats, waves: Samples) -> Floats:
    """With the shapes that it lacks in which the waves are stronger than the noise."""
    if len(waves) == 0:
        return basis
    rows = np.vstack([waves.real, waves.imag])
    _, strengths, shapes = np.linalg.svd(rows - rows @ basis @ basis.T, False)
    more = shapes[strengths > max(1, 1e-9 * np.linalg.norm(rows))][:_TERMS].T
    return np.hstack([basis, np.linalg.qr(more - basis @ (basis.T @ more))[0]])


def _whitener(waves: Samples) -> Floats:
    """The symmetric matrix that makes them white, together with noise of unit variance."""
    _, strengths, shapes = np.linalg.svd(np.vstack([waves.real, waves.imag]), False)
    return np.eye(waves.shape[1]) + shapes.T * (1 / np.sqrt(1 + strengths**2) - 1) @ shapes


def _frequencies(length: int, terms: int) -> tuple[Floats, Floats]:
    """Gives frequencies that stand for the whole band, and the width of each.

    They are close enough for the window where the polynomials respond, and in proportion elsewhere.
    """
    edges, reach = [0.05 / length], 2.4 * terms / length
    while edges[-1] < np.pi:
        step = 0.2 * edges[-1]
        edges.append(edges[-1] + (min(step, 2 / length) if edges[-1] < reach else step))
    scaled = np.array(edges) * (np.pi / edges[-1])
    return (scaled[1:] + scaled[:-1]) / 2, np.diff(scaled)
