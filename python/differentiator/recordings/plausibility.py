# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells from a recording's first bytes which raw format they are in, and if they are audio."""

import zlib

import numpy as np

from ..common.arrays import Floats, Samples
from .encodings import FORMATS
from .layout import Encoding

EVIDENCE_BYTES = 1 << 16

_FEWEST_BYTES = 1024
_FAINTEST, _LOUDEST = 1e-15, 1e12  # of any radio's floats
_RINGS = 32
_CLEAR_LEAD = 1.0  # bits for each sample
_AUDIO_CORRELATION = 0.5  # in a radio, it would take I and Q that are 30 degrees out of square


def better_format(data: bytes, taken: Encoding | None) -> str | None:
    """The format that fits the bytes, if `taken` clearly does not."""
    rows = np.frombuffer(data, "V16", len(data) // 16)  # whole samples in every format
    data = rows[1:][rows[1:] != rows[:-1]].tobytes()  # digital silence is no evidence
    if len(data) < _FEWEST_BYTES:
        return None
    floats = next((name for name in ("cf32", "complex128") if _are_floats(data, name)), None)
    if taken is None:
        return floats or _best_integers(data)
    if taken.component is None or taken.component.byteorder == ">":
        return None
    if taken.component.kind == "f":
        if are_impossible_floats(data, taken):
            return floats or _best_integers(data)
        return floats if floats == "cf32" and taken.sample_bytes == 16 else None
    # Steady integers can pass for floats, but never for floats of both signs.
    if floats and len(np.unique(np.signbit(FORMATS[floats].decode(data).imag))) == 2:
        return floats
    return _better_integers(data, taken)


def are_impossible_floats(data: bytes, taken: Encoding) -> bool:
    """Other bytes, read as floats, are scattered over every power of ten."""
    if taken.component is None or taken.component.kind != "f":
        return False
    sizes = _sizes(data, taken)
    sizes = sizes[sizes != 0]
    too_loud = np.count_nonzero(sizes >= _LOUDEST)
    finite = sizes[np.isfinite(sizes)]
    return too_loud > len(sizes) / 50 and _count_ordinary(finite) < 0.8 * len(finite)


def _sizes(data: bytes, encoding: Encoding) -> Floats:
    values = np.frombuffer(data, encoding.component, len(data) // encoding.sample_bytes * 2)
    return np.where(np.isnan(values), np.inf, np.abs(values))


def _count_ordinary(sizes: Floats) -> int:
    return int(np.count_nonzero((sizes > _FAINTEST) & (sizes < _LOUDEST)))


def _are_floats(data: bytes, name: str) -> bool:
    sizes = _sizes(data, FORMATS[name])
    # Short doubles, read as singles, have nothing in I.
    return bool(sizes[::2].any()) and _count_ordinary(sizes) > 0.99 * np.count_nonzero(sizes)


def _best_integers(data: bytes) -> str:
    integers = [name for name in FORMATS if np.dtype(FORMATS[name].component).kind != "f"]
    return min(integers, key=lambda name: _bits_per_byte(data, FORMATS[name]))


def _better_integers(data: bytes, taken: Encoding) -> str | None:
    codes = np.frombuffer(data, taken.component).reshape(-1, 2)
    best = FORMATS[_best_integers(data)]
    if _is_made_up(data, taken, best):
        return None
    # In another format, an overloaded radio's clipped samples can pass for faint ones.
    limits = np.iinfo(codes.dtype)
    unclipped = codes[np.all((codes > limits.min) & (codes < limits.max), axis=1)]
    clipped_share = 1 - len(unclipped) / len(codes)
    if best.sample_bytes <= taken.sample_bytes and clipped_share < 0.99:
        data = unclipped.tobytes()
    lead = _bits_per_byte(data, taken) - _bits_per_byte(data, best)
    clear_lead = _CLEAR_LEAD / max(taken.sample_bytes, best.sample_bytes) + clipped_share
    return best.name if lead > clear_lead else None


def _is_made_up(data: bytes, taken: Encoding, best: Encoding) -> bool:
    """A signal that repeats exactly or lies along a line fits no format, or seems to fit any."""
    repeats = 8 * len(zlib.compress(data, 1)) / len(data) < _bits_per_byte(data, best) / 4
    has_no_q = np.ptp(taken.decode(data).imag) == 0
    samples = best.decode(data).astype(complex)
    is_a_line = abs(np.mean((samples - samples.mean()) ** 2)) > np.var(samples) / 2
    return bool(has_no_q or (best.sample_bytes != taken.sample_bytes and repeats) or is_a_line)


def _bits_per_byte(data: bytes, encoding: Encoding) -> float:
    """What the bytes would cost to store, for a signal whose phase is random, as a radio's is.

    The right format draws a disc or a ring. A wrong one tears that apart, over a larger area.
    """
    codes = np.frombuffer(data, encoding.component).astype(np.int64).reshape(-1, 2)
    codes -= codes[0]
    steps = codes / max(np.gcd.reduce(codes, axis=None), 1)  # few radios use every bit
    radii = np.quantile(np.hypot(*(steps - steps.mean(axis=0)).T), np.linspace(0, 0.99, _RINGS + 1))
    areas = np.pi * np.diff(radii**2) * _RINGS + 2 * np.pi * radii[1:]  # none is under a code wide
    return float(np.mean(np.log2(areas + 1))) / encoding.sample_bytes


def looks_like_audio(samples: Samples) -> bool:
    """Left and right are alike, where I and Q are a quarter of a turn apart and so unrelated.

    A carrier at the very centre can lie along the diagonal too, but its envelope is steady.
    """
    samples = np.nan_to_num(samples[samples != 0]).astype(complex)
    if len(samples) < _FEWEST_BYTES:
        return False
    left, right = samples.real - samples.real.mean(), samples.imag - samples.imag.mean()
    are_alike = left @ right > _AUDIO_CORRELATION * np.sqrt((left @ left) * (right @ right))
    power = np.abs(samples) ** 2
    return bool(are_alike and power.std() > power.mean() / 2)  # a sine wave's ratio is 0.71
