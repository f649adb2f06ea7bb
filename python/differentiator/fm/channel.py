# SPDX-License-Identifier: GPL-3.0-or-later
"""From a radio's samples to one FM carrier: the broadcast receiver's first half, and its block."""

import math
from dataclasses import dataclass

import numpy as np

from ..chain.filters import Filter
from ..chain.limits import check_bandwidth
from ..chain.processor import Output, TunedSettings
from ..chain.tuner import Tuner
from ..common.arrays import Samples
from ..common.checks import positive, whole_number
from ..common.messages import refusal
from .block import TunedBlock
from .channel_filter import ChannelFilter
from .plans import (
    BROADCAST_DEVIATION,
    BROADCAST_LIMITS,
    NARROW_LIMITS,
    ChannelPlan,
    broadcast_plan,
    narrowband_plan,
)

RATE_OVER_DEVIATION = 170 / 75  # twice, and a little for a station that overshoots

_WIDE_ABOVE = 20e3  # of deviation: from here up, the widths are broadcast's in proportion
_LOWEST_RATE = 12e3
_MOST_DECIMATION = 1 << 16
_BATCH_SECONDS = 2e-3
_CHANGEABLE = "offset", "bandwidth"


@dataclass(frozen=True)
class ChannelSettings(TunedSettings):
    bandwidth: float | None
    remove_dc: bool
    blank_impulses: bool


class Channel:
    """Blanker, tuner, spike remover and channel filter. `rate` and `exact` are as for the tuner."""

    def __init__(
        self, settings: ChannelSettings, plan: ChannelPlan, rate: float, exact: bool
    ) -> None:
        samp_rate, remove_dc = settings.samp_rate, settings.remove_dc
        self._remove_dc, edge = remove_dc, plan.widest / 2
        self._tuner = Tuner(
            samp_rate,
            edge - plan.skirt,
            edge + plan.skirt,
            rate,
            exact=exact,
            blanks=settings.blank_impulses,
            attenuation_db=plan.attenuation_db,
        )
        self.rate = self._tuner.rate
        self.filter = ChannelFilter(self.rate, plan)
        self.lookahead = self._tuner.lookahead + self.filter.lookahead

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)
        self.filter.expect_spike(-offset, self._remove_dc)

    def __call__(self, samples: Samples) -> Samples:
        return self.filter(self._tuner(samples))

    def status(self) -> dict[str, float | bool]:
        return {"bandwidth": self.filter.width, "equaliser": self.filter.is_equalising}


@dataclass(frozen=True)
class _Settings(ChannelSettings):
    decimation: int
    deviation: float
    equaliser: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        lowest = max(RATE_OVER_DEVIATION * positive("deviation", self.deviation), _LOWEST_RATE)
        most = math.floor(self.samp_rate / lowest * (1 + 1e-9))
        if self.decimation > most:
            raise refusal(
                "{samp_rate} {:g} over {decimation} {} is too low: a {deviation} of {:g} Hz needs "
                "at least {:g}; {}",
                self.samp_rate,
                self.decimation,
                self.deviation,
                lowest,
                f"decimate by {most} at most" if most else "raise the rate, or lower the deviation",
            )
        if self.bandwidth is not None:
            least, widest = BROADCAST_LIMITS if self.deviation >= _WIDE_ABOVE else NARROW_LIMITS
            least *= self.deviation / BROADCAST_DEVIATION if self.deviation >= _WIDE_ABOVE else 1
            vars(self)["bandwidth"] = check_bandwidth(self.bandwidth, self.samp_rate, least, widest)

    def plan(self) -> ChannelPlan:
        if self.deviation >= _WIDE_ABOVE:
            return broadcast_plan(self.bandwidth, self.equaliser, self.deviation)
        return narrowband_plan(self.bandwidth, self.deviation, self.samp_rate)


class _ChannelChain:
    """It filters at a rate that holds the widest filter, and then only drops samples.

    A discriminator needs the phase at each sample, and not the spectrum whole. A filter that fitted
    a lower rate would cut off sidebands, and that would distort the phase.
    """

    input_type: type = np.complex64

    def __init__(self, settings: _Settings) -> None:
        self.settings, plan = settings, settings.plan()
        rate = settings.samp_rate / settings.decimation
        step = min(math.ceil((plan.widest + plan.skirt) / rate), settings.decimation)
        self._channel = Channel(settings, plan, step * rate, exact=True)
        self._dropping = Filter(np.eye(step)[0], step * rate, np.complex64, step, delay=0)
        self.outputs = [Output(rate, self._channel.lookahead, np.complex64)]
        self.tune, self.status = self._channel.tune, self._channel.status

    def __call__(self, samples: Samples) -> list[Samples]:
        return [self._dropping(self._channel(samples))]


class fm_channel_filter(TunedBlock):
    """Tunes to an FM signal, decimates, chooses its own width and undoes echoes.

    The port "command" takes `freq`, `offset` and `bandwidth`, and "status" gives a dictionary.

    Args:
        samp_rate: Of the input, in Hz.
        decimation: It must leave 2.27 times the deviation: 170 kS/s for broadcast.
        offset: Where the signal is, in Hz from the input's centre.
        deviation: In Hz. It sets the widths to choose from: those for voice if under 20 kHz.
        bandwidth: The full width in Hz, or None to let it choose.
        equaliser: Undo echoes where that helps. Voice channels are too narrow to need it.
        remove_dc: Subtract a radio's DC spike where that helps.
        blank_impulses: Remove impulses, and level steps in the gain.
        frequency: The input's centre on the air, in Hz, if it has no rx_freq tags.
    """

    def __init__(
        self,
        samp_rate: float,
        decimation: int,
        offset: float = 0.0,
        deviation: float = BROADCAST_DEVIATION,
        bandwidth: float | None = None,
        equaliser: bool = True,
        remove_dc: bool = True,
        blank_impulses: bool = True,
        frequency: float | None = None,
    ) -> None:
        decimation = whole_number("decimation", decimation, 1, _MOST_DECIMATION)
        channel = samp_rate, offset, bandwidth, remove_dc, blank_impulses
        settings = _Settings(*channel, decimation, deviation, equaliser)
        super().__init__(
            "fm_channel_filter", _ChannelChain, settings, _CHANGEABLE, _BATCH_SECONDS, frequency
        )

    def is_equalising(self) -> bool:
        """Whether the equaliser is undoing an echo at present."""
        return bool(self.status()["equaliser"])
