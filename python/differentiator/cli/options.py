# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that several subcommands take."""

import argparse

from ..recordings import recording_source
from ..recordings.encodings import RAW_CHOICES
from ..units import hertz


def frequency(text: str) -> float:
    try:
        return hertz(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(error) from error


def add_recording_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", help="a raw, WAV, SigMF or .npy recording, or - for raw samples on standard input"
    )
    parser.add_argument("--format", metavar="F", help=f"{RAW_CHOICES}; by default, from the file")
    parser.add_argument(
        "--samp-rate", type=frequency, metavar="HZ", help="such as 2.4M; by default, from the file"
    )
    parser.add_argument(
        "--offset",
        type=frequency,
        default=0.0,
        metavar="HZ",
        help="where the signal is, from the recording's centre (default 0)",
    )


def open_source(options: argparse.Namespace) -> recording_source:
    return recording_source(options.file, options.format, options.samp_rate)
