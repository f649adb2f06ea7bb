# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator apply"""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ...common.checks import positive
from ...common.text import one_line
from ...common.units import written
from ...design import Design
from ...recordings.measurements import Measurement
from ..formats import derivatives, plots
from ..measured import add_measurement_options, design_for, in_flags, read
from ..messages import say
from ..options import frequency
from ..output import check_distinct, replacing
from .compare import design_from


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("apply", help="write the derivative of a measured signal")
    parser.set_defaults(run=run)
    add_measurement_options(parser)
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="FILE", help="a .csv or .npy file")
    add("--design", help="such as 'savitzky_golay(21)'; by default, it is chosen from the data")
    add("--samp-rate", type=frequency, metavar="HZ", help="by default, from the file's times")
    add("--plot", metavar="FILE", help="draw the data and its derivative")


def run(options: argparse.Namespace) -> None:
    write = derivatives.WRITERS.get(Path(options.output).suffix.lower())
    if write is None:
        raise ValueError(f"cannot tell the format of {options.output}; end it in .csv or .npy")
    check_distinct(options.output, options.plot)
    with ExitStack() as files, in_flags():
        inputs = [Path(options.file)]
        output = files.enter_context(replacing(options.output, inputs))
        if options.plot:
            plots.check_name(options.plot)
            picture = files.enter_context(replacing(options.plot, inputs))
        measured = read(options)
        if options.samp_rate is not None:
            measured = measured._replace(samp_rate=positive("samp_rate", options.samp_rate))
        chosen = _design(measured, options)
        result = chosen.apply(measured.samples, measured.samp_rate or 1, period=options.period)
        write(output, measured, result, chosen.derivative)
        if options.plot:
            name = derivatives.name_of(measured, chosen.derivative)
            plots.derivative(picture, measured, result, name)
    say(_about_data(options.file, measured))
    say(_about_design(chosen, measured.samp_rate))


def _design(measured: Measurement, options: argparse.Namespace) -> Design:
    if options.design is None:
        return design_for(measured, options, measured.samp_rate or 1)
    for name in "derivative", "stopband", "max_delay":
        if getattr(options, name) is not None:
            flag = f"--{name.replace('_', '-')}"
            raise ValueError(f"{flag} is for a design from the data; leave it out, or --design")
    return design_from(options.design, measured.samp_rate or 1)


def _about_data(file: str, measured: Measurement) -> str:
    count = measured.samples.shape[-1] if measured.rows is None else len(measured.rows)
    facts = [f"read {count} rows of {one_line(measured.name or file)}"]
    if measured.samples.dtype.kind in "fc":
        missing = np.count_nonzero(~np.isfinite(measured.samples))
        facts += [f"with {missing} samples missing"] * (missing > 0)
    if measured.samp_rate is None:
        return f"{', '.join(facts)}; the result is per sample, so give --samp-rate for per second"
    rate = written(float(f"{measured.samp_rate:.6g}"), "S/s")
    return f"{', '.join(facts)}, at {rate}; the result is per second"


def _about_design(chosen: Design, samp_rate: float | None) -> str:
    if chosen.noise_rms is None:
        return f"applied {chosen.name}"
    band = f"{(chosen.passband or 0) * (samp_rate or 1):.3g}"
    unit = "Hz" if samp_rate else "cycles per sample"
    return f"chose {chosen.name}: noise of {chosen.noise_rms:.3g} rms, and a band of {band} {unit}"
