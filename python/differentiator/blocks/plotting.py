# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws designs on Matplotlib axes, for the command line and the QT GUI block."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import signal

from ..common.arrays import Floats, Samples
from ..common.text import one_line
from ..common.units import frequency_unit
from ..design import Design

_IIR_SAMPLES = 12
_LEAST_DEPTH_DB = 80
_BANDS_SHOWN = 4  # the frequency axis is this many times the band


def literal(text: str) -> str:
    """Matplotlib takes what lies between two dollar signs for a formula."""
    return one_line(text).replace("$", r"\$")


def draw_impulse_responses(axes: Any, designs: Sequence[Design]) -> None:
    for index, each in enumerate(designs):
        length = len(each.taps) if each.is_fir else _IIR_SAMPLES
        response = signal.lfilter(each.taps, each.feedback_taps, signal.unit_impulse(length))
        axes.plot(np.arange(length) - each.delay, response, marker=".", **_style(index, each))
    axes.set(title="Impulse response", xlabel="Samples from the delay", ylabel="Tap")


def draw_gains(axes: Any, designs: Sequence[Design], samp_rate: float, in_db: bool = False) -> None:
    def shown(gains: Samples) -> Floats:
        return 20 * np.log10(gains + 1e-30) if in_db else gains

    freqs = _frequency_axis(axes, designs, samp_rate)
    for order in sorted({each.derivative for each in designs}):
        label = "ideal" if order == 1 else f"ideal, derivative {order}"
        axes.plot(freqs, shown((2 * np.pi * freqs / samp_rate) ** order), "k:", label=label)
    curves = [shown(np.abs(each.response(freqs, samp_rate))) for each in designs]
    for index, (each, curve) in enumerate(zip(designs, curves, strict=True)):
        axes.plot(freqs, curve, **_style(index, each))
    top = np.max(curves)
    if in_db:
        depth = max(_LEAST_DEPTH_DB, *((each.attenuation_db or 0) + 30 for each in designs))
        axes.set(title="Magnitude in dB", ylabel="Gain (dB)", ylim=(top - depth, top + 10))
    else:
        axes.set(title="Magnitude", ylabel="Gain (per sample)", ylim=(0, 1.15 * top or 1))


def draw_errors(axes: Any, designs: Sequence[Design], samp_rate: float) -> None:
    freqs = _frequency_axis(axes, designs, samp_rate)
    for index, each in enumerate(designs):
        percent = 100 * np.abs(each.error(freqs, samp_rate))
        axes.semilogy(freqs, percent + 1e-12, **_style(index, each))
    axes.set(title="Relative error", ylabel="Error (%)", ylim=(1e-5, 200))


def _frequency_axis(axes: Any, designs: Sequence[Design], samp_rate: float) -> Floats:
    top = min(_BANDS_SHOWN * max(map(_band, designs)), 0.5) * samp_rate
    axes.set(xlabel=f"Frequency ({frequency_unit(samp_rate)})", xlim=(0, top))
    return np.linspace(0, top, 4001)[1:]


def _band(design: Design) -> float:
    """Where the design stops being a differentiator, in cycles per sample."""
    return design.stopband or design.passband or design.usable_bandwidth(0.1) or 0.5


def _style(index: int, design: Design) -> dict[str, Any]:
    dashes = "-" if index < 10 else "--"  # there are ten colours
    return {"color": f"C{index}", "ls": dashes, "lw": 1.1, "label": literal(design.name)}
