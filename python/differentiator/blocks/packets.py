# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that differentiates each PDU by itself."""

from typing import Any

import numpy as np
import pmt

from ..common.arrays import Samples
from .arguments import Taps
from .whole_signals import WholeSignalBlock

_PORT = "pdus"

# Each kind of PMT vector, and the kind that its derivative is.
_RESULTS = {kind: kind for kind in ("f32", "f64", "c32", "c64")}
_RESULTS |= {f"{sign}{bits}": "f32" for sign in "su" for bits in (8, 16, 32, 64)}


class pdu(WholeSignalBlock):
    """Gives `gain` x the derivative of each PDU on the port "pdus", with its metadata.

    Floats and complex numbers keep their type, and integers give 32-bit floats.
    """

    def __init__(self, taps: Taps, gain: float = 1.0, delay: float | None = None) -> None:
        super().__init__("pdu")
        self.configure(taps, gain, delay)
        self.message_port_register_in(pmt.intern(_PORT))
        self.message_port_register_out(pmt.intern(_PORT))
        self.set_msg_handler(pmt.intern(_PORT), self._serve)

    def _serve(self, message: Any) -> None:
        try:
            kind, samples = _contents(message)
            if len(samples) <= (order := self._settings[0].derivative):
                raise ValueError(
                    f"it is too short, at {len(samples)}; send {order + 1} samples or more"
                )
        except ValueError as error:
            self.logger.error(f"PDU left out: {error}")
            return
        result = self.derivative_of(samples).tolist()
        vector = getattr(pmt, f"init_{_RESULTS[kind]}vector")(len(result), result)
        self.message_port_pub(pmt.intern(_PORT), pmt.cons(pmt.car(message), vector))


def _contents(message: Any) -> tuple[str, Samples]:
    body = pmt.cdr(message) if pmt.is_pair(message) else pmt.PMT_NIL
    for kind in _RESULTS:
        if getattr(pmt, f"is_{kind}vector")(body):
            return kind, np.array(getattr(pmt, f"{kind}vector_elements")(body))
    raise ValueError(
        f"it is {pmt.write_string(message):.60}; send metadata and a vector of numbers"
    )
