# SPDX-License-Identifier: GPL-3.0-or-later
"""What a generated flowgraph calls."""

import math
import re
import sys
from collections.abc import Callable

from gnuradio import gr

from ..blocks.arguments import Taps, fir_taps
from ..common.checks import positive
from ..common.messages import refusal, worded
from ..common.units import percent, written
from ..design import Design
from ..design.quality import FLOAT_SNR_DB, rounding_error
from ..installation.places import EXAMPLES
from .labels import wording_of


def attempt(block_name: str, change: Callable[[], object], kind: str = "") -> None:
    """Makes a change while running. An exception in a slider's callback would abort the program.

    `kind` is the end of the block's id, so that a refusal can name its fields.
    """
    try:
        change()
    except (ValueError, TypeError, ArithmeticError) as error:
        reason = worded(error, wording_of(kind))
        gr.logger(block_name).error(f"change refused, and the old setting stays: {reason}")


def in_hertz(share: str | float | None, samp_rate: float) -> float | None:
    """Reads a band such as '25%' of the block's own rate. Any other value stays as it is."""
    if not isinstance(share, str):
        return share
    if not re.fullmatch(r"\d+(\.\d+)?%", share):
        raise refusal("{passband} is {!r}; give it in Hz, or as a share such as '25%'", share)
    return float(share[:-1]) / 100 * positive("samp_rate", samp_rate)


def reported(block_name: str, taps: Taps, samp_rate: float = 0) -> Taps:
    """Prints what a design achieves to GRC's console, and returns it. A rate of 0 is not known."""
    if isinstance(taps, Design):  # not to the log, which would mix it into standard output
        print(f"{block_name}: {figures(taps, samp_rate)}", file=sys.stderr)
    return taps


def figures(chosen: Design, samp_rate: float) -> str:
    """The length, the delay, the error and any stopband, on one line."""

    def frequency(cycles: float) -> str:
        return written(float(f"{cycles * samp_rate:.3g}")) if samp_rate else f"{cycles:.3g} x rate"

    parts = [f"{len(chosen.taps)} taps, delay {'' if chosen.is_fir else 'about '}{chosen.delay:g}"]
    if chosen.noise_rms is not None:
        parts.append(f"noise {chosen.noise_rms:.3g} rms, band {frequency(chosen.passband or 0)}")
    elif chosen.passband and chosen.peak_error is not None:
        error = math.hypot(
            chosen.peak_error,
            rounding_error(
                chosen, min(math.inf if chosen.snr_db is None else chosen.snr_db, FLOAT_SNR_DB)
            ),
        )
        parts.append(f"error {percent(error)} to {frequency(chosen.passband)}")
    elif band := chosen.usable_bandwidth(0.01):
        parts.append(f"error 1% to {frequency(band)}")
    else:
        parts.append("error over 1% at DC")
    if chosen.stopband and chosen.attenuation_db is not None:
        parts.append(f"stopband {-chosen.attenuation_db:+.0f} dB from {frequency(chosen.stopband)}")
    return ", ".join(parts)


def as_list(chosen: Taps) -> list[float]:
    """The taps. GRC would take the word in `chosen.taps` for a use of any variable of that name."""
    return fir_taps(chosen)


def example(name: str) -> str:
    """The path of an installed example file."""
    return str(EXAMPLES / name)
