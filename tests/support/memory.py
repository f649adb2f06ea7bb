# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures memory where tracemalloc would make a test several times as long."""

import gc
import sys

import numpy as np


def bytes_held(root):
    """By an object and all that it leads to, short of the modules."""
    seen = {id(vars(each)) for each in list(sys.modules.values()) if hasattr(each, "__dict__")}
    total, waiting = 0, [root]
    while waiting:
        if id(each := waiting.pop()) not in seen:
            seen.add(id(each))
            total += sys.getsizeof(each)
            waiting += [each.base] if isinstance(each, np.ndarray) else gc.get_referents(each)
    return total
