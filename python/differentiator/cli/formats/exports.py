# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs as files for other programs."""

import json
import re
import textwrap
import zlib
from collections.abc import Iterable
from itertools import zip_longest

import numpy as np

from ...blocks.arguments import fir_taps, integer_taps_and_delay
from ...common.text import one_line
from ...design import Design
from .reports import usable_bands

SUFFIXES = {".txt": "text", ".json": "json", ".csv": "csv", ".h": "c", ".coe": "coe"}


def as_json(design: Design, samp_rate: float) -> str:
    fields = {
        "name": design.name,
        "taps": design.taps.tolist(),
        "feedback_taps": design.feedback_taps.tolist(),
        "delay": design.delay,
        "samp_rate": samp_rate,
        "usable_bandwidth": usable_bands(design, samp_rate),
        "noise_gain": design.noise_gain,
        "multiplies": design.multiplies,
        "phase_error_degrees": design.phase_error,
        "derivative": design.derivative,
        "coefficients": design.coefficients.tolist(),
        "gain": design.gain,
        "passband": design.passband and design.passband * samp_rate,
        "stopband": design.stopband and design.stopband * samp_rate,
        "peak_error": design.peak_error,
        "attenuation_db": design.attenuation_db,
        "snr_db": design.snr_db,
        "noise_rms": design.noise_rms,
    }
    return json.dumps(fields, indent=2) + "\n"


def as_csv(design: Design) -> str:
    """A row for each tap, with the feedback in a second column if there is any."""
    columns = [design.taps] if design.is_fir else [design.taps, design.feedback_taps]
    rows = zip_longest(*(column.tolist() for column in columns), fillvalue=0.0)
    return "".join(",".join(map(repr, row)) + "\n" for row in rows)


def as_gnuradio(design: Design) -> str:
    """As GNU Radio's Filter Design Tool saves taps, and its Filter Taps Loader reads them."""
    if not design.is_fir:
        raise ValueError(f"'{design.name}' is recursive, and GNU Radio loads FIR taps; use json")
    taps = ",".join(map(repr, fir_taps(design)))
    return f"restype,fir\nntaps,{len(design.taps)}\ntaps,{taps}\n"


def as_coe(design: Design) -> str:
    """For AMD's (Xilinx's) FIR Compiler."""
    try:
        whole, _ = integer_taps_and_delay(design, None)
    except ValueError:
        raise ValueError(f"'{design.name}' has no whole coefficients; give --bits") from None
    gain = np.abs(whole).max() / np.abs(design.taps).max()
    values = ",\n".join(str(int(value)) for value in whole)
    return (
        f"; Differentiator: {one_line(design.name)}\n; Divide the output by {gain:.10g}\n"
        f"radix=10;\ncoefdata=\n{values};\n"
    )


def as_c_header(design: Design, name: str | None = None) -> str:
    if name is None:
        name = re.sub(r"\W+", "_", design.name, flags=re.ASCII).strip("_").lower()
    elif not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        raise ValueError(f"--name is {name!r}; give a C identifier, such as audio_slope")
    body = "\n".join(_c_definitions(design, name))
    # The guard follows the content, so two designs under one name clash and do not compile.
    guard = f"{name.upper()}_{zlib.crc32(body.encode()):08X}_H"
    comment = re.sub(r"[*?\\]", "_", one_line(design.name))  # none can end it, or join two lines
    return (
        f"/* Differentiator: {comment}. Index 0 multiplies the newest sample. */\n"
        f"#ifndef {guard}\n#define {guard}\n\n"
        f"#ifdef {name.upper()}_H\n"
        f'#error "another design is called {name}; export one of them again with --name"\n'
        f"#endif\n#define {name.upper()}_H\n\n{body}\n#endif\n"
    )


def _c_definitions(design: Design, name: str) -> Iterable[str]:
    def array(kind: str, role: str, literals: list[str]) -> str:
        body = textwrap.indent(
            textwrap.fill(", ".join(literals), 92, break_on_hyphens=False), "    "
        )
        return f"static const {kind} {name}_{role}[{len(literals)}] = {{\n{body}\n}};\n"

    yield f"#define {name.upper()}_DELAY {design.delay!r}"
    yield f"#define {name.upper()}_LENGTH {len(design.taps)}\n"
    if not design.is_fir:  # poles close to the unit circle need every digit
        yield array("double", "taps", list(map(repr, design.taps.tolist())))
        yield array("double", "feedback", list(map(repr, design.feedback_taps.tolist())))
        return
    yield array("float", "taps", [f"{tap:.9e}f" for tap in design.taps])
    if not np.any(design.coefficients % 1) and np.abs(design.coefficients).max() < 2**31:
        yield f"#define {name.upper()}_GAIN {design.gain!r} /* divides the coefficients */"
        yield array("long", "coefficients", [str(int(each)) for each in design.coefficients])
