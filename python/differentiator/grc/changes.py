# SPDX-License-Identifier: GPL-3.0-or-later
"""What a generated flowgraph calls when one of its variables changes.

Each block has one callback, which takes all of its fields. A change goes in whole or not at all.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
from gnuradio import gr

from ..common.messages import argument, refusal, worded
from ..design import Design
from .labels import wording_of

Fields = Mapping[str, Any]


def attempt(
    block_name: str,
    change: Callable[[], object],
    kind: str = "",
    fixed: Fields | None = None,
    fixed_now: Callable[[], Fields] = dict,
) -> str:
    """Makes a change, or logs and returns why not. An exception would abort the program.

    Args:
        kind: The end of the block's id, so that a refusal can name its fields.
        fixed: The fields that cannot change, as they were when the block was made.
        fixed_now: Gives them as they are now.
    """
    try:
        _check_unchanged(fixed or {}, fixed_now())
        change()
    except (ValueError, TypeError, ArithmeticError, LookupError, OSError) as error:
        reason = worded(error, wording_of(kind))
        gr.logger(block_name).error(f"change refused, and the old setting stays: {reason}")
        return reason
    return ""


@cache
def cached(family: Callable[..., Design]) -> Callable[..., Design]:
    """The same design function, which does not design again when only the gain has moved."""
    return lru_cache(maxsize=16, typed=True)(family)


def _check_unchanged(before: Fields, now: Fields) -> None:
    for name, value in now.items():
        if not _is_same(before[name], value):
            raise refusal(
                "{} cannot change from {:.40} to {:.40} while the flowgraph runs; put it back, or "
                "start the flowgraph again",
                argument(name),
                *(str(getattr(each, "name", each)) for each in (before[name], value)),
            )


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-12)
    return bool(np.array_equal(one, other))
