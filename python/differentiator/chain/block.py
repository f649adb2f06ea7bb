# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that runs a chain of parts in a flowgraph."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike

from .._native import tag_delay
from ..blocks.python_block import WORK_CALLED_PRODUCE, WORK_DONE, PythonBlock
from ..common.arrays import Samples
from .commands import offset_of
from .limits import check_centre, check_offset
from .radio_tags import RX_FREQ, RX_RATE, frequency_in
from .timing import NOTHING, joined

# Python's cost is mostly per call, so a source that is ahead may hand over this much at once.
_SECONDS_AT_ONCE = 0.08
_MOST_AT_ONCE = 1 << 19


class Output(NamedTuple):
    rate: float
    lookahead: float  # of all the parts on the way to it


class Chain(Protocol):
    """Parts in order, from one input to one or more outputs."""

    outputs: list[Output]

    def __call__(self, samples: Samples, /) -> Sequence[Samples]: ...

    def tune(self, offset: float, /) -> None:
        """Called before the first samples, and again whenever the offset changes."""


_Chain = TypeVar("_Chain", bound=Chain)


class ChainBlock(PythonBlock, Generic[_Chain]):
    """Its outputs keep pace with its input, each a fixed time late, and so do the tags.

    rx_rate becomes each output's rate, and rx_freq the frequency that the chain is tuned to.

    Args:
        make_chain: Called each time the flowgraph starts afresh.
        batch: Input is gathered until there are this many seconds of it, which adds to the delay.
        offset: Where the chain is tuned, in Hz from the input's centre.
        centre: That centre on the air, in Hz, until an rx_freq tag gives it.

    Attributes:
        delays: Of each output, in seconds.
        between_calls: A lock. Changes that are made under it all start on one sample.
    """

    def __init__(
        self,
        name: str,
        make_chain: Callable[[], _Chain],
        samp_rate: float,
        output_type: DTypeLike,
        batch: float = 0.0,
        offset: float = 0.0,
        centre: float | None = None,
        input_type: DTypeLike = np.complex64,
    ) -> None:
        self._make_chain, self.chain = make_chain, make_chain()
        self._rates = rates = [output.rate for output in self.chain.outputs]
        self._centre = self._given_centre = check_centre(centre)
        super().__init__(name, [input_type], [output_type] * len(rates))
        self._samp_rate, self._batch = samp_rate, batch * samp_rate
        self.between_calls = threading.Lock()
        self.set_offset(offset)
        self.delays = [
            (math.ceil((lookahead + batch) * rate) + 2) / rate
            for rate, lookahead in self.chain.outputs
        ]
        self._compensates = False
        self._position = 0  # in the input; the ports' own counts start again at every unlock()
        self._rate_check = tag_delay(1)
        self._rate_check.expect_rate(samp_rate)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.gateway.change_rate(rates[0] / samp_rate)
        # The scheduler sizes the buffer before us by this. We still give any number of outputs.
        at_once = min(_SECONDS_AT_ONCE, _MOST_AT_ONCE / samp_rate) * rates[0]
        self.set_output_multiple(1 << min(max(round(math.log2(at_once)), 6), 15))

    def set_offset(self, offset: float) -> None:
        self.offset = check_offset(offset, self._samp_rate)

    def offset_of(self, frequency: float) -> float:
        """For a frequency that may be on the air, or an offset already."""
        return offset_of(frequency, self._centre, self._samp_rate)

    def compensate_delay(self) -> None:
        """Drops the silence before the outputs, and gives their ends when the input ends."""
        self.delays, self._compensates = [0.0] * len(self.delays), True
        self.gateway.outlast_input()

    def begin_stream(self) -> None:
        if self._position:
            self.chain = self._make_chain()
        self._ports = [
            _Port(rate, self._samp_rate, delay)
            for rate, delay in zip(self._rates, self.delays, strict=True)
        ]
        self._position = 0
        self._gathered = self._latest = NOTHING
        self._has_ended = False
        self._centre = self._given_centre
        self._tuned = math.nan  # so it tunes before the first sample
        self._rate_check.look_upstream(self.gateway)

    def inputs_to_take(self, available: int, room: int) -> int:
        return min(available, int((room - 1) * self._samp_rate / max(self._rates)))

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        (samples,) = input_items
        if len(samples):
            with self.between_calls:
                self._take(samples)
        elif not self._has_ended:
            self._has_ended = True
            self._run_to_the_end()
        made = [self._give(index, out) for index, out in enumerate(output_items)]
        return WORK_DONE if self._has_ended and not any(made) else WORK_CALLED_PRODUCE

    def apply_changes(self) -> None:
        """Called before each piece of input, for a subclass to use the two methods below."""

    def replace_chain(self, make_chain: Callable[[], _Chain]) -> None:
        """From the next sample on. Its rates may be others. The delay must be compensated."""
        self._run_to_the_end()
        self._make_chain, self.chain = make_chain, make_chain()
        self._rates, self._tuned = [output.rate for output in self.chain.outputs], math.nan
        for port, rate in zip(self._ports, self._rates, strict=True):
            port.change_rate(self._position, rate)

    def tag_next_sample(self, key: Any, value: Any) -> None:
        for port in self._ports:
            port.hold(self._position, key, value, pmt.PMT_F)

    @property
    def _held(self) -> int:
        """The most input samples that the chain keeps back."""
        seconds = max(lookahead + 3 / rate for rate, lookahead in self.chain.outputs)
        return math.ceil(seconds * self._samp_rate + self._batch) + 2

    def _run_to_the_end(self) -> None:
        if self._position:
            self._run(joined(self._gathered, _mirrored(self._latest, self._held)))
        self._gathered = NOTHING

    def _take(self, samples: Samples) -> None:
        tags = self.get_tags_in_window(0, 0, len(samples))
        self.apply_changes()
        if self.offset != self._tuned:
            self._retune(tags)
        if tags:
            self._hold(tags, len(samples))
        self._position += len(samples)
        if self._compensates:
            held = self._held
            self._latest = np.concatenate([self._latest, samples[-held:]])[-held:]
        samples, self._gathered = joined(self._gathered, samples), NOTHING
        if len(samples) < self._batch:
            self._gathered = samples.copy()  # the scheduler is about to reuse its buffer
        else:
            self._run(samples)

    def _retune(self, tags: list[Any]) -> None:
        """Tunes to the new offset from the next sample on, and tags it if the input does not."""
        if len(self._gathered):
            self._run(self._gathered)
        self._gathered, self._tuned = NOTHING, self.offset
        self.chain.tune(self._tuned)
        on_next = (frequency_in(tag) for tag in tags if tag.offset == self.nitems_read(0))
        if self._centre is not None and all(each is None for each in on_next):
            self.tag_next_sample(RX_FREQ, pmt.from_double(self._centre + self._tuned))

    def _run(self, samples: Samples) -> None:
        with np.errstate(all="ignore"):  # the parts deal with silence where it matters
            outputs = self.chain(samples)
        for port, output in zip(self._ports, outputs, strict=True):
            port.ready = joined(port.ready, output)

    def _hold(self, tags: list[Any], count: int) -> None:
        for tag in sorted(tags, key=lambda each: each.offset):
            tag.offset -= self.nitems_read(0)
            value = tag.value
            if (centre := frequency_in(tag)) is not None:
                self._centre, value = centre, pmt.from_double(centre + self._tuned)
            for port in self._ports:
                port.hold(self._position + tag.offset, tag.key, value, tag.srcid)
        if warning := self._rate_check.exchange(tags, count, 0)[1]:
            self.logger.warn(warning)

    def _give(self, index: int, out: Samples) -> int:
        port = self._ports[index]
        due = port.outputs_for(self._position) - port.given
        count = min(due, len(port.ready), len(out))
        out[:count], port.ready = port.ready[:count], port.ready[count:]
        while port.tags and port.tags[0][0] < port.given + count:
            place, *fields = port.tags.popleft()
            self.add_item_tag(index, self.nitems_written(index) + place - port.given, *fields)
        port.given += count
        self.produce(index, count)
        return count


class _Port:
    """The samples and tags that wait to leave by one output."""

    def __init__(self, rate: float, samp_rate: float, delay: float) -> None:
        self._rate, self._samp_rate, self._delay = rate, samp_rate, round(delay * rate)
        self._inputs_before = self._outputs_before = 0  # the last change of rate
        self.ready: Samples = np.zeros(self._delay, np.float32)
        self.tags: deque[tuple[int, Any, Any, Any]] = deque()
        self.given = 0

    def outputs_for(self, inputs: int) -> int:
        since = (inputs - self._inputs_before) * (self._rate / self._samp_rate)
        return self._outputs_before + round(since)

    def change_rate(self, position: int, rate: float) -> None:
        self._inputs_before, self._outputs_before = position, self.outputs_for(position)
        self.ready, self._rate = self.ready[: self._outputs_before - self.given], rate

    def hold(self, position: int, key: Any, value: Any, source: Any) -> None:
        if pmt.eq(key, RX_RATE):
            value = pmt.from_double(self._rate)
        place = max(self.outputs_for(position) + self._delay, self.given)
        self.tags.append((place, key, value, source))


def _mirrored(latest: Samples, count: int) -> Samples:
    """What to put after the end: backwards and conjugated, a carrier goes on with no step."""
    tail = np.zeros(count, np.complex64)
    if len(latest):
        with np.errstate(all="ignore"):
            tail[: len(latest) - 1] = np.conj(latest[-2::-1]) * np.exp(2j * np.angle(latest[-1]))
    return tail if np.iscomplexobj(latest) else tail.real
