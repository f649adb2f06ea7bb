# SPDX-License-Identifier: GPL-3.0-or-later
"""The broadcast stereo receiver."""

import math
from dataclasses import dataclass

import numpy as np

from ...chain.filters import Series
from ...chain.limits import check_bandwidth
from ...chain.processor import Output
from ...chain.timing import Intervals
from ...common.arrays import Samples
from ...common.messages import refusal
from ..audio import AUDIO_RATE, check_deemphasis
from ..block import TunedBlock
from ..channel import RATE_OVER_DEVIATION, Channel, ChannelSettings
from ..discriminators import TrackingFilter, discriminator
from ..plans import BROADCAST_DEVIATION, BROADCAST_LIMITS, broadcast_plan
from .blend import FRAME_SECONDS, check_stereo_mode
from .stereo import AUDIO_BAND, MULTIPLEX_BAND, MULTIPLEX_RATE, StereoDecoder, multiplex_resampler

DEVIATION = BROADCAST_DEVIATION

_LOWEST_RATE = round(RATE_OVER_DEVIATION * DEVIATION)
_LOWEST_CHANNEL_RATE = 240e3
_WEAK_WIDTH = 200e3  # it chooses no wider a filter for a weak station, so this rate will do
_BATCH_SECONDS = 5.5e-3
_CHANGEABLE = "offset", "bandwidth", "stereo"
_STATION_SECONDS = 0.05  # the verdict on whether there is one rests on about this much


@dataclass(frozen=True)
class _Settings(ChannelSettings):
    deemphasis: float
    multiplex: bool
    stereo: str
    equaliser: bool
    weak_signal_filter: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.samp_rate < _LOWEST_RATE:
            raise refusal(
                "{samp_rate} is {:g}, but a broadcast station needs at least {:g}; for a "
                "narrowband signal, use nbfm",
                self.samp_rate,
                _LOWEST_RATE,
            )
        if self.bandwidth is not None:
            vars(self)["bandwidth"] = check_bandwidth(
                self.bandwidth, self.samp_rate, *BROADCAST_LIMITS
            )
        check_stereo_mode(self.stereo)
        check_deemphasis(self.deemphasis)


class _BroadcastChain:
    """Channel, weak-signal filter, discriminator and stereo decoder."""

    input_type: type = np.complex64

    def __init__(self, settings: _Settings) -> None:
        self.settings, plan = settings, broadcast_plan(settings.bandwidth, settings.equaliser)
        lowest = max(plan.widest + plan.skirt, _LOWEST_CHANNEL_RATE)  # aliases stay on the skirt
        self._channel = Channel(settings, plan, lowest, exact=False)
        rate = self._channel.rate
        stride = 1 if settings.bandwidth else int(rate / _WEAK_WIDTH)
        self._tracking = TrackingFilter(rate, AUDIO_BAND, stride=stride)
        self._frames = Intervals(FRAME_SECONDS * rate)
        self._to_multiplex = _multiplex_from(rate)
        # The weak-signal filter keeps only the mono band, and so RDS has to go round it.
        self._to_port = _multiplex_from(rate) if settings.multiplex else None
        self._decoder = StereoDecoder(settings.deemphasis)

        to_multiplex = self._channel.lookahead + self._to_multiplex.lookahead
        audio = Output(
            AUDIO_RATE, to_multiplex + self._tracking.lookahead + self._decoder.lookahead
        )
        self.outputs = [audio, audio]
        if settings.multiplex:
            self.outputs.append(Output(MULTIPLEX_RATE, to_multiplex))
        self._ratio = self._carrier_share = self._heard = 0.0

    def tune(self, offset: float) -> None:
        self._channel.tune(offset)

    def __call__(self, samples: Samples) -> list[Samples]:
        stereo, carrier = self.settings.stereo, self._channel(samples)
        filters = self.settings.weak_signal_filter and stereo != "always"
        is_spike = any(self._channel.filter.readings.is_only_a_spike[-1:])
        stops = self._frames.ends_in(len(carrier))
        tracked, readings = self._tracking.read_at(stops, carrier, filters)
        for ratio, _ in readings:
            self._look_for_station(ratio, is_spike)
        outputs = self._decoder(self._to_multiplex(tracked), stereo, [each for _, each in readings])
        return [*outputs, self._to_port(carrier)] if self._to_port else outputs

    def status(self) -> dict[str, float | bool]:
        ratio_db = 10 * math.log10(max(self._ratio, 0.1))
        own = {"carrier_to_noise_db": ratio_db, "station": self._carrier_share > 0.5}
        return own | self._channel.status() | self._decoder.status()

    def _look_for_station(self, ratio: float, is_spike: bool) -> None:
        self._ratio = ratio
        share = 0 if is_spike else ratio / (1 + ratio)
        self._heard = min(self._heard + FRAME_SECONDS, _STATION_SECONDS)
        self._carrier_share += (share - self._carrier_share) * FRAME_SECONDS / self._heard


def _multiplex_from(rate: float) -> Series:
    return Series(discriminator(rate, MULTIPLEX_BAND, DEVIATION), multiplex_resampler(rate))


class wbfm_receiver(TunedBlock):
    """Broadcast FM to left and right audio at 48 kHz. Without a pilot, both carry the mono signal.

    The port "command" takes `freq`, `offset`, `bandwidth` and `stereo`, and "status" gives a
    dictionary five times a second.

    Args:
        samp_rate: Of the input, in Hz: 170 kS/s or more.
        offset: Where the station is, in Hz from the input's centre.
        bandwidth: The channel filter's full width in Hz. A narrower one rejects neighbours better
            and separates the channels worse. An input that is no wider is not filtered. With None,
            it is 300 kHz and narrows by itself when that helps.
        deemphasis: In seconds: 75e-6 in the Americas and South Korea, 50e-6 elsewhere, 0 for none.
        multiplex: Add a third output, for an RDS decoder: the multiplex at 192 kHz, where 1 is
            75 kHz of deviation.
        stereo: "auto" blends towards mono as far as keeps the hiss down, "mono" is mono, and
            "always" is full stereo whenever there is a pilot.
        equaliser: Undo echoes, with a constant-modulus equaliser that switches in where it helps.
        remove_dc: Subtract a radio's DC spike where that helps.
        weak_signal_filter: Remove most of the clicks below the FM threshold.
        blank_impulses: Remove impulses, and level steps in the gain.
        frequency: The input's centre on the air, in Hz, if it has no rx_freq tags.
    """

    def __init__(
        self,
        samp_rate: float,
        offset: float = 0.0,
        bandwidth: float | None = None,
        deemphasis: float = 75e-6,
        multiplex: bool = False,
        stereo: str = "auto",
        equaliser: bool = True,
        remove_dc: bool = True,
        weak_signal_filter: bool = True,
        blank_impulses: bool = True,
        frequency: float | None = None,
    ) -> None:
        channel = samp_rate, offset, bandwidth, remove_dc, blank_impulses
        settings = _Settings(*channel, deemphasis, multiplex, stereo, equaliser, weak_signal_filter)
        super().__init__(
            "wbfm_receiver", _BroadcastChain, settings, _CHANGEABLE, _BATCH_SECONDS, frequency
        )

    def set_stereo(self, stereo: str) -> None:
        self.configure(stereo=stereo)

    def is_stereo(self) -> bool:
        """Whether there is a pilot at present."""
        return bool(self.status()["stereo"])

    def has_station(self) -> bool:
        """Whether there is a carrier at present that is at least as strong as the noise."""
        return bool(self.status()["station"])

    def is_equalising(self) -> bool:
        """Whether the equaliser is undoing an echo at present."""
        return bool(self.status()["equaliser"])
