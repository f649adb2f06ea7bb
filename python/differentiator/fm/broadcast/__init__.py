# SPDX-License-Identifier: GPL-3.0-or-later
"""The broadcast stereo receiver. `receiver` chains the parts that the other modules hold."""

from .receiver import DEVIATION, wbfm_receiver

__all__ = ["DEVIATION", "wbfm_receiver"]
