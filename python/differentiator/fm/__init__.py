# SPDX-License-Identifier: GPL-3.0-or-later
"""FM receivers: our discriminator between stock blocks.

Apart from the DC blocker, which recovers, they have no feedback: there is no loop to lock, and a
bad sample spoils only a few milliseconds.
"""

from . import bench
from .audio import AUDIO_RATE
from .broadcast import wbfm_receiver
from .narrowband import nbfm_receiver

__all__ = ["AUDIO_RATE", "bench", "nbfm_receiver", "wbfm_receiver"]
