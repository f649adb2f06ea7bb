# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel filter."""

from ..chain.tuner import Tuner
from .frame.settings import OVERSAMPLING

# In bandwidths from the centre: half of one and room for the carrier offset, and then the near
# edge of a neighbour that is 200 kHz from a 125 kHz channel.
_PASSBAND, _STOPBAND = 0.72, 1.08


def channel_tuner(samp_rate: float, bandwidth: float) -> Tuner:
    """It gives what `Receiver` takes."""
    rate, passband = OVERSAMPLING * bandwidth, _PASSBAND * bandwidth
    # With no room for a neighbour there is no filter, and a burst's last sample is not held back.
    stopband = rate - passband if samp_rate == rate else _STOPBAND * bandwidth
    return Tuner(samp_rate, passband, stopband, rate, wraps=True)
