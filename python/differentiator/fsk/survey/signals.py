# SPDX-License-Identifier: GPL-3.0-or-later
"""Confirms each rough measurement with the receiver, and groups the bursts by their settings."""

import re
import statistics
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from ...common.arrays import Samples
from ..link import Link, nearest_deviation
from ..packet import Packet
from ..receiver import Receiver
from ..spike import without_spike
from .clock import Rough, measure_roughly
from .regions import Region, find_regions, without_wild_samples

_MOST_SYMBOLS = 4000  # of one region: more would not make its settings any surer
_FEWEST_SYMBOLS, _LEADING_SYMBOLS = 24, 256
_LEAST_SNR_DB = {2: 5, 4: 10}  # a narrow band of noise fits as well as that
_FOUR_LEVEL_GAIN_DB = 2.5  # four levels fit any signal at least as well as two
_MOST_REPEATS, _REPEATED_SHARE = 8, 0.8  # of runs whose length is a multiple of one number
_OVERLAP = 0.05  # of two bursts that cannot both be real
_SAME_RATE, _SAME_DEVIATION = 0.05, 0.3


@dataclass
class Signal:
    """The bursts that one setting of the receiver would take, or a signal that is not FSK.

    Attributes:
        link: As measured, or None if no symbols were found.
        offset: The middle of its carriers, or of its band, in Hz from the input's centre.
        width: Of its band, in Hz.
        first_sample: Where it is first seen.
        source: As the receiver takes it.
    """

    link: Link | None
    offset: float
    width: float
    first_sample: int
    bursts: list[Packet] = field(default_factory=list)
    source: str = "iq"

    def is_near(self, offset: float) -> bool:
        link = self.link
        return abs(offset - self.offset) < (
            link.symbol_rate + 2 * link.deviation if link else self.width
        )

    def takes(self, other: "Signal") -> bool:
        mine, theirs, apart = self.link, other.link, abs(self.offset - other.offset)
        if mine is None or theirs is None:
            return theirs is None and apart < max(self.width, other.width)
        return (
            self.source == other.source
            and abs(theirs.symbol_rate / mine.symbol_rate - 1) < _SAME_RATE
            and abs(theirs.deviation / mine.deviation - 1) < _SAME_DEVIATION
            and apart < 1.5 * mine.max_offset
        )


def survey(
    samples: Samples,
    samp_rate: float,
    symbol_rate: float | None = None,
    deviation: float | None = None,
    levels: int | None = None,
    bt: float | None = 0.5,
) -> list[Signal]:
    """The signals in some complex samples, those with the most energy first.

    What is given is taken to be near the truth, and the rest is measured.
    """
    signals: list[Signal] = []
    samples = without_spike(without_wild_samples(samples))
    regions = find_regions(samples, samp_rate)
    found = [
        _examine(samples, samp_rate, each, symbol_rate, deviation, levels, bt) for each in regions
    ]
    bursts: list[Packet] = []
    in_all_samples = cache(partial(_bursts, samples, samp_rate))  # `_examine` takes only a part
    for each in sorted(found, key=_energy, reverse=True):
        # Wrong settings fit a part of a strong burst too, and its sidelobes are regions.
        known = [(old.link, old.offset) for old in signals if old.link]
        each.bursts = [
            new
            for new in each.bursts
            if not any(new.overlaps(old, _OVERLAP) for old in bursts)
            and not any(new.is_part_of(old) for link in known for old in in_all_samples(*link))
        ]
        if not each.bursts and (each.link or any(old.is_near(each.offset) for old in signals)):
            continue
        bursts += each.bursts
        group = next((signal for signal in signals if signal.takes(each)), None)
        if group is None:
            signals.append(each)
        else:
            group.bursts += each.bursts
    return sorted(map(_settled, signals), key=_energy, reverse=True)


def _energy(signal: Signal) -> float:
    """Against the noise's density: how much of the input its changes of tone explain."""
    return sum(len(_runs(each, signal)) * 10 ** (each.snr_db / 10) for each in signal.bursts)


def _runs(burst: Packet, signal: Signal) -> list[str]:
    """On either side of the centre. A bare carrier, which fits any settings, is only one."""
    assert signal.link
    return re.findall("0+|1+", burst.as_bits()[:: signal.link.levels // 2])


def _examine(
    samples: Samples,
    samp_rate: float,
    region: Region,
    symbol_rate: float | None,
    deviation: float | None,
    levels: int | None,
    bt: float | None,
) -> Signal:
    samples = samples[region.start : region.stop]
    guesses = [measure_roughly(samples, samp_rate, *band) for band in region.bands]
    low, high = region.bands[0]
    nothing = Signal(None, (low + high) / 2, high - low, region.start)

    def received(rough: Rough) -> Signal:
        tried = (_received(samples, samp_rate, rough, n, bt, nothing) for n in _levels(levels))
        return max(tried, key=_merit)

    for rough in sorted(filter(None, guesses), reverse=True):
        rough = rough._replace(
            symbol_rate=symbol_rate or rough.symbol_rate, deviation=deviation or rough.deviation
        )
        best = received(rough)
        if symbol_rate is None and (repeats := repeats_in(best)) > 1:
            slower = received(rough._replace(symbol_rate=rough.symbol_rate / repeats))
            best = slower if slower.link else best
        if best.link:
            return best
    return nothing


def repeats_in(signal: Signal) -> int:
    """How many times each symbol is read, where a harmonic was taken for the symbol rate."""
    if signal.link is None:
        return 1
    runs = [len(run) for each in signal.bursts for run in _runs(each, signal)[1:-1]]
    counts = range(_MOST_REPEATS, 0, -1)
    return next(n for n in counts if sum(k % n == 0 for k in runs) >= _REPEATED_SHARE * len(runs))


def _levels(given: int | None) -> tuple[int, ...]:
    return (2, 4) if given is None else (given,)


def _merit(signal: Signal) -> float:
    if signal.link is None:
        return -1e9
    longest = max(signal.bursts, key=lambda each: len(_runs(each, signal)))
    if signal.link.levels == 2:
        return longest.snr_db
    return -1e6 if _is_smoothed_binary(longest) else longest.snr_db - _FOUR_LEVEL_GAIN_DB


def _is_smoothed_binary(burst: Packet) -> bool:
    """Heavy shaping gives two levels inner ones too, but only beside a change of tone."""
    signs, is_outer = np.array(list(map(int, burst.as_bits()))).reshape(-1, 2).T
    changes = np.convolve(signs[1:] != signs[:-1], [1, 1], "valid")
    inner = [np.sum(is_outer[1:-1][changes == count] == 0) for count in range(3)]
    return inner[0] < 0.1 * np.sum(changes == 0) and inner[2] > 0.8 * np.sum(changes == 2)


def _received(
    samples: Samples, samp_rate: float, rough: Rough, levels: int, bt: float | None, seen: Signal
) -> Signal:
    try:
        link = Link(rough.symbol_rate, rough.deviation, levels, bt)
    except ValueError:  # no FSK signal has such settings
        return seen
    period = samp_rate / link.symbol_rate
    start = max(round(rough.start - _LEADING_SYMBOLS * period), 0)
    samples = samples[start : start + round(_MOST_SYMBOLS * period)]
    bursts = [
        each.moved(seen.first_sample + start)
        for each in _bursts(samples, samp_rate, link, rough.centre)
    ]
    return _settled(replace(seen, link=link, bursts=bursts)) if bursts else seen


def _bursts(samples: Samples, samp_rate: float, link: Link, offset: float) -> list[Packet]:
    try:
        receiver = Receiver(samp_rate, link, offset=offset)
    except ValueError:  # the signal would not fit in the band
        return []
    return [
        each
        for each in receiver.push(samples) + receiver.finish()
        if each.bits >= _FEWEST_SYMBOLS * link.levels // 2
        and each.snr_db > _LEAST_SNR_DB[link.levels]
    ]


def _settled(signal: Signal) -> Signal:
    """With the settings that its bursts measured."""
    if signal.link is None:
        return signal
    carriers = [each.offset + each.carrier_offset for each in signal.bursts]
    rate = statistics.median(each.symbol_rate for each in signal.bursts)
    deviation = statistics.median(each.deviation for each in signal.bursts)
    return replace(
        signal,
        link=replace(signal.link, symbol_rate=rate, deviation=nearest_deviation(deviation, rate)),
        offset=(min(carriers) + max(carriers)) / 2,
        first_sample=round(min(each.first_sample for each in signal.bursts)),
    )
