# SPDX-License-Identifier: GPL-3.0-or-later
"""FM receivers: chains of parts around our discriminator.

`broadcast` and `narrowband` each hold one. `bench` makes signals to test them with, and the other
modules hold the parts that both use.
"""

from . import bench
from .audio import AUDIO_RATE
from .broadcast.receiver import wbfm_receiver
from .narrowband.receiver import nbfm_receiver

__all__ = ["AUDIO_RATE", "bench", "nbfm_receiver", "wbfm_receiver"]
