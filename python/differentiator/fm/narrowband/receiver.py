# SPDX-License-Identifier: GPL-3.0-or-later
"""The narrowband receiver."""

import math
from dataclasses import dataclass

import numpy as np

from ...chain.filters import Part, Series
from ...chain.limits import check_bandwidth
from ...chain.processor import Output
from ...chain.timing import Aligner, Ramp
from ...chain.tuner import Tuner
from ...common.arrays import Samples
from ...common.checks import positive, within
from ...common.messages import refusal
from ..audio import AUDIO_RATE, check_deemphasis
from ..block import TunedBlock
from ..channel import ChannelSettings
from ..discriminators import WIDEST_BAND, TrackingFilter
from ..plans import NARROW_LIMITS, VOICE_BAND, ChannelPlan, carson_width, narrowband_plan
from ..quality import FRAME_SECONDS
from .demodulator import Demodulator
from .squelch import Squelch, check_squelch
from .voice import LAND_MOBILE, VoiceDecoder

DEVIATION = 5e3
MESSAGE_BAND = 6e3  # enough for 9600 baud

_ABOVE_VOICE = 5e3  # the audio filter's stopband, in Hz
_WEAK_VOICE = 2.55e3  # for a cut at 3 kHz: above that, a weak signal has more noise than speech
_LOWEST_RATE, _RATE_STEP = 12e3, 24e3
_RATE_OVER_WIDTH, _RATE_OVER_WIDEST = 1.4, 1.08  # room for the usual and the widest filter's skirts
_FULLEST_BAND = 0.45  # of the discriminator output's rate
_STOPBAND_OVER_BAND = 1.3  # a discriminator's noise is worst just above the message band
_BATCH_SECONDS = 2e-3
_CHANGEABLE = "offset", "bandwidth", "squelch_db"


@dataclass(frozen=True)
class _Settings(ChannelSettings):
    deemphasis: float | str
    squelch_db: float | None
    remove_ctcss: bool
    message_band: float | None  # of the discriminator output, if there is one
    discriminator_rate: float
    deviation: float
    afc: bool
    weak_signal_filter: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        lowest = max(_LOWEST_RATE, 2 * positive("deviation", self.deviation))
        if self.samp_rate < lowest:
            raise refusal(
                "{samp_rate} is {:g}, but voice with a deviation of {:g} Hz needs at least {:g}",
                self.samp_rate,
                self.deviation,
                lowest,
            )
        if self.deemphasis != LAND_MOBILE:
            check_deemphasis(self.deemphasis, f"or {LAND_MOBILE!r}, ")
        width = carson_width(self.deviation) if self.bandwidth is None else self.bandwidth
        check_bandwidth(width, self.samp_rate, *NARROW_LIMITS)
        check_squelch(self.squelch_db)
        if self.message_band is not None:
            within("message_band", self.message_band, 1e3, NARROW_LIMITS[1] / 4)
        within("discriminator_rate", self.discriminator_rate, 4e3, 384e3)

    def plan(self, data_band: float | None = None) -> ChannelPlan:
        return narrowband_plan(self.bandwidth, self.deviation, self.samp_rate, self.afc, data_band)

    @property
    def width(self) -> float:
        """The channel's."""
        return min(self.bandwidth or carson_width(self.deviation), self.samp_rate)


class _NarrowbandChain:
    """Blanker, tuner, demodulator, squelch and voice decoder."""

    input_type: type = np.complex64

    def __init__(self, settings: _Settings) -> None:
        self.settings, data_band = settings, settings.message_band
        self._plan, widest = settings.plan(), settings.plan(data_band)
        lowest = max(
            _RATE_OVER_WIDTH * settings.width,
            _RATE_OVER_WIDEST * widest.widest,
            (data_band or 0) / WIDEST_BAND,
        )
        rate = _RATE_STEP * math.ceil(lowest / _RATE_STEP)  # of the discriminators
        reach = max(self._plan.reach, widest.reach)
        self._tuner = Tuner(
            settings.samp_rate, reach, 2 * rate - reach, 2 * rate, blanks=settings.blank_impulses
        )
        to_tuned = self._tuner.lookahead

        def demodulator(
            plan: ChannelPlan, tracking: Part, band: tuple[float, float], new_rate: float
        ) -> Demodulator:
            tracking = tracking if settings.weak_signal_filter else Series()
            return Demodulator(rate, plan, settings.afc, tracking, band, new_rate)

        band = VOICE_BAND, _ABOVE_VOICE
        self._audio = demodulator(self._plan, TrackingFilter(rate, _WEAK_VOICE), band, AUDIO_RATE)
        self._squelch = Squelch(settings.width)
        self._gate, self._with_gate = Ramp(round(FRAME_SECONDS * AUDIO_RATE)), Aligner(2)
        self._voice = VoiceDecoder(settings.deemphasis, settings.remove_ctcss)
        to_gate = max(
            self._audio.lookahead, self._audio.channel.lookahead + self._squelch.lookahead
        )
        self.outputs = [Output(AUDIO_RATE, to_tuned + to_gate + self._voice.lookahead)]

        self._data = None
        if data_band:
            new_rate = settings.discriminator_rate
            passband = min(data_band, _FULLEST_BAND * new_rate)
            band = passband, min(_STOPBAND_OVER_BAND * passband, min(rate, new_rate) - passband)
            tracking = TrackingFilter(rate, data_band, for_data=True)
            self._data = demodulator(widest, tracking, band, new_rate)
            self.outputs.append(Output(new_rate, to_tuned + self._data.lookahead))

    def tune(self, offset: float) -> None:
        self._tuner.set_offset(offset)
        for each in filter(None, [self._audio, self._data]):
            each.channel.expect_spike(-offset, self.settings.remove_dc)

    def __call__(self, samples: Samples) -> list[Samples]:
        samples = self._tuner(samples)
        audio = self._audio(samples)
        is_open = self._squelch(self._audio.channel.readings, self.settings.squelch_db)
        voice = self._voice(*self._with_gate(audio, self._gate(is_open)))
        return [voice, self._data(samples)] if self._data else [voice]

    def status(self) -> dict[str, float | bool]:
        data = {"data_offset": self._data.afc.usual_offset} if self._data else {}
        return data | {
            "carrier_to_noise_db": self._squelch.carrier_to_noise_db(),
            "carrier_offset": self._audio.afc.offset,
            "bandwidth": self._audio.channel.width,
            "squelch_open": bool(self._squelch.is_open),
        }


class nbfm_receiver(TunedBlock):
    """Narrowband FM to voice at 48 kHz. It follows a carrier that is up to 6 kHz off.

    The port "command" takes `freq`, `offset`, `bandwidth` and `squelch_db`, and "status" gives a
    dictionary five times a second.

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
        afc: Follow a carrier that is off frequency, where that helps.
        remove_dc: Subtract a radio's DC spike where that helps.
        weak_signal_filter: Remove most of the clicks below the FM threshold.
        blank_impulses: Remove impulses, and level steps in the gain.
        frequency: The input's centre on the air, in Hz, if it has no rx_freq tags.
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
        afc: bool = True,
        remove_dc: bool = True,
        weak_signal_filter: bool = True,
        blank_impulses: bool = True,
        frequency: float | None = None,
    ) -> None:
        channel = samp_rate, offset, bandwidth, remove_dc, blank_impulses
        voice = deemphasis, squelch_db, remove_ctcss
        data = message_band if discriminator else None, discriminator_rate
        settings = _Settings(*channel, *voice, *data, deviation, afc, weak_signal_filter)
        super().__init__(
            "nbfm_receiver", _NarrowbandChain, settings, _CHANGEABLE, _BATCH_SECONDS, frequency
        )

    def set_squelch_db(self, squelch_db: float | None) -> None:
        self.configure(squelch_db=squelch_db)
