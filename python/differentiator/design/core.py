# SPDX-License-Identifier: GPL-3.0-or-later
"""`Design`: the taps of a differentiator, and the figures that describe them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..checks import positive


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Design:
    """An immutable differentiator.

    Attributes:
        taps: In convolution order, as SciPy's `b`.
        feedback_taps: SciPy's `a`; `[1.0]` for an FIR design.
        delay: In samples. Exact for an FIR design; see `phase_error` for a recursive one.
        coefficients: The taps as their source prints them, before they are divided by `gain`.
        gain: The slope that `coefficients` would give; 1 where they are already normalised.
        name: A label for tables and plots.
    """

    taps: Floats
    feedback_taps: Floats
    delay: float
    coefficients: Floats
    gain: float
    name: str

    def __init__(
        self,
        coefficients: ArrayLike,
        feedback_taps: ArrayLike = (1.0,),
        *,
        gain: float = 1.0,
        delay: float | None = None,
        name: str = "custom",
    ) -> None:
        printed = _frozen("taps", coefficients)
        vars(self).update(
            taps=_frozen("taps", printed / positive("gain", gain)),
            feedback_taps=_frozen("feedback_taps", feedback_taps),
            delay=(len(printed) - 1) / 2 if delay is None else delay,
            coefficients=printed,
            gain=float(gain),
            name=name,
        )

    def __repr__(self) -> str:
        return f"<Design {self.name}: {len(self.taps)} taps, delay {self.delay:g}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[object, ...]:
        return tuple(self.taps), tuple(self.feedback_taps), self.delay

    @property
    def is_fir(self) -> bool:
        return len(self.feedback_taps) == 1

    @property
    def multiplies(self) -> int:
        """For each real sample. An FIR design folds: one for each pair of non-zero taps."""
        used = int(np.count_nonzero(self.taps))
        return used // 2 if self.is_fir else used + len(self.feedback_taps) - 1

    @cached_property
    def noise_gain(self) -> float:
        """Output power for white noise of unit power: the sum of the squared impulse response."""
        return float(np.mean(np.abs(self._around_the_circle(1 << 16)) ** 2))

    @cached_property
    def phase_error(self) -> float:
        """The peak departure, in degrees, from an ideal differentiator with this `delay`."""
        if self.is_fir:
            return 0.0
        freqs = np.linspace(0, 0.5, 2001)[1:]
        ideal = 1j * np.exp(-2j * np.pi * freqs * self.delay)
        return float(np.max(np.abs(np.angle(self.response(freqs) / ideal, deg=True))))

    def response(self, freqs: ArrayLike, samp_rate: float = 1.0) -> NDArray[np.complex128]:
        """The complex gain per sample, delay included, as `scipy.signal.freqz` gives it."""
        step = np.exp(-2j * np.pi * np.asarray(freqs, float) / positive("samp_rate", samp_rate))
        return polyval(step, self.taps) / polyval(step, self.feedback_taps)

    def error(self, freqs: ArrayLike, samp_rate: float = 1.0) -> Floats:
        """The relative error, |H| / w - 1."""
        # At zero frequency this is 0 / 0, so its limit is taken from just above.
        cycles = np.maximum(np.abs(np.asarray(freqs) / positive("samp_rate", samp_rate)), 1e-7)
        return np.abs(self.response(cycles)) / (2 * np.pi * cycles) - 1

    def usable_bandwidth(self, max_error: float = 0.01, samp_rate: float = 1.0) -> float:
        """The frequency up to which the relative error stays within `max_error`."""
        positive("max_error", max_error)
        positive("samp_rate", samp_rate)
        points = max(1 << 14, 1 << (64 * len(self.taps)).bit_length())
        cycles = np.arange(1, points // 2 + 1) / points
        magnitude = np.abs(self._around_the_circle(points)[1 : points // 2 + 1])
        too_far = np.abs(magnitude / (2 * np.pi * cycles) - 1) > max_error
        if not too_far.any():
            return samp_rate / 2
        first = int(np.argmax(too_far))
        if first == 0:
            return 0.0
        closer = np.linspace(cycles[first - 1], cycles[first], 1025)
        within = np.logical_and.accumulate(np.abs(self.error(closer[1:])) <= max_error)
        return float(closer[np.count_nonzero(within)] * samp_rate)

    def _around_the_circle(self, points: int) -> NDArray[np.complex128]:
        return np.fft.fft(self.taps, points) / np.fft.fft(self.feedback_taps, points)


def _frozen(name: str, values: ArrayLike) -> Floats:
    array = np.array(values, float)
    if array.ndim != 1 or array.size == 0 or not np.isfinite(array).all():
        raise ValueError(f"{name} is {values!r}; give a flat, non-empty list of finite numbers")
    # Backed by bytes, the array cannot be made writable again. Adding 0 turns -0.0 into 0.0.
    return np.frombuffer((array + 0.0).tobytes())
