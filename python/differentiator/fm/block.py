# SPDX-License-Identifier: GPL-3.0-or-later
"""What the FM receivers and their parts share as blocks: changes while they run, and status."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
import pmt
from gnuradio import gr

from .._native import expose_input, expose_output
from ..chain.block import Chain, ChainBlock
from ..chain.commands import COMMAND, accept_commands
from ..chain.handover import Handover
from ..chain.limits import check_offset
from ..common.arrays import Samples

STATUS = "status"
_STATUS_SECONDS = 0.2


class ReportingChain(Chain, Protocol):
    settings: Any  # a dataclass that checks itself, and has the `samp_rate`

    def status(self) -> dict[str, float | bool]: ...


_Chain = TypeVar("_Chain", bound=ReportingChain)


class _ReportingBlock(ChainBlock[Handover[_Chain]]):
    def __init__(
        self,
        name: str,
        make_chain: Callable[[Any], _Chain],
        settings: Any,
        changeable: tuple[str, ...],
        **details: Any,
    ) -> None:
        self.settings, self._make_inner, self._changeable = settings, make_chain, changeable
        super().__init__(name, self._new_handover, settings.samp_rate, **details)
        accept_commands(self, changeable, self.configure, self.offset_of)
        self.message_port_register_out(pmt.intern(STATUS))

    def _new_handover(self) -> Handover[_Chain]:
        return Handover(self._make_inner(self.settings), self.settings.samp_rate)

    def configure(self, **changes: Any) -> None:
        if unknown := changes.keys() - self._changeable:
            raise ValueError(f"{unknown.pop()} cannot change; use {', '.join(self._changeable)}")
        with self.between_calls:
            old = self.settings
            offset = check_offset(changes.pop("offset", self.offset), self._samp_rate)
            new = replace(old, **changes)
            if "bandwidth" in changes and new.bandwidth != old.bandwidth:
                self.chain.replace(self._make_inner(new))
            self.settings = new
            for chain in self.chain.chains:
                chain.settings = new
            self.set_offset(offset)

    def begin_stream(self) -> None:
        super().begin_stream()
        self._reports = 0

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        result = super().work(input_items, output_items)
        if (due := self._position // (_STATUS_SECONDS * self._samp_rate)) > self._reports:
            self._reports, status = int(due), self.chain.chain.status()
            if "offset" in self._changeable:
                status["offset"] = self.offset
            if self._centre is not None:
                status["frequency"] = self._centre + self.offset
            self.message_port_pub(pmt.intern(STATUS), pmt.to_pmt(status))
        return result


class ReceiverBlock(gr.hier_block2, Generic[_Chain]):
    """A hierarchical block around one chain, with the ports "command" and "status".

    Attributes:
        changeable: The settings that can change while it runs. Only a new `bandwidth` needs a new
            chain; a running one reads the others from its `settings`.
    """

    changeable: ClassVar[tuple[str, ...]]
    input_type: ClassVar[type] = np.complex64
    output_type: ClassVar[type] = np.float32

    def __init__(
        self,
        name: str,
        make_chain: Callable[[Any], _Chain],
        settings: Any,
        batch: float,
        offset: float = 0.0,
        centre: float | None = None,
    ) -> None:
        block = _ReportingBlock(
            name,
            make_chain,
            settings,
            self.changeable,
            input_type=self.input_type,
            output_type=self.output_type,
            batch=batch,
            offset=offset,
            centre=centre,
        )
        ports = len(block.chain.outputs)
        super().__init__(
            name,
            gr.io_signature(1, 1, np.dtype(self.input_type).itemsize),
            gr.io_signature(ports, ports, np.dtype(self.output_type).itemsize),
        )
        self.block = block
        self.connect(self, block)
        for port in range(ports):
            self.connect((block, port), (self, port))
        expose_input(self.to_basic_block(), block.to_basic_block(), COMMAND)
        expose_output(self.to_basic_block(), block.to_basic_block(), STATUS)

    @property
    def chain(self) -> _Chain:
        return self.block.chain.chain

    def configure(self, **changes: Any) -> None:
        """Makes all of these changes, or none. A new bandwidth is heard 0.1 s later."""
        self.block.configure(**changes)

    def delay(self, port: int = 0) -> float:
        """In input samples. That output, and every tag on it, comes this much late."""
        return self.block.delays[port] * self.block.settings.samp_rate

    def compensate_delay(self) -> None:
        """For a recording: the outputs start where it starts, and end where it ends.

        Call it before the flowgraph starts.
        """
        self.block.compensate_delay()


class TunedBlock(ReceiverBlock[_Chain]):
    """One that starts with a channel filter."""

    def set_offset(self, offset: float) -> None:
        self.configure(offset=offset)

    def set_bandwidth(self, bandwidth: float | None) -> None:
        self.configure(bandwidth=bandwidth)

    def bandwidth(self) -> float:
        """The channel filter's width at present, in Hz."""
        return self.chain.status()["bandwidth"]
