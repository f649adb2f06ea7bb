# SPDX-License-Identifier: GPL-3.0-or-later
"""Cancels steady tones, such as a radio's DC spike."""

import math
from functools import lru_cache

import numpy as np

from ..._native import fft_rows, peak_ratios, power_spectra
from ...chain.timing import NOTHING
from ...common.arrays import Integers, Samples, phasors

LONGEST_BLOCK = 1024
MOST_TONES = 8

# A tone's bin, against the mean of all. It is set against chirps, which seldom reach it.
_THRESHOLD = 36.0
# Those that do are slow, and fill the bins on either flank too. This is against their median.
_OVER_FLANKS, _AROUND = 12.0, np.r_[0, -10:-2, 3:11]  # the peak, and then its flanks
_MIDDLE = slice(7, 9)  # of the flanks in order: np.median takes ten times as long to call


class ToneCanceller:
    """Fits the strongest tone in each block of samples, and subtracts it, until none stands out.

    A fit takes only three of a block's dimensions, so it does a frame no harm. Nor does it delay.
    """

    def __init__(self, symbol_length: int) -> None:
        self._length, self._waiting = min(8 * symbol_length, LONGEST_BLOCK), NOTHING
        self._given, self._expects_tone = 0, True

    def __call__(self, samples: Samples) -> Samples:
        """While there is a tone, it holds back the last, part-filled block."""
        whole = np.concatenate([self._waiting, samples], dtype=np.complex64)
        filled, given = len(whole) - len(whole) % self._length, self._given
        if filled:
            blocks = whole[:filled].reshape(-1, self._length)
            suspects = np.flatnonzero(peak_ratios(blocks) > _THRESHOLD)
            self._expects_tone = len(blocks) - 1 in _cancel_tones(blocks, suspects)
        end = max(filled, given) if self._expects_tone else len(whole)
        self._waiting, self._given = whole[filled:], end - filled
        return whole[given:end]

    def finish(self) -> Samples:
        """Gives the samples that it holds back, without changing its state."""
        rest = np.array(self._waiting, np.complex64)
        if len(rest) > _THRESHOLD:
            _cancel_tones(rest[None], np.arange(1))
        return rest[self._given :]


def _cancel_tones(blocks: Samples, suspects: Integers) -> set[int]:
    """Changes those blocks in place, and says which had any."""
    rows, changed = blocks[suspects], set[int]()
    for _ in range(MOST_TONES if len(suspects) else 0):
        power = power_spectra(rows, rows.shape[1])
        peaks = power.argmax(axis=1)
        around = np.take_along_axis(power, (peaks[:, None] + _AROUND) % power.shape[1], axis=1)
        flanks = np.sort(around[:, 1:])[:, _MIDDLE].mean(axis=1)
        least = np.maximum(_THRESHOLD * power.mean(axis=1), _OVER_FLANKS * flanks)
        found = np.flatnonzero(around[:, 0] > least)
        if len(found) == 0:
            break
        suspects, rows = suspects[found], rows[found]
        rows -= fitted_tones(rows, fft_rows(rows), peaks[found])
        blocks[suspects] = rows
        changed.update(suspects.tolist())
    return changed


def fitted_tones(rows: Samples, spectra: Samples, peaks: Integers) -> Samples:
    """The tone that makes the given peak in each row's spectrum."""
    length = rows.shape[1]
    below, at, above = spectra[np.arange(len(rows)), (peaks + np.c_[-1:2]) % length]
    bins = peaks + np.real((below - above) / (2 * at - below - above))  # Jacobsen's estimator
    # The products of two short tones make a long one, with far fewer sines.
    steps = np.arange(math.isqrt(length) + 1)
    turns = bins[:, None] / length * steps
    tones = phasors(len(steps) * turns)[:, :, None] * phasors(turns)[:, None]
    tones = tones.reshape(len(rows), -1)[:, :length]
    # A slowly changing amplitude takes up what is left of the frequency's error, and any drift.
    shapes = _polynomials(length)
    weights = np.einsum("in,kn->ik", rows * np.conj(tones), shapes)
    return tones * np.einsum("ik,kn->in", weights, shapes)


@lru_cache(maxsize=4)
def _polynomials(length: int) -> Samples:
    """Orthonormal, up to the second degree."""
    line = np.linspace(-1, 1, length)
    shapes = np.array([np.ones(length), line, line**2 - np.mean(line**2)])
    return (shapes / np.sqrt(np.sum(shapes**2, axis=1, keepdims=True))).astype(np.complex64)
