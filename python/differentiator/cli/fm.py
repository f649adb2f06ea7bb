# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator fm"""

import argparse
import math
import sys
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import design, fm_demod_cf
from ..channel import check_offset
from ..fm import AUDIO_RATE, nbfm_receiver, wbfm_receiver
from ..fm.broadcast import DEVIATION as BROADCAST_DEVIATION
from ..fm.narrowband import DEVIATION as NARROW_DEVIATION
from ..fm.stereo import MULTIPLEX_RATE
from ..python_block import PythonBlock
from ..recordings import recording_source
from . import plots
from .options import add_recording_options, frequency, open_source
from .output import replacing
from .running import run_to_end
from .sinks import Envelope, Spectrum, Writer, wav_writer

# Each receiver argument: its flag, and the modes that take it.
_TUNING = {
    "bandwidth": ("--bandwidth", ("wbfm", "nbfm")),
    "deemphasis": ("--deemphasis", ("wbfm", "nbfm")),
    "deviation": ("--deviation", ("nbfm",)),
    "squelch_db": ("--squelch", ("nbfm",)),
}


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("fm", help="demodulate an FM recording")
    parser.set_defaults(run=run)
    add_recording_options(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="the file to write")
    parser.add_argument(
        "--mode",
        choices=["wbfm", "nbfm", "raw"],
        default="wbfm",
        help="wbfm (the default) and nbfm write a 48 kHz WAV; raw writes float32 Hz at the input "
        "rate, unfiltered, and takes - for standard output",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the spectrum and the frequency track")

    def add_tuning(name: str, **details: Any) -> None:
        parser.add_argument(_TUNING[name][0], dest=name, default=argparse.SUPPRESS, **details)

    add_tuning("bandwidth", type=frequency, metavar="HZ", help="the channel filter's full width")
    add_tuning("deemphasis", type=microseconds, metavar="US", help="50, 75 (the default) or 0")
    add_tuning("deviation", type=frequency, metavar="HZ", help="for nbfm (default 5k)")
    add_tuning(
        "squelch_db",
        type=decibels_or_off,
        metavar="DB",
        help="for nbfm: the carrier-to-noise ratio that opens it (default 6), or off",
    )


def microseconds(text: str) -> float:
    """In seconds. No de-emphasis is as short as 0.01 us, so 75e-6 can only mean seconds too."""
    value = float(text.lower().removesuffix("s").removesuffix("u"))
    return value if value < 0.01 else value / 1e6


def decibels_or_off(text: str) -> float | None:
    return None if text.lower() == "off" else float(text)


def run(options: argparse.Namespace) -> int:
    source, top = open_source(options), gr.top_block()
    demodulator, track_port, track_rate, track_hertz = _demodulate(top, source, options)
    with ExitStack() as files:
        channels = 2 if options.mode == "wbfm" else 1
        writer = _open_writer(files, source, options, channels)
        for channel in range(channels):
            top.connect((demodulator, channel), (writer, channel))
        sinks: list[PythonBlock] = [writer]
        if options.plot:
            picture = _open_picture(files, source, options)
            spectrum, track = Spectrum(), Envelope()
            top.connect(source, spectrum)
            top.connect((demodulator, track_port), blocks.multiply_const_ff(track_hertz), track)
            sinks += [spectrum, track]
        status = run_to_end(top, source, sinks)
        if options.plot:
            plots.reception(picture, source.recording, options.offset, spectrum, track, track_rate)
    if options.mode == "nbfm" and writer.is_silent:
        warnings.warn(
            "no carrier opened the squelch; check --offset, or try --squelch off", stacklevel=1
        )
    return status


def _demodulate(
    top: gr.top_block, source: recording_source, options: argparse.Namespace
) -> tuple[Any, int, float, float]:
    """The block, and its frequency track's port, sample rate and hertz per unit."""
    tuning = {name: getattr(options, name) for name in _TUNING if name in options}
    for name in tuning:
        flag, modes = _TUNING[name]
        if options.mode not in modes:
            raise ValueError(f"{flag} does nothing in mode {options.mode}; use --mode {modes[-1]}")
    rate, offset, plot = source.samp_rate(), options.offset, bool(options.plot)
    if options.mode == "wbfm":
        stereo = wbfm_receiver(rate, offset, multiplex=plot, **tuning)
        top.connect(source, stereo)
        return stereo, 2, MULTIPLEX_RATE, BROADCAST_DEVIATION
    if options.mode == "nbfm":
        voice = nbfm_receiver(rate, offset, discriminator=plot, **tuning)
        top.connect(source, voice)
        return voice, 1, AUDIO_RATE, tuning.get("deviation", NARROW_DEVIATION)
    check_offset(offset, rate)
    tuner = [blocks.rotator_cc(-2 * math.pi * offset / rate)] if offset else []
    raw = fm_demod_cf(design.first_difference(), gain=rate / (2 * math.pi))
    top.connect(source, *tuner, raw)
    return raw, 0, rate, 1.0


def _open_writer(
    files: ExitStack, source: recording_source, options: argparse.Namespace, channels: int
) -> Writer:
    if options.output == "-":
        if options.mode != "raw":
            raise ValueError("a WAV cannot go to standard output; name a file, or use --mode raw")
        return Writer(sys.stdout.buffer.write, channels)
    recording = source.recording
    path = files.enter_context(replacing(options.output, recording.files))
    if options.mode == "raw":
        return Writer(files.enter_context(path.open("wb")).write, channels)
    seconds = recording.length and recording.length / recording.samp_rate
    return files.enter_context(wav_writer(path, channels, seconds))


def _open_picture(files: ExitStack, source: recording_source, options: argparse.Namespace) -> Path:
    if options.plot == options.output:
        raise ValueError(f"{options.plot} is both the output and the plot; name two files")
    plots.check_name(options.plot)
    return files.enter_context(replacing(options.plot, source.recording.files))
