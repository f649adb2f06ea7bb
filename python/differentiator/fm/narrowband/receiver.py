# SPDX-License-Identifier: GPL-3.0-or-later
"""The narrowband receiver."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...chain.block import Output
from ...chain.filters import ATTENUATION_DB, Resampler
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
from ..discriminators import WIDEST_BAND, TrackingFilter, discriminator
from .afc import FRAME_SECONDS, FURTHEST, SKIRT, FrequencyControl, halving_filter
from .spike_detector import SpikeDetector
from .squelch import Squelch, check_squelch
from .voice import LAND_MOBILE, VoiceDecoder

DEVIATION = 5e3
MESSAGE_BAND = 6e3  # enough for 9600 baud

_VOICE, _ABOVE_VOICE = 3.5e3, 5e3  # the audio filter's edges, in Hz
_WEAK_VOICE = 2.55e3  # for a cut at 3 kHz: above that, a weak signal has more noise than speech
_LOWEST_RATE, _RATE_STEP = 12e3, 24e3
_WIDEST = 300e3
_OVER_CARSON = 1.3  # takes in one more pair of sidebands, which a strong signal shows the lack of
_WIDTH_STEP = 0.85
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

    def widths(self) -> list[float]:
        """What the channel filter may choose from, widest first."""
        if not self.adapts_width:
            return [min(self.bandwidth, self.samp_rate)]
        for_data = 2 * (self.deviation + (self.message_band or 0))
        widest = min(max(_OVER_CARSON * self.bandwidth, for_data), _OVER_CARSON * self.samp_rate)
        return _widths_from(widest)


def _widths_from(widest: float) -> list[float]:
    count = math.ceil(math.log(2 * _VOICE / widest, _WIDTH_STEP))
    return np.geomspace(widest, 2 * _VOICE, count + 1).tolist()


class _Demodulator:
    """The weak-signal filter and the discriminator. It gives 1 at the deviation."""

    def __init__(
        self, rate: float, deviation: float, weak_band: float, band: tuple[float, float], new_rate: float
    ) -> None:
        """`band` has the edges of the output's passband and stopband."""
        self._tracking = TrackingFilter(rate, weak_band)
        self._discriminator = discriminator(rate, max(band[0], _ABOVE_VOICE), deviation)
        self._resampler = Resampler(rate, new_rate, *band, np.float32)
        self._with_shift, self._deviation = Aligner(2), np.float32(deviation)
        parts = self._tracking, self._discriminator, self._resampler
        self.lookahead = sum(part.lookahead for part in parts)

    def __call__(self, carrier: Samples, shift: Samples) -> Samples:
        frequency, shift = self._with_shift(self._discriminator(self._tracking(carrier)), shift)
        return self._resampler(frequency + shift / self._deviation)


class _NarrowbandChain:
    """Tuner, spike remover, frequency control, channel filter, demodulator, voice decoder."""

    def __init__(self, settings: _Settings) -> None:
        self._settings, widths, data_band = settings, settings.widths(), settings.message_band
        width = min(settings.bandwidth, settings.samp_rate)
        lowest_rate = max(1.4 * width, 1.08 * widths[0], (data_band or 0) / WIDEST_BAND)
        rate = _RATE_STEP * math.ceil(lowest_rate / _RATE_STEP)
        reach = max(width / 2 + SKIRT + FURTHEST, widths[0] / 2 + SKIRT)
        self._tuner = Tuner(settings.samp_rate, reach, 2 * rate - reach, 2 * rate)
        self._afc = FrequencyControl(2 * rate, width)
        self._widest = halving_filter(2 * rate, widths[0])
        self.channel = ChannelFilter(rate, widths, width, SKIRT, ATTENUATION_DB)
        self._spike_detector, self._squelch = SpikeDetector(2 * rate, width), Squelch(2 * rate, width)
        self._gate, self._with_gate = Ramp(round(FRAME_SECONDS * AUDIO_RATE)), Aligner(2)
        demodulator = partial(_Demodulator, rate, settings.deviation)
        self._to_audio = demodulator(_WEAK_VOICE, (_VOICE, _ABOVE_VOICE), AUDIO_RATE)
        self._voice = VoiceDecoder(settings.deemphasis, settings.remove_ctcss)

        to_carrier = self._widest.lookahead + self.channel.lookahead
        to_gate = max(to_carrier + self._to_audio.lookahead, self._squelch.lookahead)
        self.outputs = [Output(AUDIO_RATE, self._tuner.lookahead + to_gate + self._voice.lookahead)]
        self._to_data = None
        if data_band:
            data_rate = settings.discriminator_rate
            passband = min(data_band, 0.45 * data_rate)
            band = passband, min(rate, data_rate) - passband
            self._to_data = demodulator(data_band, band, data_rate)
            to_data = self._tuner.lookahead + to_carrier + self._to_data.lookahead
            self.outputs.append(Output(data_rate, to_data))

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)
        self._spike_detector.tune(offset)
        rate, width = self._tuner.rate, self._settings.bandwidth
        channel = ChannelFilter(rate, _widths_from(rate), width, SKIRT, ATTENUATION_DB)
        self._spike = SpikeRemover(rate, offset, width / 2, channel)

    def __call__(self, samples: Samples) -> list[Samples]:
        samples = self._tuner(samples)
        tuned = self._afc(self._spike(samples))
        carrier = self.channel(self._widest(tuned.samples))
        is_open = self._squelch(tuned, self._spike_detector(samples), self._settings.squelch_db)
        audio, gate = self._with_gate(self._to_audio(carrier, tuned.shift), self._gate(is_open))
        voice = self._voice(audio, gate)
        return [voice, self._to_data(carrier, tuned.shift)] if self._to_data else [voice]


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

    def set_squelch_db(self, squelch_db: float | None) -> None:
        self._settings.squelch_db = check_squelch(squelch_db)
