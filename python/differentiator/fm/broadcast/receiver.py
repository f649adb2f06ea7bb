# SPDX-License-Identifier: GPL-3.0-or-later
"""The broadcast stereo receiver."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...chain.block import Output
from ...chain.filters import Resampler, Series
from ...chain.limits import check_bandwidth, check_samp_rate
from ...chain.tuner import Tuner
from ...common.arrays import Samples
from ...common.messages import refusal
from ..audio import AUDIO_RATE, check_deemphasis
from ..block import ReceiverBlock
from ..discriminators import TrackingFilter, discriminator
from .blend import STEREO_MODES
from .channel_filter import REJECTION_DB, SKIRT, WIDEST, AdaptiveWidth
from .dc_spike import SpikeRemover
from .stereo import AUDIO_BAND, MULTIPLEX_RATE, StereoDecoder

DEVIATION = 75e3

_LOWEST_RATE = 200e3
_LEAST_BANDWIDTH, _MOST_BANDWIDTH = 100e3, 4e6
_MULTIPLEX_BAND = 60e3  # up to the top of RDS
_BATCH_SECONDS = 8e-3
_STATION_SECONDS = 0.05  # the verdict on whether there is one rests on about this much


class _Automatic(float):
    """A default that can be told from the same number, given on purpose."""


_AUTOMATIC = _Automatic(WIDEST)


@dataclass
class _Settings:
    samp_rate: float
    bandwidth: float | None
    deemphasis: float
    multiplex: bool
    stereo: str


class _BroadcastChain:
    """Tuner, channel filter, spike remover, weak-signal filter, discriminator, stereo decoder."""

    def __init__(self, settings: _Settings) -> None:
        self._settings, width = settings, settings.bandwidth or WIDEST
        passband, self._stopband = width / 2 - SKIRT, width / 2 + SKIRT
        lowest_rate = max(width + SKIRT, 240e3)  # aliases stay on the skirt
        self._tuner = Tuner(
            settings.samp_rate,
            passband,
            self._stopband,
            lowest_rate,
            exact=False,
            attenuation_db=REJECTION_DB,
        )
        rate = self._tuner.rate
        self.narrowing = None
        if settings.bandwidth is None:
            self.narrowing = AdaptiveWidth(rate, settings.stereo != "mono")
        self._channel = Series(self._tuner, self.narrowing) if self.narrowing else self._tuner
        self._tracking = TrackingFilter(rate, AUDIO_BAND)
        self._to_multiplex = _multiplex_from(rate)
        # The weak-signal filter keeps only the mono band, and so RDS has to go round it.
        self._to_port = _multiplex_from(rate) if settings.multiplex else None
        self.decoder = StereoDecoder(settings.deemphasis)

        to_multiplex = self._channel.lookahead + self._to_multiplex.lookahead
        audio = Output(AUDIO_RATE, to_multiplex + self._tracking.lookahead + self.decoder.lookahead)
        self.outputs = [audio, audio]
        if settings.multiplex:
            self.outputs.append(Output(MULTIPLEX_RATE, to_multiplex))
        self._carrier_share = self._heard = 0.0
        self.has_station = self.had_station = False

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)
        self._spike = SpikeRemover(self._tuner.rate, offset, self._stopband)

    def __call__(self, samples: Samples) -> list[Samples]:
        stereo = self._settings.stereo
        carrier = self._spike(self._channel(samples))
        tracked = self._tracking(carrier)
        self._look_for_station(len(carrier) / self._tuner.rate)
        outputs = self.decoder(
            self._to_multiplex(carrier if stereo == "always" else tracked), stereo
        )
        return [*outputs, self._to_port(carrier)] if self._to_port else outputs

    def _look_for_station(self, seconds: float) -> None:
        ratio = self._tracking.carrier_to_noise()
        share = 0 if self._spike.is_all_there_is else ratio / (1 + ratio)
        self._heard = min(self._heard + seconds, _STATION_SECONDS)
        if seconds:
            self._carrier_share += (share - self._carrier_share) * min(seconds / self._heard, 1)
        self.has_station = self._carrier_share > 0.5
        self.had_station |= self.has_station


def _multiplex_from(rate: float) -> Series:
    stopband = min(rate, MULTIPLEX_RATE) - _MULTIPLEX_BAND
    return Series(
        discriminator(rate, _MULTIPLEX_BAND, DEVIATION),
        Resampler(rate, MULTIPLEX_RATE, _MULTIPLEX_BAND, stopband, np.float32, 90),
    )


class wbfm_receiver(ReceiverBlock[_BroadcastChain]):
    """Broadcast FM to left and right audio at 48 kHz. Without a pilot, both carry the mono signal.

    Args:
        samp_rate: Of the input, in Hz: 200 kS/s or more.
        offset: Where the station is, in Hz from the input's centre.
        bandwidth: The channel filter's full width in Hz. A narrower one rejects neighbours better
            and separates the channels worse. An input that is no wider is not filtered. Left out,
            or None, it is 300 kHz and narrows by itself when that helps.
        deemphasis: In seconds: 75e-6 in the Americas and South Korea, 50e-6 elsewhere, 0 for none.
        multiplex: Add a third output, for an RDS decoder: the multiplex at 192 kHz, where 1 is
            75 kHz of deviation.
        stereo: "auto" blends towards mono as far as keeps the hiss down, "mono" is mono, and
            "always" is full stereo whenever there is a pilot.
    """

    def __init__(
        self,
        samp_rate: float,
        offset: float = 0.0,
        bandwidth: float | None = _AUTOMATIC,
        deemphasis: float = 75e-6,
        multiplex: bool = False,
        stereo: str = "auto",
    ) -> None:
        if check_samp_rate(samp_rate) < _LOWEST_RATE:
            raise refusal(
                "{samp_rate} is {:g}, but a broadcast station needs at least {:g}; for a "
                "narrowband signal, use nbfm",
                samp_rate,
                _LOWEST_RATE,
            )
        if bandwidth is None or bandwidth is _AUTOMATIC:
            bandwidth = None
        else:
            bandwidth = check_bandwidth(bandwidth, samp_rate, _LEAST_BANDWIDTH, _MOST_BANDWIDTH)
        if stereo not in STEREO_MODES:
            raise refusal("{stereo} {!r} is unknown; use {}", stereo, ", ".join(STEREO_MODES))
        deemphasis = check_deemphasis(deemphasis)
        self._settings = _Settings(samp_rate, bandwidth, deemphasis, multiplex, stereo)
        make_chain = partial(_BroadcastChain, self._settings)
        super().__init__("wbfm_receiver", make_chain, samp_rate, _BATCH_SECONDS, offset)

    def is_stereo(self) -> bool:
        """Whether there is a pilot at present."""
        return self.block.chain.decoder.blend.has_pilot

    def has_station(self) -> bool:
        """Whether there is a carrier at present that is at least as strong as the noise."""
        return self.block.chain.has_station

    def bandwidth(self) -> float:
        """The channel filter's width at present, in Hz."""
        narrowing = self.block.chain.narrowing
        return narrowing.width if narrowing else self._settings.bandwidth or WIDEST
