# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two ends of a link have to agree on."""

import warnings
from dataclasses import dataclass

from ...common.checks import positive, whole_number
from ...common.messages import refusal

LONGEST_PAYLOAD = 255
SPREADING_FACTORS = range(5, 13)

# What Semtech's radios offer: fractions of 500 kHz below 1 GHz, and of 1,625 kHz at 2.4 GHz.
BANDWIDTHS = [500e3 / divisor for divisor in (64, 48, 32, 24, 16, 12, 8, 4, 2, 1)]
BANDWIDTHS += [1625e3 / divisor for divisor in (8, 4, 2, 1)]

# The receiver works at this many samples a chip.
OVERSAMPLING = 2
DOWN_CHIRPS = 2.25

_MOST_SAMPLES_A_CHIP = 150_000  # the channel filter grows with it
_LDRO_ABOVE_SECONDS = 16e-3
_LDRO_WORDS = {"auto": None, "on": True, "off": False}


@dataclass(frozen=True)
class Settings:
    """A LoRa link.

    Attributes:
        sf: Spreading factor, 5 to 12. SF5 and SF6 are those of the SX126x.
        bandwidth: In Hz. A data sheet's rounded figure, such as 7.8e3, stands for the true one.
        cr: The coding rate's denominator, 5 to 8. A receiver reads it from an explicit header.
        crc: Whether the payload has a CRC. A receiver reads this too from an explicit header.
        implicit_length: The payload's bytes in a link without headers; None for explicit ones.
        ldro: Low-data-rate optimisation: "on", "off", or "auto" for symbols over 16 ms.
        sync_word: One byte, or the two of an SX126x, or "any" in a receiver. A nibble of 8 or more
            is also accepted as a negative shift.
        invert_iq: As LoRaWAN downlinks do.
    """

    sf: int = 7
    bandwidth: float = 125e3
    cr: int = 5
    crc: bool = True
    implicit_length: int | None = None
    ldro: str | bool = "auto"
    sync_word: int | str = 0x12
    invert_iq: bool = False

    def __post_init__(self) -> None:
        if self.ldro not in (*_LDRO_WORDS, True, False):
            raise refusal("{ldro} {!r} is unknown; use 'auto', 'on' or 'off'", self.ldro)
        checked = vars(self)
        checked["sf"] = whole_number("sf", self.sf, SPREADING_FACTORS[0], SPREADING_FACTORS[-1])
        checked["cr"] = whole_number("cr", self.cr, 5, 8)
        checked["bandwidth"] = _true_bandwidth(positive("bandwidth", self.bandwidth))
        if self.implicit_length is not None:
            length = whole_number("implicit_length", self.implicit_length, 1, LONGEST_PAYLOAD)
            checked["implicit_length"] = length
        if self.sync_word != "any":
            checked["sync_word"] = _sync_byte(self.sync_word)

    @property
    def chips(self) -> int:
        """In each symbol."""
        return 1 << self.sf

    @property
    def symbol_seconds(self) -> float:
        return self.chips / self.bandwidth

    @property
    def extra_chirps(self) -> int:
        """SF5 and SF6 have two more, after the down-chirps."""
        return 2 if self.sf < 7 else 0

    @property
    def data_time(self) -> float:
        """From the first down-chirp to the first symbol of data, in symbols."""
        return DOWN_CHIRPS + self.extra_chirps

    @property
    def starts_narrow(self) -> bool:
        """Whether the first block's symbols carry two bits fewer than they could."""
        return self.sf >= 7

    @property
    def ldro_choices(self) -> list[bool]:
        """What to use, and then what to try if that fails: real radios break the rule both ways."""
        chosen = _LDRO_WORDS[self.ldro] if isinstance(self.ldro, str) else self.ldro
        by_rule = self.symbol_seconds > _LDRO_ABOVE_SECONDS
        return [by_rule, not by_rule] if chosen is None else [chosen]

    def check_samp_rate(self, samp_rate: float) -> None:
        if positive("samp_rate", samp_rate) > _MOST_SAMPLES_A_CHIP * self.bandwidth:
            raise refusal(
                "{bandwidth} is {:.10g} Hz, but a {samp_rate} of {:.10g} needs at least {:.10g}; "
                "give it in Hz, such as 125e3",
                self.bandwidth,
                samp_rate,
                samp_rate / _MOST_SAMPLES_A_CHIP,
            )
        if samp_rate < self.bandwidth * (1 - 1e-4):
            raise refusal(
                "{samp_rate} is {:.10g}, but a bandwidth of {:.10g} needs at least {:.10g}",
                samp_rate,
                self.bandwidth,
                self.bandwidth,
            )


def _true_bandwidth(given: float) -> float:
    """Rounded to three or four figures, it would be a clock error of hundreds of ppm."""
    for true in BANDWIDTHS:
        if (
            1e-9 < abs(given / true - 1) < 2e-3
            and given == float(f"{given:.4g}")
            and true != float(f"{true:.3g}")
        ):
            warnings.warn(f"bandwidth {given:g} Hz is taken as LoRa's {true:.7g} Hz", stacklevel=4)
            return true
    return given


def _sync_byte(given: int | str) -> int:
    word = whole_number("sync_word", _as_number(given), 0, 0xFFFF)
    if word <= 0xFF:
        return word
    if word & 0x0F0F != 0x0404:
        raise refusal(
            "{sync_word} is {:#06x}; give one byte, such as 0x34, or the SX126x's two, in which a "
            "4 follows each digit: 0x3444",
            word,
        )
    return word >> 8 & 0xF0 | word >> 4 & 0x0F


def _as_number(sync_word: int | str) -> int:
    try:
        return int(sync_word, 0) if isinstance(sync_word, str) else sync_word
    except ValueError:
        raise refusal(
            "{sync_word} is {!r}; give a byte, such as 0x12, or 'any'", sync_word
        ) from None
