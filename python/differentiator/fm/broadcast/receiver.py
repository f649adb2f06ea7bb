# SPDX-License-Identifier: GPL-3.0-or-later
"""The broadcast stereo receiver."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...chain.block import Output
from ...chain.filters import Resampler, Series
from ...chain.limits import check_bandwidth, check_samp_rate
from ...chain.timing import Intervals
from ...chain.tuner import Tuner
from ...common.arrays import Samples
from ...common.messages import refusal
from ..audio import AUDIO_RATE, check_deemphasis
from ..block import ReceiverBlock
from ..channel_filter import ChannelFilter
from ..dc_spike import SpikeRemover
from ..discriminators import TrackingFilter, discriminator
from .blend import FRAME_SECONDS, STEREO_MODES
from .stereo import AUDIO_BAND, GUARD_BANDS, MULTIPLEX_RATE, StereoDecoder

DEVIATION = 75e3

_LOWEST_RATE = 170e3  # twice the deviation, and a little for a station that overshoots
_WIDTHS = [300e3, 260e3, 240e3, 220e3, 200e3, 180e3, 160e3, 140e3]
_WEAK_WIDTH = 220e3
_SKIRT = 25e3  # from a channel filter's half-amplitude point to each end of its transition
_REJECTION_DB = 70.0
_ECHO_SECONDS = 175e-6  # undoing an echo of 0.5 at 20 us, to 50 dB, takes eight times its delay
_LEAST_BANDWIDTH, _MOST_BANDWIDTH = 100e3, 4e6
_MULTIPLEX_BAND = 60e3  # up to the top of RDS
_BATCH_SECONDS = 5.5e-3
_STATION_SECONDS = 0.05  # the verdict on whether there is one rests on about this much


class _Automatic(float):
    """A default that can be told from the same number, given on purpose."""


_AUTOMATIC = _Automatic(_WIDTHS[0])


@dataclass
class _Settings:
    samp_rate: float
    bandwidth: float | None
    deemphasis: float
    multiplex: bool
    stereo: str
    equaliser: bool


class _BroadcastChain:
    """Tuner, spike remover, channel filter, weak-signal filter, discriminator, stereo decoder."""

    def __init__(self, settings: _Settings) -> None:
        self._settings, widths = settings, [settings.bandwidth] if settings.bandwidth else _WIDTHS
        passband, self._stopband = widths[0] / 2 - _SKIRT, widths[0] / 2 + _SKIRT
        lowest_rate = max(widths[0] + _SKIRT, 240e3)  # aliases stay on the skirt
        self._tuner = Tuner(
            settings.samp_rate,
            passband,
            self._stopband,
            lowest_rate,
            exact=False,
            attenuation_db=_REJECTION_DB,
        )
        rate = self._tuner.rate
        self._new_filter = partial(ChannelFilter, rate, widths, _WEAK_WIDTH, _SKIRT, _REJECTION_DB)
        self.channel = self._new_filter(_ECHO_SECONDS if settings.equaliser else 0, GUARD_BANDS)
        self._tracking = TrackingFilter(rate, AUDIO_BAND)
        self._frames = Intervals(FRAME_SECONDS * rate)
        self._to_multiplex = _multiplex_from(rate)
        # The weak-signal filter keeps only the mono band, and so RDS has to go round it.
        self._to_port = _multiplex_from(rate) if settings.multiplex else None
        self.decoder = StereoDecoder(settings.deemphasis)

        to_multiplex = self._tuner.lookahead + self.channel.lookahead + self._to_multiplex.lookahead
        audio = Output(AUDIO_RATE, to_multiplex + self._tracking.lookahead + self.decoder.lookahead)
        self.outputs = [audio, audio]
        if settings.multiplex:
            self.outputs.append(Output(MULTIPLEX_RATE, to_multiplex))
        self._carrier_share = self._heard = 0.0
        self.has_station = self.had_station = False

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)
        self._spike = SpikeRemover(self._tuner.rate, offset, self._stopband, self._new_filter())

    def __call__(self, samples: Samples) -> list[Samples]:
        stereo = self._settings.stereo
        carrier = self.channel(self._spike(self._tuner(samples)))
        tracked, is_weak = [carrier[:0]], []
        for piece, ends_frame in self._frames(carrier):
            tracked.append(self._tracking(piece))
            if ends_frame:
                is_weak.append(self._tracking.is_filtering())
                self._look_for_station()
        heard = carrier if stereo == "always" else np.concatenate(tracked)
        outputs = self.decoder(self._to_multiplex(heard), stereo, is_weak)
        return [*outputs, self._to_port(carrier)] if self._to_port else outputs

    def _look_for_station(self) -> None:
        ratio = self._tracking.carrier_to_noise()
        share = 0 if self._spike.is_all_there_is else ratio / (1 + ratio)
        self._heard = min(self._heard + FRAME_SECONDS, _STATION_SECONDS)
        self._carrier_share += (share - self._carrier_share) * FRAME_SECONDS / self._heard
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
        samp_rate: Of the input, in Hz: 170 kS/s or more.
        offset: Where the station is, in Hz from the input's centre.
        bandwidth: The channel filter's full width in Hz. A narrower one rejects neighbours better
            and separates the channels worse. An input that is no wider is not filtered. Left out,
            or None, it is 300 kHz and narrows by itself when that helps.
        deemphasis: In seconds: 75e-6 in the Americas and South Korea, 50e-6 elsewhere, 0 for none.
        multiplex: Add a third output, for an RDS decoder: the multiplex at 192 kHz, where 1 is
            75 kHz of deviation.
        stereo: "auto" blends towards mono as far as keeps the hiss down, "mono" is mono, and
            "always" is full stereo whenever there is a pilot.
        equaliser: Undo echoes, with a constant-modulus equaliser that switches in where it helps.
    """

    def __init__(
        self,
        samp_rate: float,
        offset: float = 0.0,
        bandwidth: float | None = _AUTOMATIC,
        deemphasis: float = 75e-6,
        multiplex: bool = False,
        stereo: str = "auto",
        equaliser: bool = True,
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
        self._settings = _Settings(samp_rate, bandwidth, deemphasis, multiplex, stereo, equaliser)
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
        return self.block.chain.channel.width

    def is_equalising(self) -> bool:
        """Whether the equaliser is undoing an echo at present."""
        return self.block.chain.channel.is_equalising
