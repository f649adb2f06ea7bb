# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol timing and carrier frequency, for PSK, QAM and other trains of pulses.

Neither is a loop. Each looks ahead, measures on both sides of a sample, and chooses how long to
average from the signal. The arithmetic is in lib/kernels/sync/.
"""

from .carrier import carrier_frequency_cc
from .timing import symbol_timing_cc, symbol_timing_ff

__all__ = ["carrier_frequency_cc", "symbol_timing_cc", "symbol_timing_ff"]
