# SPDX-License-Identifier: GPL-3.0-or-later
"""The pilot-tone stereo decoder."""

import numpy as np
from gnuradio import blocks, filter, gr

from ..arrays import Samples
from ..channel import low_pass
from .audio import AUDIO_RATE, with_deemphasis

MULTIPLEX_RATE = 192_000

_PILOT = 19e3
_DECIMATION = MULTIPLEX_RATE // AUDIO_RATE

# A station gives its pilot 8 to 10% of full deviation.
_STEREO_ABOVE, _MONO_BELOW = 0.04, 0.03

# Nothing is sent between the pilot and the lower sideband, so what is there is noise. At this
# weight the blend's crosstalk stays below the hiss that it removes.
_GUARD_BAND = 21e3
_BLEND_WEIGHT = 10.0
_BLEND_SECONDS = 0.05


class stereo_decoder(gr.hier_block2):
    """From the multiplex at 192 kHz, M + S sin(2p) + pilot sin(p), to M + S and M - S at 48 kHz.

    The subcarrier is the square of the filtered pilot. That needs no oscillator, but it does need
    the sum, the difference and the pilot to arrive on the same sample.
    """

    def __init__(self, deemphasis: float) -> None:
        super().__init__(
            "stereo_decoder",
            gr.io_signature(1, 1, gr.sizeof_float),
            gr.io_signature(2, 2, gr.sizeof_float),
        )
        pilot, noise, delay = self._pilot_and_noise()
        middle, sidebands = self._middle_and_sidebands(deemphasis, delay)

        # S = Im(sidebands * conj(pilot)^2) / |pilot|^2, and it fades as the noise nears the pilot.
        subcarrier, mixer = blocks.multiply_cc(), blocks.multiply_conjugate_cc()
        power, divisor = blocks.complex_to_mag_squared(), blocks.add_ff()
        normalised = blocks.divide_ff()
        self.connect(pilot, (subcarrier, 0))
        self.connect(pilot, (subcarrier, 1))
        self.connect(subcarrier, (mixer, 1))
        self.connect(sidebands, mixer, blocks.complex_to_imag(), normalised)
        self.connect(pilot, power, divisor, (normalised, 1))
        self.connect(noise, blocks.add_const_ff(1e-12), (divisor, 1))

        self._has_pilot = blocks.threshold_ff(_MONO_BELOW**2, _STEREO_ABOVE**2)
        side = blocks.multiply_ff()
        self.connect(normalised, side)
        self.connect(power, self._has_pilot, (side, 1))
        for port, matrix in enumerate([blocks.add_ff(), blocks.sub_ff()]):
            self.connect(middle, matrix, (self, port))
            self.connect(side, (matrix, 1))

    def is_stereo(self) -> bool:
        return bool(self._has_pilot.last_state())

    def _pilot_and_noise(self) -> tuple[gr.basic_block, gr.basic_block, int]:
        """The complex pilot, the weighted noise power, and the pilot's delay in input samples."""
        # The narrow filters run at the audio rate, behind one that only stops aliases.
        wide_taps = low_pass(MULTIPLEX_RATE, 3e3, AUDIO_RATE - 3e3)
        wide = filter.fir_filter_fcc(_DECIMATION, _shifted(2 * wide_taps, _PILOT / MULTIPLEX_RATE))
        pilot_taps = low_pass(AUDIO_RATE, 10, 400, attenuation_db=60)
        pilot = filter.fir_filter_ccc(1, _shifted(pilot_taps, _PILOT / AUDIO_RATE))
        self.connect(self, wide, pilot)

        guard_taps = _shifted(low_pass(AUDIO_RATE, 0, 1.9e3), _GUARD_BAND / AUDIO_RATE)
        window = round(_BLEND_SECONDS * AUDIO_RATE)
        noise = blocks.moving_average_ff(window, _BLEND_WEIGHT / window)
        self.connect(
            wide, filter.fir_filter_ccc(1, guard_taps), blocks.complex_to_mag_squared(), noise
        )
        return pilot, noise, len(wide_taps) // 2 + _DECIMATION * (len(pilot_taps) // 2)

    def _middle_and_sidebands(
        self, deemphasis: float, delay: int
    ) -> tuple[gr.basic_block, gr.basic_block]:
        """M, and S on its complex subcarrier, both de-emphasised and `delay` input samples late."""
        band_taps = low_pass(MULTIPLEX_RATE, 14.8e3, 16.6e3)
        taps, centre = with_deemphasis(band_taps, deemphasis, MULTIPLEX_RATE), len(band_taps) // 2
        cycles = 2 * _PILOT / MULTIPLEX_RATE
        # FM noise rises with frequency, so the lower sideband is the cleaner one. Adding the taps'
        # derivative tilts the gain towards it, and the two gains still sum to 2.
        tilted = taps + 1j * np.gradient(taps) / (2 * np.pi * cycles)

        aligned = blocks.delay(gr.sizeof_float, delay - centre)
        middle = filter.fir_filter_fff(_DECIMATION, taps)
        sidebands = filter.fir_filter_fcc(_DECIMATION, _shifted(2 * tilted, cycles, centre))
        self.connect(self, aligned, middle)
        self.connect(aligned, sidebands)
        return middle, sidebands


def _shifted(taps: Samples, cycles: float, delay: int | None = None) -> list[complex]:
    """Moves a low-pass filter up by `cycles` per sample, keeping its delay: by default, half."""
    centre = len(taps) // 2 if delay is None else delay
    return (taps * np.exp(2j * np.pi * cycles * (np.arange(len(taps)) - centre))).tolist()
