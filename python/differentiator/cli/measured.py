# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands that read a measured signal share."""

import argparse
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..common.messages import Wording, worded
from ..design import Design, from_data
from ..recordings.measurements import SAMPLE_TYPES, Measurement, read_measurement
from .messages import say
from .options import frequency

_FLAGS = "column", "derivative", "period", "stopband", "max_delay", "samp_rate"
_WORDING = Wording(
    {name: f"--{name.replace('_', '-')}" for name in _FLAGS} | {"sample_type": "--type"}, "{} {}"
)


def add_measurement_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help="CSV or JSON text, a WAV or .npy file, or what a File Sink wrote")
    add("--column", metavar="NAME|N", help="the signal's, if there are several; N counts from 1")
    add(
        "--type",
        choices=SAMPLE_TYPES,
        help="a File Sink's type; by default float, or complex for a name such as .cf32",
    )
    add("--derivative", type=float, metavar="N", help="its order, from 1 (the default) to 4")
    add("--period", type=float, metavar="X", help="for values that wrap round, such as 360")
    add("--stopband", type=frequency, metavar="HZ", help="where the signal ends, below any hum")
    add("--max-delay", type=float, metavar="SAMPLES", help="for a design to run in a stream")


@contextmanager
def in_flags() -> Iterator[None]:
    """Errors and warnings name flags, and not Python's arguments."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: say(worded(message, _WORDING), "warning")
        try:
            yield
        except ValueError as error:
            raise ValueError(worded(error, _WORDING)) from error


def read(options: argparse.Namespace) -> Measurement:
    return read_measurement(options.file, options.type, options.column)


def design_for(measured: Measurement, options: argparse.Namespace, samp_rate: float) -> Design:
    derivative = 1 if options.derivative is None else options.derivative
    settings = options.period, options.stopband, options.max_delay
    return from_data(measured.samples, derivative, *settings, samp_rate)
