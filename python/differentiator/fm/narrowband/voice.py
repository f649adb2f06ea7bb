# SPDX-License-Identifier: GPL-3.0-or-later
"""From a narrowband discriminator's output to voice."""

import math

from scipy import signal

from ...chain.filters import Recursive
from ...chain.timing import Advance, Aligner
from ...common.arrays import Samples
from ..audio import AUDIO_RATE, LONGEST_DEEMPHASIS, Centring

LAND_MOBILE = "land-mobile"

# CTCSS tones go on to 254 Hz, but no filter can stop those and keep the voice whole.
_HIGHEST_TONE, _LOWEST_VOICE = 205.0, 300.0
_MID_VOICE = 1.3e3
_TONE_REJECTION_DB = 60.0
_RIPPLE_DB = 0.04


class VoiceDecoder:
    """Gates the audio, and removes its offset, its pre-emphasis and any CTCSS tone."""

    def __init__(self, deemphasis: float | str, remove_ctcss: bool) -> None:
        sections = [_deemphasis_section(deemphasis)]
        if remove_ctcss:
            limits = _RIPPLE_DB, _TONE_REJECTION_DB
            order, edge = signal.ellipord(_LOWEST_VOICE, _HIGHEST_TONE, *limits, fs=AUDIO_RATE)
            sections.extend(signal.ellip(order, *limits, edge, "high", output="sos", fs=AUDIO_RATE))
        self._centring, self._shaping = Centring(), Recursive(sections)
        # Their delay depends on the frequency. What they have in the middle of the voice is undone.
        delays = (
            signal.group_delay((each[:3], each[3:]), [_MID_VOICE], fs=AUDIO_RATE)[1]
            for each in sections
        )
        delay = round(sum(float(each[0]) for each in delays))
        self._advance, self._with_gate = Advance(delay), Aligner(2)
        self.lookahead = delay / AUDIO_RATE

    def __call__(self, audio: Samples, gate: Samples) -> Samples:
        # The first gate keeps noise from ringing in the filters, and the second silences them.
        shaped = self._advance(self._shaping(self._centring(audio, gate)))
        shaped, gate = self._with_gate(shaped, gate)
        return gate * shaped


def _deemphasis_section(deemphasis: float | str) -> list[float]:
    if isinstance(deemphasis, str):
        # 6 dB an octave right across the voice: the corner is at 80 Hz, and 1 kHz is unchanged.
        seconds = LONGEST_DEEMPHASIS
        gain = abs(1 + 2j * math.pi * 1e3 * seconds)
    else:
        seconds, gain = deemphasis, 1.0
    if seconds == 0:
        return [1, 0, 0, 1, 0, 0]
    pole = math.exp(-1 / (seconds * AUDIO_RATE))
    # A sampled pole falls off too slowly, by (w^2) / 24. This zero makes that good.
    late = (1 - math.sqrt(2 / 3)) / 2
    return [gain * (1 - pole) * (1 - late), gain * (1 - pole) * late, 0, 1, -pole, 0]
