# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel filters that each kind of FM chooses from."""

import math
from dataclasses import dataclass

import numpy as np

from ..chain.filters import ATTENUATION_DB

BROADCAST_DEVIATION = 75e3
BROADCAST_LIMITS = 100e3, 4e6  # of a width that the user gives
# Nothing is sent on either side of the pilot, so what is there is noise.
GUARD_BANDS = 17e3, 21e3

_BROADCAST_WIDTHS = 300e3, 260e3, 240e3, 220e3, 200e3, 180e3, 160e3, 140e3
_BROADCAST_WEAK_WIDTH, _BROADCAST_SKIRT, _BROADCAST_REJECTION_DB = 220e3, 25e3, 70.0
_ECHO_SECONDS = 175e-6  # undoing an echo of 0.5 at 20 us, to 50 dB, takes eight times its delay

VOICE_BAND = 3.5e3
NARROW_SKIRT = 1e3
NARROW_LIMITS = 4 * NARROW_SKIRT, 300e3
OVER_CARSON = 1.3  # takes in one more pair of sidebands, which a strong signal shows the lack of
_WIDTH_STEP = 0.85
_LONGEST_PAUSE = 1.0


@dataclass(frozen=True)
class ChannelPlan:
    """Frequencies are in Hz.

    Attributes:
        widths: At half amplitude, from the widest down.
        weak_width: The widest for a signal near the FM threshold.
        skirt: From the half-amplitude point to each end of the transition.
        longest_pause: In seconds: how long the carrier usually stands still, at most.
        echo_seconds: How far back the equaliser reaches, or 0 for none.
    """

    widths: list[float]
    weak_width: float
    skirt: float
    attenuation_db: float
    longest_pause: float = 0.0
    echo_seconds: float = 0.0


def broadcast_plan(
    bandwidth: float | None, equaliser: bool, deviation: float = BROADCAST_DEVIATION
) -> ChannelPlan:
    scale = deviation / BROADCAST_DEVIATION
    return ChannelPlan(
        [bandwidth] if bandwidth else [scale * each for each in _BROADCAST_WIDTHS],
        scale * _BROADCAST_WEAK_WIDTH,
        scale * _BROADCAST_SKIRT,
        _BROADCAST_REJECTION_DB,
        echo_seconds=_ECHO_SECONDS if equaliser else 0,
    )


def voice_plan(bandwidth: float | None, deviation: float, samp_rate: float) -> ChannelPlan:
    width = min(bandwidth or carson_width(deviation), samp_rate)
    widths = [width] if bandwidth else widths_between(OVER_CARSON * width, 2 * VOICE_BAND)
    return ChannelPlan(widths, width, NARROW_SKIRT, ATTENUATION_DB, _LONGEST_PAUSE)


def carson_width(deviation: float, message_band: float = VOICE_BAND) -> float:
    return 2 * (deviation + message_band)


def widths_between(widest: float, narrowest: float) -> list[float]:
    narrowest = min(narrowest, widest)
    count = math.ceil(math.log(narrowest / widest, _WIDTH_STEP))
    return np.geomspace(widest, narrowest, count + 1).tolist()
