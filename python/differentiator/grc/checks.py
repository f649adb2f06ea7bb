# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what is wrong with a block's settings, by the checks that the flowgraph would make."""

import warnings
from pathlib import Path

from .._native import (
    check_aligned_length,
    check_fir_taps,
    check_fm_method,
    check_fm_taps,
    check_gain,
    check_period,
    checked_message_band,
    shift_add_si,
)
from ..blocks.arguments import check_fm_design, fir_taps, whole_decimation
from ..blocks.packets import pdu
from ..blocks.vectors import vector_ff
from ..common.checks import positive
from ..common.messages import worded
from ..design import Design
from ..fm import nbfm_receiver, wbfm_receiver
from ..lora import lora_receiver, lora_transmitter
from ..lora.scan.scanner import check_scan_rate
from ..recordings import Recording
from .cost import is_quick_to_open
from .flowgraphs import figures
from .labels import wording_of
from .parameters import Parameters, Postponed, arguments_for, chosen_design

_QUICK_TO_MAKE = {
    each.__name__: each
    for each in (pdu, lora_receiver, lora_transmitter, nbfm_receiver, wbfm_receiver)
}


def check(name: str, parameters: Parameters) -> str:
    """Raises the reason why a block cannot run. `name` is its id, after "differentiator_".

    GRC's `asserts` can only show fixed text, but it shows whatever an expression for a parameter's
    type raises. So each block's hidden `check` has this call as its type. The result is "raw",
    which GRC also takes after an error: a type that changed would make it rebuild the dialog.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the console shows them when the flowgraph starts
            _check_settings(name, parameters)
    except (ValueError, TypeError) as error:
        raise ValueError(f"\n{worded(error, wording_of(name))}") from error
    return "raw"


def _check_settings(name: str, parameters: Parameters) -> None:
    if name in _QUICK_TO_MAKE:
        _QUICK_TO_MAKE[name](**arguments_for(_QUICK_TO_MAKE[name], parameters))
    elif name == "lora_scanner":
        check_scan_rate(parameters["samp_rate"])
    elif name == "recording_source":
        _check_recording(parameters)
    elif name == "vector":
        vector_ff(parameters["taps"], parameters["vlen"], parameters["gain"])
    elif name == "shift_add":
        block = shift_add_si(parameters["taps"], parameters["delay"], parameters.get("period"))
        if parameters["aligned"]:
            check_aligned_length(len(block.taps()), block.delay())
    else:
        _check_filter(chosen_design(name, parameters), parameters)


def _check_filter(chosen: Design | Postponed, parameters: Parameters) -> None:
    if parameters.get("units") != "sample":
        positive("samp_rate", parameters["samp_rate"])
    check_gain(parameters.get("gain", 1))
    if "aligned" not in parameters:  # it is recursive, or has no ports
        return
    taps, delay = fir_taps(chosen), chosen.delay
    check_fir_taps(taps, delay)
    whole_decimation(parameters["decimation"])
    if parameters["aligned"]:
        check_aligned_length(len(taps), delay)
    if parameters.get("wraps") == "number" and parameters["type"] == "float":
        check_period(positive("period", parameters["period"]), taps)
    if "deviation" in parameters:
        positive("deviation", parameters["deviation"])
        method = parameters.get("method", "phase")
        check_fm_design(chosen, method)
        check_fm_method(method, len(taps), delay)
        check_fm_taps(taps)
    if "message_band" in parameters:
        checked_message_band(parameters["message_band"], parameters["samp_rate"])


def _check_recording(parameters: Parameters) -> None:
    """As in File Source, the file need not exist yet: a Parameter block may name it later."""
    path = Path(parameters["path"])
    if path.name == "-" or (path.exists() and path.name and is_quick_to_open(path)):
        with Recording(**arguments_for(Recording, parameters)) as recording:
            if parameters["repeat"]:
                recording.rewind()


# What the block definitions of earlier releases call.


def check_filter(family: str, parameters: Parameters) -> str:
    return check(family, parameters)


def check_discriminator(parameters: Parameters) -> str:
    return check("fm_discriminator", parameters)


def check_stencil(parameters: Parameters) -> str:
    return check("shift_add", parameters)


def face(name: str, parameters: Parameters) -> str:
    try:
        chosen = chosen_design(name, parameters)
    except (ValueError, TypeError):
        return "Settings"
    return figures(chosen, parameters["samp_rate"]) if isinstance(chosen, Design) else "Settings"
