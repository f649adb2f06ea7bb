# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two FM receivers share as blocks."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np
from gnuradio import gr

from ..chain.block import Chain, ChainBlock

_Chain = TypeVar("_Chain", bound=Chain)


class ReceiverBlock(gr.hier_block2, Generic[_Chain]):
    """A hierarchical block around one `ChainBlock`."""

    def __init__(
        self,
        name: str,
        make_chain: Callable[[], _Chain],
        samp_rate: float,
        batch: float,
        offset: float,
    ) -> None:
        block = ChainBlock(name, make_chain, samp_rate, np.float32, batch, offset)
        ports = len(block.chain.outputs)
        super().__init__(
            name,
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(ports, ports, gr.sizeof_float),
        )
        self.block, self._samp_rate = block, samp_rate
        self.connect(self, block)
        for port in range(ports):
            self.connect((block, port), (self, port))

    def set_offset(self, offset: float) -> None:
        self.block.set_offset(offset)

    def delay(self, port: int = 0) -> float:
        """In input samples. That output, and every tag on it, comes this much late."""
        return self.block.delays[port] * self._samp_rate

    def compensate_delay(self) -> None:
        """For a recording: the outputs start where it starts, and end where it ends.

        Call it before the flowgraph starts.
        """
        self.block.compensate_delay()
