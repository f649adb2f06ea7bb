# SPDX-License-Identifier: GPL-3.0-or-later
"""The narrowband receiver. `receiver` chains the parts that the other modules hold."""

from .receiver import DEVIATION, nbfm_receiver

__all__ = ["DEVIATION", "nbfm_receiver"]
