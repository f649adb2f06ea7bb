# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator fsk"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

from ...chain.limits import check_offset
from ...chain.radio_tags import Timeline
from ...common.arrays import Samples
from ...common.messages import Wording, worded
from ...fsk import Framing, Link, Packet, Receiver, Signal, survey
from ...fsk.link import check_settings
from ...fsk.survey.automatic import AutomaticReceiver, block_size
from ...recordings import Recording, RecordingError
from ..formats.fsk_reports import about_nothing, about_signal, as_json, as_text
from ..interrupts import INTERRUPTED, Interrupts
from ..messages import say, say_what_is_read
from ..options import (
    add_recording_options,
    add_tuning_options,
    frequency,
    offset_of,
    recording_arguments,
)
from ..running import progress_bar, warn_of_retune

_SETTINGS = "symbol_rate deviation bt levels sync_word length sync_errors length_byte offset"
_WORDING = Wording(
    {name: f"--{name.replace('_', '-')}" for name in _SETTINGS.split()}
    | {"samp_rate": "the sample rate"}
)
_SAMPLES_AT_ONCE = 1 << 16


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("fsk", help="print the FSK packets in a recording")
    parser.set_defaults(run=run)
    add_recording_options(parser)
    add_tuning_options(parser)
    add, measured = parser.add_argument, "by default, it is measured"
    add("--symbol-rate", type=frequency, metavar="HZ", help=measured)
    add("--deviation", type=frequency, metavar="HZ", help=f"of the outer tones; {measured}")
    add("--bt", type=shaping, default=0.5, metavar="X|none", help="Gaussian shaping (default 0.5)")
    add("--levels", type=int, choices=[2, 4], help="2, unless the settings are measured")
    add("--sync-word", metavar="HEX", help="such as 2dd4; with none, whole bursts are printed")
    add(
        "--length", type=int, metavar="BYTES", help="after the word; by default, to the burst's end"
    )
    add(
        "--length-byte",
        type=int,
        metavar="N",
        help="payload byte N, from 0, counts the bytes after it, and --length adds to that",
    )
    add("--sync-errors", type=int, metavar="BITS", help="allowed in the word (default 1 in 16)")
    add("--json", action="store_true", help="print one JSON object for each packet")


def shaping(text: str) -> float | None:
    return None if text.lower() == "none" else float(text)


def run(options: argparse.Namespace) -> int:
    with Recording(**recording_arguments(options)) as recording:
        try:
            return _receive(recording, options)
        except RecordingError:
            raise
        except ValueError as error:
            raise ValueError(worded(error, _WORDING)) from error


def _receive(recording: Recording, options: argparse.Namespace) -> int:
    rate, offset = recording.samp_rate, offset_of(options, recording)
    framing = Framing(options.sync_word, options.length, options.sync_errors, options.length_byte)
    receiver = _receiver(rate, framing, check_offset(offset, rate), options)
    timeline, interrupts, first_pieces, count = Timeline(rate), Interrupts(), [], 0

    def show(packets: list[Packet]) -> int:
        for packet in packets:
            centre, time_ns = timeline.place(packet.first_sample, packet.last_sample)
            on_air = None if centre is None else centre + packet.offset
            placed = replace(packet, frequency=on_air, time_ns=time_ns)
            tqdm.write(as_json(placed) if options.json else as_text(placed, rate))
            sys.stdout.flush()
        return len(packets)

    with interrupts.noted():
        for samples in _pieces(recording, timeline, interrupts, options.frequency is None):
            if recording.position - len(samples) < block_size(rate):
                first_pieces.append(samples)
            count += show(receiver.push(samples))
        count += show(receiver.finish())
    if interrupts.received:
        return INTERRUPTED
    if count == 0:
        seen = receiver.seen if isinstance(receiver, AutomaticReceiver) else []
        seen = seen or survey(np.concatenate(first_pieces), rate, bt=options.bt)
        for line in about_nothing(seen, framing, rate):
            say(line)
    return 0


def _receiver(
    samp_rate: float, framing: Framing, offset: float, options: argparse.Namespace
) -> Receiver | AutomaticReceiver:
    given = options.symbol_rate, options.deviation
    if None not in given:
        return Receiver(samp_rate, Link(*given, options.levels or 2, options.bt), framing, offset)
    check_settings(samp_rate, *given, options.bt)
    framing.word_as_tones(options.levels or 2)
    levels = options.levels or (None if framing.suits_four_levels else 2)
    is_tuned = offset != 0 or options.frequency is not None

    def signals_in(samples: Samples) -> list[Signal]:
        found = survey(samples, samp_rate, *given, levels, options.bt)
        return [each for each in found if not is_tuned or each.is_near(offset)]

    return AutomaticReceiver(samp_rate, framing, signals_in, partial(_announce, samp_rate))


def _announce(samp_rate: float, signal: Signal) -> None:
    say(f"found {about_signal(signal, samp_rate)}")


def _pieces(
    recording: Recording, timeline: Timeline, interrupts: Interrupts, any_centre: bool
) -> Iterator[Samples]:
    """Reads to the end, or to Ctrl-C, and notes each tuning in the timeline."""
    is_followed = True
    with progress_bar(recording) as bar:
        while not recording.ended and not interrupts.received:
            samples = recording.read(_SAMPLES_AT_ONCE)
            if len(samples) == 0:
                continue
            first, tuning = recording.position - len(samples), recording.tuning
            if first == 0:
                say_what_is_read(recording)
            if first == recording.tuned_at:
                if tuning.frequency is not None:
                    timeline.tune(tuning.frequency, first)
                if tuning.time_ns is not None:
                    timeline.set_time(tuning.time_ns, first)
                has_moved = tuning.frequency != recording.frequency and not any_centre
                if is_followed and (has_moved or tuning.samp_rate != recording.samp_rate):
                    warn_of_retune(recording, first)
                    is_followed = False
            bar.update(len(samples))
            yield samples
