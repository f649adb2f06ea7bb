# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator info"""

import argparse
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...common.arrays import Samples
from ...common.text import one_line
from ...common.times import as_datetime
from ...common.units import written
from ...recordings import Recording, Tuning
from ..messages import origin
from ..options import add_recording_options, recording_arguments
from ..running import progress_bar

_PIECE = 1 << 17
_RETUNES_SHOWN = 10


@dataclass
class _Totals:
    """Over every sample."""

    seconds: float = 0.0
    mean_sum: complex = 0j
    energy: float = 0.0
    peak: float = 0.0
    clipped: int = 0
    retunes: int = 0
    first_retunes: list[tuple[int, Tuning]] = field(default_factory=list)

    def add(self, samples: Samples, highest: float) -> None:
        exact = samples.astype(complex)
        power = exact.real**2 + exact.imag**2
        self.mean_sum += exact.sum()
        self.energy += power.sum()
        self.peak = max(self.peak, power.max(initial=0))
        parts = samples.view(np.float32)
        at_limit = (parts >= np.float32(highest * (1 - 1e-7))) | (parts <= -1 + 1e-7)
        self.clipped += int(np.count_nonzero(at_limit[0::2] | at_limit[1::2]))


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("info", help="describe a recording, and measure its level")
    parser.set_defaults(run=run)
    add_recording_options(parser)


def run(options: argparse.Namespace) -> None:
    with Recording(**recording_arguments(options)) as recording:
        start, totals = recording.tuning, _read_through(recording)
    count, rate = recording.position, recording.samp_rate
    rows = [
        ("format", f"{recording.encoding.name}, from {origin(recording, 'format')}"),
        ("sample rate", f"{written(rate, 'S/s')}, from {origin(recording, 'rate')}"),
    ]
    if start.frequency is None:
        rows.append(("centre", "unknown"))
    else:
        rows.append(("centre", f"{written(start.frequency)}, from {origin(recording, 'centre')}"))
    for position, tuning in totals.first_retunes:
        rows.append(("retuned", f"at sample {position}, to {_setting(tuning)}"))
    if totals.retunes > _RETUNES_SHOWN:
        rows.append(("retuned", f"{totals.retunes - _RETUNES_SHOWN} more times"))
    if start.time_ns is not None:
        rows.append(("start", f"{as_datetime(start.time_ns).isoformat(' ', 'milliseconds')} UTC"))
    mean = totals.mean_sum / count
    rows += [
        ("duration", f"{totals.seconds:.6g} s, {count} samples"),
        ("level", f"{_decibels(totals.energy / count)} rms, {_decibels(totals.peak)} peak"),
        ("clipping", f"{100 * totals.clipped / count:.3g}% of the samples"),
        ("DC", f"{_decibels(abs(mean) ** 2)} (I {mean.real:+.3g}, Q {mean.imag:+.3g})"),
    ]
    print(one_line(recording.name))
    for label, text in rows:
        print(f"{label:13}{text}")


def _read_through(recording: Recording) -> _Totals:
    totals, setting = _Totals(), _setting(recording.tuning)
    with progress_bar(recording) as bar:
        while not recording.ended:
            samples = recording.read(_PIECE)
            totals.add(samples, recording.encoding.highest)
            totals.seconds += len(samples) / (recording.tuning.samp_rate or recording.samp_rate)
            bar.update(len(samples))
            if _setting(recording.tuning) != setting:
                setting = _setting(recording.tuning)
                totals.retunes += 1
                if totals.retunes <= _RETUNES_SHOWN:
                    totals.first_retunes.append((recording.tuned_at, recording.tuning))
    return totals


def _setting(tuning: Tuning) -> str:
    rate = written(tuning.samp_rate or 0, "S/s")
    return rate if tuning.frequency is None else f"{written(tuning.frequency)} at {rate}"


def _decibels(power: float) -> str:
    """A tone that just reaches full scale is at 0."""
    return f"{10 * math.log10(power) if power else -math.inf:.1f} dBFS"
