# SPDX-License-Identifier: GPL-3.0-or-later
"""A squelch that needs no setting for the radio's gain."""

import math

from gnuradio import blocks, filter, gr

_HYSTERESIS_DB = 3.0


class carrier_detector(gr.hier_block2):
    """Gives 1 while the carrier-to-noise ratio is above a threshold, and otherwise 0.

    FM has a steady envelope and noise does not: mean(|x|^2)^2 / mean(|x|^4) is 1 for a clean
    carrier and 1/2 for noise, whatever their level. The means are over `window` samples.
    """

    def __init__(self, squelch_db: float | None, window: int) -> None:
        super().__init__(
            "carrier_detector",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(1, 1, gr.sizeof_float),
        )

        # Not the stock moving average, whose running sum is slow to forget a strong signal.
        def mean() -> filter.fir_filter_fff:
            return filter.fir_filter_fff(1, [1 / window] * window)

        def square(signal: gr.basic_block) -> blocks.multiply_ff:
            product = blocks.multiply_ff()
            self.connect(signal, (product, 0))
            self.connect(signal, (product, 1))
            return product

        power, mean_power, ratio = blocks.complex_to_mag_squared(), mean(), blocks.divide_ff()
        self._threshold = blocks.threshold_ff(0, 0)
        self.connect(self, power, mean_power)
        self.connect(square(mean_power), ratio, self._threshold, self)
        self.connect(square(power), mean(), blocks.add_const_ff(1e-37), (ratio, 1))
        self.set_squelch_db(squelch_db)

    def set_squelch_db(self, squelch_db: float | None) -> None:
        if squelch_db is None:
            closes = opens = -1.0
        elif 0 <= squelch_db <= 40:
            closes, opens = _steadiness(squelch_db - _HYSTERESIS_DB), _steadiness(squelch_db)
        else:
            raise ValueError(
                f"squelch_db is {squelch_db:g}; it is a carrier-to-noise ratio, not a level, so "
                "use 0 to 40, or turn it off"
            )
        self._threshold.set_lo(closes)
        self._threshold.set_hi(opens)


def _steadiness(ratio_db: float) -> float:
    ratio = math.pow(10, ratio_db / 10)
    return (ratio + 1) ** 2 / (ratio**2 + 4 * ratio + 2)
