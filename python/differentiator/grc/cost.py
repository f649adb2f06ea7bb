# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates which work would keep the editor waiting, so that it is left until the flowgraph runs.

Each limit is where the work takes about 0.3 s on one core of a 2020s x86 processor.
"""

from pathlib import Path
from typing import Any

from ..common.checks import positive
from ..design.families.from_spec import checked_specification
from ..design.families.optimal import checked_objective
from ..design.limits import MAX_LENGTH, chosen_delay, filter_length
from ..design.solvers.noise import noise_floor
from ..design.solvers.specification import Specification
from ..recordings.containers import HEAD_BYTES
from ..recordings.containers.unpacking import is_compressed
from ..recordings.measurements.text import text_encoding
from .families import with_rounding

# The most taps: centred, and with a chosen delay. The other families are quick at any length.
_LONGEST = {
    "equiripple": (1000, 90),
    "least_squares": (1600, 180),
    "finite_difference": (MAX_LENGTH, 1800),
    "frequency_sampling": (600, 600),
}
# A search solves many lengths. One for a low delay goes to several times the linear-phase length.
_LONGEST_SEARCH, _LONGEST_LOW_DELAY_SEARCH = 600, 9
# The noise that the band alone gives, against the error allowed: nearer to it, the length soars.
_LONGEST_FOR_NOISE, _QUICK_NOISE_SHARE = 200, 0.4

# An archive is unpacked to find its table of contents, and silence packs a thousand to one.
_MOST_COMPRESSED_BYTES = 100_000
_MOST_TEXT_BYTES = 1_000_000


def length_if_slow(family: str, settings: dict[str, Any]) -> int | None:
    """Checks the settings, and gives about the length of a slow design. None for a quick one."""
    if family == "derivative":
        family = "from_spec"
        snr_db: float | None = with_rounding(settings["snr_db"])
        unused = dict.fromkeys(["stopband", "attenuation_db", "max_delay"])
        if settings["snr_db"] is None and positive("max_error", settings["max_error"]) < 1e-6:
            snr_db = None  # where rounding alone is too much, the block does without it
        settings = settings | unused | {"integer_delay": True, "snr_db": snr_db}
    if family == "from_spec":
        return _searched_length_if_slow(checked_specification(**settings))
    if family not in _LONGEST:
        return None
    if family in ("equiripple", "least_squares"):
        checked_objective(**settings)
    length = filter_length(settings["length"], settings.get("derivative", 1))
    is_centred = 2 * chosen_delay(settings.get("delay"), length) == length - 1
    return length if length > _LONGEST[family][0 if is_centred else 1] else None


def _searched_length_if_slow(spec: Specification) -> int | None:
    length = min(max(spec.estimated_length, spec.length_for_noise), MAX_LENGTH)
    near_floor = noise_floor(spec.objectives[0], spec.noise) > _QUICK_NOISE_SHARE * spec.max_error
    is_noisy = spec.length_for_noise > _LONGEST_FOR_NOISE or near_floor
    is_slow = (
        is_noisy
        or length > _LONGEST_SEARCH
        or (
            length > _LONGEST_LOW_DELAY_SEARCH and spec.limits_delay and spec.linear_phase() is None
        )
    )
    return round(length) | 1 if is_slow else None


def is_quick_to_open(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size <= _MOST_COMPRESSED_BYTES:
        return True
    with path.open("rb") as file:
        return not is_compressed(file.read(HEAD_BYTES))


def is_quick_to_read(path: Path) -> bool:
    """For a measured signal. Binary samples are only mapped, but text is read whole."""
    with path.open("rb") as file:
        is_text = text_encoding(file.read(HEAD_BYTES), False) is not None
    return not is_text or path.stat().st_size <= _MOST_TEXT_BYTES
