# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages to a receiver's `command` port, such as a click in a QT GUI sink."""

from collections.abc import Callable, Collection
from numbers import Real
from typing import Any

import pmt

from ..blocks.python_block import PythonBlock

COMMAND = "command"


def accept_commands(
    block: PythonBlock,
    names: Collection[str],
    configure: Callable[..., None],
    to_offset: Callable[[float], float],
) -> None:
    """Gives the block the port. A message's settings go to `configure`, or the log says why not.

    `names` are its keywords. `freq` is taken too, and `to_offset` turns it into `offset`.
    """

    def obey(message: Any) -> None:
        try:
            settings = _settings_in(message, ["freq", *names])
            if "freq" in settings:
                settings["offset"] = to_offset(settings.pop("freq"))
            configure(**settings)
        except (ValueError, TypeError) as error:
            block.logger.error(f"command refused, and the old settings stay: {error}")

    block.message_port_register_in(pmt.intern(COMMAND))
    block.set_msg_handler(pmt.intern(COMMAND), obey)


def offset_of(frequency: float, centre: float | None, samp_rate: float) -> float:
    """A QT GUI sink gives a frequency on the air if it knows the centre, or else an offset."""
    if not isinstance(frequency, Real):
        raise ValueError(f"freq is {frequency!r}; give a number of Hz")
    for zero in centre or 0, 0:
        if abs(frequency - zero) <= samp_rate / 2:
            return float(frequency - zero)
    way_out = (
        "give the centre frequency, or an rx_freq tag" if centre is None else "retune the radio"
    )
    band = f"{centre or 0:.10g} +-{samp_rate / 2:.10g} Hz"
    raise ValueError(f"freq is {frequency:.10g} Hz, outside {band}; {way_out}")


def _settings_in(message: Any, known: Collection[str]) -> dict[str, Any]:
    is_one_pair = pmt.is_pair(message) and pmt.is_symbol(pmt.car(message))
    rest, settings = pmt.list1(message) if is_one_pair else message, {}
    while not pmt.is_null(rest):
        if not (pmt.is_pair(rest) and pmt.is_pair(pmt.car(rest))):
            raise ValueError(
                f"it is {pmt.write_string(message):.60}; send a dictionary or a (name . value) pair"
            )
        name = pmt.write_string(pmt.caar(rest))
        if name not in known:
            raise ValueError(f"'{name:.40}' is unknown; use {', '.join(known)}")
        settings[name], rest = pmt.to_python(pmt.cdar(rest)), pmt.cdr(rest)
    return settings
