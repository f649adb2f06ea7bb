# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame's fields as a PMT dictionary: a PDU's metadata, or the tag on a frame's start."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pmt

# pmt.to_pmt tries every type in turn, which shows on a busy channel.
_TO_PMT = {
    bool: pmt.from_bool,
    int: pmt.from_long,
    float: pmt.from_double,
    np.float64: pmt.from_double,
    str: pmt.intern,
    type(None): lambda _: pmt.PMT_NIL,
}
_key = cache(pmt.intern)


def as_dictionary(fields: Mapping[str, Any]) -> Any:
    dictionary = pmt.make_dict()
    for key, value in fields.items():
        dictionary = pmt.dict_add(dictionary, _key(key), _as_pmt(value))
    return dictionary


def fields_in(value: Any) -> dict[str, Any]:
    """Another block's tag may hold anything, and then it says only where a frame starts."""
    is_dictionary = pmt.is_pair(value) and pmt.is_pair(pmt.car(value))
    fields = pmt.to_python(value) if is_dictionary else None
    return fields if isinstance(fields, dict) else {}


def _as_pmt(value: Any) -> Any:
    if type(value) is int and value >= 1 << 31:  # a long may have only 32 bits
        return pmt.from_uint64(value)
    return _TO_PMT.get(type(value), pmt.to_pmt)(value)
