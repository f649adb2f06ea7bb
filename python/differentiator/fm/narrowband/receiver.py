# SPDX-License-Identifier: GPL-3.0-or-later
"""The narrowband receiver."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...chain.block import Output
from ...chain.filters import ATTENUATION_DB, Series
from ...chain.limits import check_bandwidth, check_samp_rate
from ...chain.timing import Aligner, Ramp
from ...chain.tuner import Tuner
from ...common.arrays import Samples
from ...common.checks import positive, within
from ...common.messages import refusal
from ..audio import AUDIO_RATE, check_deemphasis
from ..block import ReceiverBlock
from ..channel_filter import ChannelFilter
from ..dc_spike import SpikeRemover
from ..discriminators import WIDEST_BAND, TrackingFilter
from .afc import FRAME_SECONDS, FURTHEST, NARROWED, SKIRT, FrequencyControl, halving_filter
from .data import DataPath, narrowest_width
from .demodulator import Demodulator
from .spike_detector import SpikeDetector
from .squelch import Squelch, check_squelch
from .voice import LAND_MOBILE, VoiceDecoder

DEVIATION = 5e3
MESSAGE_BAND = 6e3  # enough for 9600 baud

_VOICE, _ABOVE_VOICE = 3.5e3, 5e3  # the audio filter's edges, in Hz
_WEAK_VOICE = 2.55e3  # for a cut at 3 kHz: above that, a weak signal has more noise than speech
_LOWEST_RATE, _RATE_STEP = 12e3, 24e3
_WIDEST = 300e3
_RATE_OVER_WIDTH, _RATE_OVER_WIDEST = 1.4, 1.08  # room for the usual and the widest filter's skirts
_OVER_CARSON = 1.3  # takes in one more pair of sidebands, which a strong signal shows the lack of
_WIDTH_STEP = 0.85
_FILLED_BAND = 0.4  # of the input's rate: a radio's own filter cuts off what is further out
_BATCH_SECONDS = 2e-3


@dataclass
class _Settings:
    samp_rate: float
    deviation: float
    bandwidth: float
    adapts_width: bool
    deemphasis: float | str
    squelch_db: float | None
    remove_ctcss: bool
    message_band: float | None  # of the discriminator output, if there is one
    discriminator_rate: float

    @property
    def width(self) -> float:
        return min(self.bandwidth, self.samp_rate)

    @property
    def voice_widths(self) -> list[float]:
        return self._widths(2 * _VOICE)

    @property
    def data_widths(self) -> list[float]:
        band = self.message_band
        if not band:
            return self.voice_widths
        return self._widths(narrowest_width(band), 2 * (self.deviation + band))

    @property
    def rate(self) -> float:
        """Of the discriminators. The tuner gives twice this."""
        lowest = max(
            _RATE_OVER_WIDTH * self.width,
            _RATE_OVER_WIDEST * self.data_widths[0],
            (self.message_band or 0) / WIDEST_BAND,
        )
        return _RATE_STEP * math.ceil(lowest / _RATE_STEP)

    @property
    def reach(self) -> float:
        """How far from its centre the tuner must pass, in Hz."""
        return max(self.width / 2 + FURTHEST, self.data_widths[0] / 2) + SKIRT

    def _widths(self, narrowest: float, needed: float = 0.0) -> list[float]:
        """What a channel filter may choose from, widest first."""
        if not self.adapts_width:
            return [self.width]
        widest = min(max(_OVER_CARSON * self.bandwidth, needed), _OVER_CARSON * self.samp_rate)
        return _widths_between(widest, min(narrowest, widest))


def _widths_between(widest: float, narrowest: float) -> list[float]:
    count = math.ceil(math.log(narrowest / widest, _WIDTH_STEP))
    return np.geomspace(widest, narrowest, count + 1).tolist()


class _NarrowbandChain:
    """Tuner, spike remover, frequency control, demodulator, squelch and voice decoder."""

    def __init__(self, settings: _Settings) -> None:
        self._settings, deviation = settings, settings.deviation
        rate, reach = settings.rate, settings.reach
        width, widths = settings.width, settings.voice_widths
        self._tuner = Tuner(settings.samp_rate, reach, 2 * rate - reach, 2 * rate)
        self._afc = FrequencyControl(2 * rate, width)
        self._spike_detector = SpikeDetector(2 * rate, width)
        self._squelch = Squelch(2 * rate, width)
        self._gate, self._with_gate = Ramp(round(FRAME_SECONDS * AUDIO_RATE)), Aligner(2)
        self.channel = ChannelFilter(rate, widths, width, SKIRT, ATTENUATION_DB)
        self._to_carrier = Series(halving_filter(2 * rate, widths[0]), self.channel)
        tracking, band = TrackingFilter(rate, _WEAK_VOICE), (_VOICE, _ABOVE_VOICE)
        self._to_audio = Demodulator(rate, tracking, deviation, band, AUDIO_RATE)
        self._voice = VoiceDecoder(settings.deemphasis, settings.remove_ctcss)

        to_gate = max(
            self._to_carrier.lookahead + self._to_audio.lookahead, self._squelch.lookahead
        )
        self.outputs = [Output(AUDIO_RATE, self._tuner.lookahead + to_gate + self._voice.lookahead)]
        self.data = None
        if data_band := settings.message_band:
            reach = min(reach, _FILLED_BAND * settings.samp_rate)
            data_widths, data_rate = settings.data_widths, settings.discriminator_rate
            self.data = DataPath(rate, width, data_widths, reach, deviation, data_band, data_rate)
            self.outputs.append(Output(data_rate, self._tuner.lookahead + self.data.lookahead))

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)
        self._spike_detector.tune(offset)
        rate, width = self._tuner.rate, self._settings.bandwidth
        widths = _widths_between(rate, min(NARROWED * width, rate))
        channel = ChannelFilter(rate, widths, width, SKIRT, ATTENUATION_DB)
        self._spike = SpikeRemover(rate, offset, width / 2, channel)

    def __call__(self, samples: Samples) -> list[Samples]:
        samples = self._tuner(samples)
        spikes, samples = self._spike_detector(samples), self._spike(samples)
        tuned = self._afc(samples)
        is_open = self._squelch(tuned, spikes, self._settings.squelch_db)
        audio = self._to_audio(self._to_carrier(tuned.samples), tuned.shift)
        voice = self._voice(*self._with_gate(audio, self._gate(is_open)))
        return [voice, self.data(samples, tuned.is_crowded)] if self.data else [voice]


class nbfm_receiver(ReceiverBlock[_NarrowbandChain]):
    """Narrowband FM to voice at 48 kHz. It follows a carrier that is up to 6 kHz off.

    Args:
        samp_rate: Of the input, in Hz: 12 kS/s or more.
        offset: Where the carrier is, in Hz from the input's centre.
        deviation: In Hz. It gives an output of 1, before de-emphasis.
        bandwidth: The channel filter's full width in Hz. By default it fits itself to the signal,
            its noise and its neighbours.
        deemphasis: In seconds; 0 for none; or "land-mobile" for 6 dB an octave across the voice,
            with a gain of 1 at 1 kHz.
        squelch_db: The carrier-to-noise ratio in the channel that opens the squelch, or None to
            keep it open.
        discriminator: Add a second output, for data decoders: the frequency, divided by the
            deviation, flat from 0 Hz and with no squelch.
        remove_ctcss: Filter out what is below 300 Hz, where CTCSS tones are.
        message_band: The highest frequency in the data, in Hz, for that second output.
        discriminator_rate: That output's sample rate.
    """

    def __init__(
        self,
        samp_rate: float,
        offset: float = 0.0,
        deviation: float = DEVIATION,
        bandwidth: float | None = None,
        deemphasis: float | str = 75e-6,
        squelch_db: float | None = 6.0,
        discriminator: bool = False,
        remove_ctcss: bool = True,
        message_band: float = MESSAGE_BAND,
        discriminator_rate: float = AUDIO_RATE,
    ) -> None:
        lowest = max(_LOWEST_RATE, 2 * positive("deviation", deviation))
        if check_samp_rate(samp_rate) < lowest:
            raise refusal(
                "{samp_rate} is {:g}, but voice with a deviation of {:g} Hz needs at least {:g}",
                samp_rate,
                deviation,
                lowest,
            )
        width = 2 * (deviation + _VOICE) if bandwidth is None else bandwidth
        if deemphasis != LAND_MOBILE:
            deemphasis = check_deemphasis(deemphasis, f"or {LAND_MOBILE!r}, ")
        self._settings = _Settings(
            samp_rate,
            deviation,
            check_bandwidth(width, samp_rate, 4 * SKIRT, _WIDEST),
            bandwidth is None,
            deemphasis,
            check_squelch(squelch_db),
            remove_ctcss,
            within("message_band", message_band, 1e3, _WIDEST / 4) if discriminator else None,
            within("discriminator_rate", discriminator_rate, 4e3, 384e3),
        )
        make_chain = partial(_NarrowbandChain, self._settings)
        super().__init__("nbfm_receiver", make_chain, samp_rate, _BATCH_SECONDS, offset)

    def bandwidth(self) -> float:
        """The channel filter's width at present, in Hz."""
        return self.block.chain.channel.width

    def configure(self, offset: float, squelch_db: float | None) -> None:
        """Changes both on one sample, or neither."""
        check_squelch(squelch_db)
        with self.block.between_calls:
            self.set_offset(offset)
            self.set_squelch_db(squelch_db)

    def set_squelch_db(self, squelch_db: float | None) -> None:
        self._settings.squelch_db = check_squelch(squelch_db)
