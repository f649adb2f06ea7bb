# SPDX-License-Identifier: GPL-3.0-or-later
"""The narrowband receiver."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...chain.block import Output
from ...chain.filters import Resampler
from ...chain.limits import check_bandwidth, check_samp_rate
from ...chain.timing import Aligner, Ramp
from ...chain.tuner import Tuner
from ...common.arrays import Samples
from ...common.checks import positive
from ...common.messages import refusal
from ..audio import AUDIO_RATE, check_deemphasis
from ..block import ReceiverBlock
from ..discriminators import TrackingFilter, discriminator
from .afc import FRAME_SECONDS, FURTHEST, SKIRT, FrequencyControl
from .channel_filter import WideFilter
from .dc_spike import SpikeDetector
from .squelch import Squelch, check_squelch
from .voice import LAND_MOBILE, VoiceDecoder

DEVIATION = 5e3

_VOICE, _ABOVE_VOICE = 3.5e3, 5e3  # the audio filter's edges, in Hz
_WEAK_VOICE = 2.55e3  # for a cut at 3 kHz: above that, a weak signal has more noise than speech
_LOWEST_RATE = 12e3
_WIDEST = 300e3
_BATCH_SECONDS = 2e-3


@dataclass
class _Settings:
    samp_rate: float
    deviation: float
    bandwidth: float
    adapts_width: bool
    deemphasis: float | str
    squelch_db: float | None
    discriminator: bool
    remove_ctcss: bool


class _Demodulator:
    """The frequency at 48 kHz, where 1 is the deviation. It is flat up to `passband`."""

    def __init__(self, rate: float, deviation: float, passband: float, stopband: float) -> None:
        self._discriminator = discriminator(rate, _ABOVE_VOICE, deviation)
        self._resampler = Resampler(rate, AUDIO_RATE, passband, stopband, np.float32)
        self._with_shift, self._deviation = Aligner(2), np.float32(deviation)
        self.lookahead = self._discriminator.lookahead + self._resampler.lookahead

    def __call__(self, carrier: Samples, shift: Samples) -> Samples:
        frequency, shift = self._with_shift(self._discriminator(carrier), shift)
        return self._resampler(frequency + shift / self._deviation)


class _NarrowbandChain:
    """Tuner, channel filter, weak-signal filter, discriminator, squelch, voice decoder."""

    def __init__(self, settings: _Settings) -> None:
        self._settings, width = settings, min(settings.bandwidth, settings.samp_rate)
        self._rate = rate = 24e3 * math.ceil(1.4 * width / 24e3)
        self._edge = width / 2 + SKIRT
        reach = self._edge + FURTHEST
        self._tuner = Tuner(settings.samp_rate, reach, 2 * rate - reach, 2 * rate)
        self._afc = FrequencyControl(2 * rate, width)
        self._wide_filter = WideFilter(2 * rate, width) if settings.adapts_width else None
        self._tracking = TrackingFilter(rate, _WEAK_VOICE)
        self._to_audio = _Demodulator(rate, settings.deviation, _VOICE, _ABOVE_VOICE)
        # The weak-signal filter keeps only the voice band, and so data has to go round it.
        self._to_port = None
        if settings.discriminator:
            self._to_port = _Demodulator(rate, settings.deviation, _ABOVE_VOICE, 19e3)
        self._squelch = Squelch(rate, width)
        self._gate, self._with_gate = Ramp(round(FRAME_SECONDS * AUDIO_RATE)), Aligner(2)
        self._voice = VoiceDecoder(settings.deemphasis, settings.remove_ctcss)

        to_carrier = self._tuner.lookahead + self._afc.lookahead
        to_gate = max(self._tracking.lookahead + self._to_audio.lookahead, self._squelch.lookahead)
        self.outputs = [Output(AUDIO_RATE, to_carrier + to_gate + self._voice.lookahead)]
        if self._to_port:
            self.outputs.append(Output(AUDIO_RATE, to_carrier + self._to_port.lookahead))

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)
        self._spike = SpikeDetector(self._rate, offset, self._edge)

    def __call__(self, samples: Samples) -> list[Samples]:
        carrier, shift, moved, unmoved = self._afc(self._tuner(samples))
        gate = self._gate(self._squelch(carrier, self._spike(unmoved), self._settings.squelch_db))
        if self._wide_filter:
            carrier = self._wide_filter(carrier, moved)
        audio, gate = self._with_gate(self._to_audio(self._tracking(carrier), shift), gate)
        voice = self._voice(audio, gate)
        return [voice, self._to_port(carrier, shift)] if self._to_port else [voice]


class nbfm_receiver(ReceiverBlock[_NarrowbandChain]):
    """Narrowband FM to voice at 48 kHz. It follows a carrier that is up to 6 kHz off.

    Args:
        samp_rate: Of the input, in Hz: 12 kS/s or more.
        offset: Where the carrier is, in Hz from the input's centre.
        deviation: In Hz. It gives an output of 1, before de-emphasis.
        bandwidth: The channel filter's full width in Hz. By default it is Carson's rule, and
            a little more while the signal is strong and has no neighbour.
        deemphasis: In seconds; 0 for none; or "land-mobile" for 6 dB an octave across the voice,
            with a gain of 1 at 1 kHz.
        squelch_db: The carrier-to-noise ratio in the channel that opens the squelch, or None to
            keep it open.
        discriminator: Add a second output at 48 kHz, for data decoders: the frequency, divided
            by the deviation, with no squelch or de-emphasis.
        remove_ctcss: Filter out what is below 300 Hz, where CTCSS tones are.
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
            discriminator,
            remove_ctcss,
        )
        make_chain = partial(_NarrowbandChain, self._settings)
        super().__init__("nbfm_receiver", make_chain, samp_rate, _BATCH_SECONDS, offset)

    def set_squelch_db(self, squelch_db: float | None) -> None:
        self._settings.squelch_db = check_squelch(squelch_db)
