# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver reports of a packet."""

from dataclasses import dataclass, field, replace

from ..common.arrays import Samples


@dataclass(frozen=True)
class Packet:
    """A packet, a burst, or a piece of a long signal.

    Attributes:
        payload: What follows the sync word, as it was sent, most significant bit first.
        bits: How many of the payload's bits were received. Zeros fill the last byte.
        first_sample: Where the sync word, or else the first symbol, starts in the input.
        last_sample: Where the last symbol ends.
        snr_db: Es/N0: the signal against the noise in a band as wide as the symbol rate.
        carrier_offset: In Hz from where the receiver is tuned.
        symbol_rate: As measured, by the input's clock.
        deviation: As measured, in Hz.
        sync_errors: How many of the word's bits were wrong.
        cut_off: The signal or the input ended before the length was reached, so the payload's end
            is noise.
        continues: The next packet has the bits that follow, with none lost.
        offset: Where the receiver is tuned, in Hz from the input's centre.
        frequency: That on the air, in Hz. None unless the input's centre is known.
        time_ns: Of `first_sample`, in nanoseconds by the input's rx_time tag, or None.
        inverted: It came with its tones the other way up, and has been turned upright.
        soft: The log-likelihood ratio of each bit, if they were asked for. A positive one is a 1.
        level: In a discriminator's audio, how far the outer tones are from `centre`, in the
            audio's own units. `deviation` and `carrier_offset` are then 0. Otherwise it is None.
        centre: Midway between the tones, in the same way.
    """

    payload: bytes
    bits: int
    first_sample: float
    last_sample: float
    snr_db: float
    carrier_offset: float
    symbol_rate: float
    deviation: float
    sync_errors: int = 0
    cut_off: bool = False
    continues: bool = False
    offset: float = 0.0
    frequency: float | None = None
    time_ns: int | None = None
    inverted: bool = False
    soft: Samples | None = field(default=None, compare=False)
    level: float | None = None
    centre: float | None = None

    def as_bits(self) -> str:
        """The payload's bits, as text."""
        return f"{int.from_bytes(self.payload, 'big'):0{8 * len(self.payload)}b}"[: self.bits]

    def moved(self, samples: int) -> "Packet":
        first, last = self.first_sample + samples, self.last_sample + samples
        return replace(self, first_sample=first, last_sample=last)

    def overlaps(self, other: "Packet", share: float = 0.5) -> bool:
        """Whether that share of the shorter one lies within the other, in time and in frequency."""
        both = self, other
        shared = min(each.last_sample for each in both) - max(each.first_sample for each in both)
        shorter = min(each.last_sample - each.first_sample for each in both)
        apart = abs(self.offset + self.carrier_offset - other.offset - other.carrier_offset)
        reach = max(each.deviation + each.symbol_rate / 2 for each in both)
        return shared > share * shorter and apart < 1.5 * reach

    def is_part_of(self, other: "Packet") -> bool:
        """Whether it has under half the power of one that it overlaps, as one of its tones has."""
        own, whole = (each.symbol_rate * 10 ** (each.snr_db / 10) for each in (self, other))
        return self.overlaps(other) and whole > 2 * own
