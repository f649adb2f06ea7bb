# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole coefficients for a design: `Design.quantise`.

The whole numbers that keep a symmetry and the zeros at DC form a lattice. For each of many scales,
a near point is found by rounding one coordinate at a time, with the later ones making up for the
earlier (Babai's method). That pushes the rounding error out of the bands that matter.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...common.arrays import Floats, Samples
from ..limits import reference_gain
from .antisymmetric import symmetry_of
from .zeros import with_zeros, without_zeros, zero_gain

_SCALES = 96  # between full scale and half of it, in steps of about 0.5%
# How much the stopband and the rest count against the passband, in each try.
_EMPHASES = 0.03, 0.3, 1.0, 3.0, 30.0
_FEW_TRIES_ABOVE = 512  # taps


class Purpose(NamedTuple):
    """What the taps are for. The bands are in cycles per sample."""

    derivative: int
    delay: float
    passband: float | None
    stopband: float | None


def whole_coefficients(taps: Floats, bits: int, purpose: Purpose) -> tuple[Floats, float] | None:
    """The coefficients and the gain that they are divided by, or None if nothing is left."""
    largest = 2 ** (bits - 1) - 1
    if exact := _exact(taps, largest):
        return exact
    lattice = _Lattice(taps, purpose)
    full_scale = largest / np.abs(taps).max()
    powers_of_two = [2.0 ** math.floor(math.log2(full_scale)), 2.0 ** (bits - 1)]
    scales = np.r_[full_scale * np.linspace(1, 0.5, _SCALES), powers_of_two]
    plain = np.rint(np.outer(taps, scales))
    baselines = lattice.baselines(plain[:, 0] / full_scale)

    tries = [plain]
    for emphasis in _EMPHASES if len(taps) <= _FEW_TRIES_ABOVE else [1.0]:
        tries.append(lattice.nearest_points(scales, baselines * [1, 1 / emphasis]))
    candidates, gains = np.hstack(tries), np.tile(scales, len(tries))
    usable = (np.abs(candidates).max(axis=0) <= largest) & lattice.keeps_zeros(candidates)
    usable &= candidates.any(axis=0)
    candidates, gains = candidates[:, usable], gains[usable]
    peaks = lattice.peaks(candidates, gains)
    if not np.any(peaks[0] < 0.99):
        return None
    # Where the zeros cost something, the passband comes first.
    ratios = peaks / baselines[:, None]
    best = np.lexsort([ratios.max(axis=0), np.maximum(ratios[0], 1 + 1e-9)])[0]
    return candidates[:, best], float(gains[best])


def _exact(taps: Floats, largest: int) -> tuple[Floats, float] | None:
    """Finds the small whole numbers and the common divisor that a stencil's taps have."""
    peak, multiple = np.abs(taps).max(), 1
    for tap in taps:
        multiple = math.lcm(multiple, Fraction(tap / peak).limit_denominator(1 << 20).denominator)
        if multiple > largest:
            return None
    scaled = taps * multiple / peak
    if np.abs(scaled - np.rint(scaled)).max() > 1e-13 * multiple:
        return None
    return np.rint(scaled), float(f"{multiple / peak:.13g}")


class _Lattice:
    """Finds whole coefficients near the taps, and measures two peaks of each candidate.

    One is the passband's relative error. The other is the stopband's gain, or with no stopband, the
    change from the taps anywhere.
    """

    def __init__(self, taps: Floats, purpose: Purpose) -> None:
        self._purpose, self._taps, passband = purpose, taps, purpose.passband
        self._quotient, self._zeros = without_zeros(self._taps, purpose.derivative, purpose.delay)
        length = len(self._taps)

        def band(low: float, high: float) -> Floats:
            density = 16 if length <= _FEW_TRIES_ABOVE else 3
            points = 64 + math.ceil(density * length * (high - low))
            return 2 * np.pi * np.linspace(max(low, 1e-7), high, points)

        passed, rest = band(0, passband or 0.5), band(purpose.stopband or 0, 0.5)
        self._passed = self._responses(passed)
        self._rest = self._responses(rest)
        if passband:
            self._passed /= ((1j * passed) ** purpose.derivative)[:, None]
            self._wanted = np.ones(len(passed), complex)
        else:  # it is no plain derivative, as a matched filter is not, so it is its own ideal
            self._passed /= np.abs(self._passed @ self._quotient).max()
            self._wanted = self._passed @ self._quotient
        self._wanted_rest = self._rest @ self._quotient
        if purpose.stopband is not None:
            self._wanted_rest[:] = 0
        self._edge = 2 * np.pi * (passband or 0.5)

    def keeps_zeros(self, candidates: Floats) -> Samples:
        return ~self._sums(candidates)[len(self._quotient) :].any(axis=0)

    def peaks(self, candidates: Floats, gains: Floats) -> Floats:
        quotients = self._sums(candidates)[: len(self._quotient)] / gains
        errors = self._passed @ quotients - self._wanted[:, None]
        changes = self._rest @ quotients - self._wanted_rest[:, None]
        return np.array([np.abs(errors).max(axis=0), np.abs(changes).max(axis=0)])

    def baselines(self, rounded: Floats) -> Floats:
        """The peaks of plain rounding. Where that loses a zero, the design's own and a little."""
        if without_zeros(rounded, self._zeros, self._purpose.delay)[1] == self._zeros:
            return self.peaks(rounded[:, None], np.ones(1))[:, 0] + 1e-15
        change = np.abs(np.fft.rfft(rounded - self._taps, 8 * len(rounded))).max()
        in_passband = change / reference_gain(self._edge, self._purpose.derivative)
        return self.peaks(self._taps[:, None], np.ones(1))[:, 0] + [in_passband, change]

    def nearest_points(self, scales: Floats, baselines: Floats) -> Floats:
        """A column of whole coefficients for each scale."""
        size, mirror = len(self._quotient), symmetry_of(self._taps) * (-1) ** self._zeros
        basis = np.eye(size)
        if mirror:  # from the ends inwards
            basis = np.sign(basis + mirror * basis[::-1])[:, : (size + (mirror > 0)) // 2]
        weighted = [
            responses @ basis / (baseline * math.sqrt(len(responses)))
            for responses, baseline in zip([self._passed, self._rest], baselines, strict=True)
        ]
        rows = np.vstack([part for each in weighted for part in (each.real, each.imag)])
        ridge = 1e-4 * np.abs(weighted[1]).max() * np.eye(basis.shape[1])
        (triangle,) = linalg.qr(np.vstack([rows, ridge])[:, ::-1], mode="r")
        wanted = np.outer(self._quotient[: basis.shape[1]][::-1], scales)
        points = np.zeros_like(wanted)
        for k in reversed(range(len(points))):
            made_up = triangle[k, k + 1 :] @ (wanted[k + 1 :] - points[k + 1 :]) / triangle[k, k]
            points[k] = np.rint(wanted[k] + made_up)
        return with_zeros(basis @ points[::-1], self._zeros)

    def _responses(self, w: Floats) -> Samples:
        """The matrix that turns a quotient into the response, with its delay taken out."""
        lags = np.arange(len(self._quotient)) + self._zeros / 2 - self._purpose.delay
        return np.exp(-1j * np.outer(w, lags)) * ((1j * zero_gain(w)) ** self._zeros)[:, None]

    def _sums(self, candidates: Floats) -> Floats:
        for _ in range(self._zeros):
            candidates = np.cumsum(candidates, axis=0)
        return candidates
