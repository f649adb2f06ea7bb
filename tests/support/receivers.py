# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block that keeps the rules of docs/streams.md, and a flowgraph to try one in."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import differentiator as ours
from gnuradio.differentiator.blocks.runner import Runner
from gnuradio.differentiator.chain.processor import Output

from benchmarks import psk
from benchmarks.delay_signals import Band
from benchmarks.fsk_signals import WORD, Radio

from .flow import in_calls_of, wait_until
from .lora import PAYLOAD, frame
from .signals import fm_of_tones, noise, phasors, stereo_tones


def on_the_air(samples, samp_rate, offset):
    """After some quiet, and a whole number of milliseconds long."""
    quiet = 3000 + -(3000 + len(samples)) % (samp_rate // 1000)
    moved = np.pad(samples, (quiet, 0)) * phasors(
        offset / samp_rate * np.arange(quiet + len(samples))
    )
    return moved + 0.02 * noise(len(moved), np.complex64)


def station(samp_rate, offset, **_):
    return fm_of_tones(stereo_tones(1e3, 1, 0), samp_rate, 0.25, offset)


def voice(samp_rate, offset, **_):
    return fm_of_tones([(2e3, 1e3, 0)], samp_rate, 0.25, offset)


def multiplex(samp_rate, **_):
    phase = np.unwrap(np.angle(station(samp_rate, 0)).astype(float))
    return np.diff(phase, prepend=phase[0]) * samp_rate / (2 * np.pi * 75e3)


def fsk_packet(samp_rate, symbol_rate, offset, **_):
    burst = Radio().send(b"\xaa\xaa" + bytes.fromhex(WORD) + PAYLOAD, samp_rate / symbol_rate)
    return on_the_air(burst, samp_rate, offset)


def lora_frame(samp_rate, offset=0, **_):
    return on_the_air(frame(per_chip=samp_rate / 125e3), samp_rate, offset)


def chirps(sf, **_):
    return frame(sf=sf)[round(12.25 * 2 ** (sf + 1)) :]


def sawteeth(sf, **_):
    return np.diff(np.unwrap(np.angle(chirps(sf)).astype(float)), prepend=0)


def lora_symbols(sf, **_):
    return ours.lora.encode(PAYLOAD, ours.lora.Settings(sf)) + 1j


def bpsk(**_):
    return psk.modulated(np.random.default_rng(0).choice([-1.0, 1.0], 1000), 4, 0.35, 1, 4000).real


def qpsk_symbols(**_):
    return phasors(np.random.default_rng(0).integers(4, size=2000) / 4 + 0.01 * np.arange(2000))


def two_branches(**_):
    return np.array(Band(0, 0.3, True).pair(np.random.default_rng(0), 5000, -0.3, 30))


class Row(NamedTuple):
    """`signal` takes the arguments, and gives a burst that ends on its last sample."""

    block: type
    arguments: dict
    signal: Callable
    change: dict | None = None


def tuned(samp_rate, **others):
    return {"samp_rate": samp_rate, "offset": 20_000, "frequency": 434_000_000, **others}


RETUNE = {"offset": -24_000}
FSK = {"symbol_rate": 4800, "deviation": 1200, "sync_word": WORD, "length": 16}

ROWS = [
    Row(ours.wbfm_receiver, tuned(480_000, bandwidth=250_000, multiplex=True), station, RETUNE),
    Row(ours.nbfm_receiver, tuned(96_000, bandwidth=16_000, discriminator=True), voice, RETUNE),
    Row(ours.fm_channel_filter, tuned(480_000, bandwidth=250_000, decimation=2), station, RETUNE),
    Row(ours.stereo_decoder, {"samp_rate": 240_000}, multiplex, {"stereo": "mono"}),
    Row(ours.fsk_receiver, tuned(96_000, **FSK), fsk_packet, RETUNE),
    Row(ours.fsk_demodulator, tuned(96_000, symbol_rate=4000, deviation=1000), fsk_packet, RETUNE),
    Row(ours.lora_receiver, tuned(500_000, sf=7, bandwidth=125_000), lora_frame, RETUNE),
    Row(ours.lora_scanner, {"samp_rate": 250_000}, lora_frame),
    Row(ours.lora_frame_sync, tuned(500_000, sf=7, margin=256), lora_frame, RETUNE),
    Row(ours.lora_dechirp_detector, {"sf": 7}, chirps, {"sf": 8}),
    Row(ours.lora_sawtooth_detector, {"sf": 7}, sawteeth, {"sf": 8}),
    Row(ours.lora_decoder, {"sf": 7}, lora_symbols, {"sf": 8, "bandwidth": 125e3}),
    Row(ours.carrier_frequency_cc, {"samp_rate": 4000, "bandwidth": 1350, "max_offset": 500}, bpsk),
    Row(ours.carrier_phase_cc, {"symbol_rate": 4000}, qpsk_symbols),
    Row(ours.symbol_timing_cc, {"sps": 4, "samp_rate": 4000}, bpsk),
    Row(ours.symbol_timing_ff, {"sps": 4, "samp_rate": 4000, "max_delay": 900}, bpsk),
    Row(ours.align_cc, {"max_delay": 20, "window": 1024}, two_branches),
    Row(ours.align_ff, {"max_delay": 20, "window": 1024}, two_branches),
]


def rx_time(seconds, fraction=0.0):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


class Source(gr.sync_block):
    """Gives its samples as far as `allowed`, and pauses there. With None, it ends after them."""

    def __init__(self, samples, tags, allowed):
        super().__init__("source", None, [samples.dtype])
        self.samples, self.tags, self.allowed, self.given = samples, tags, allowed, 0
        self.set_blkd_input_timer_value(1)

    def work(self, input_items, output_items):
        (out,), first, allowed = output_items, self.given, self.allowed
        piece = self.samples[first:allowed][: len(out)]
        if len(piece) == 0:
            time.sleep(0.001)
            return -1 if allowed is None else 0
        out[: len(piece)], self.given = piece, first + len(piece)
        for position, key, value in self.tags:
            if first <= position < self.given:
                place = self.nitems_written(0) + position - first
                self.add_item_tag(0, place, pmt.intern(key), value)
        return len(piece)


class Synchroniser:
    """Describes one of the C++ blocks, as a runner's processor describes itself."""

    keeps_pace, passes_tags, start_tag = False, True, None

    def __init__(self, block):
        types, ports = {4: np.float32, 8: np.complex64}, block.output_signature()
        self.inputs = [types[block.input_signature().sizeof_stream_item(0)]]
        sizes = map(ports.sizeof_stream_item, range(ports.max_streams()))
        self.outputs = [Output(0, 0, types[size]) for size in sizes]


class Trial:
    """One block in a flowgraph, with a sink on each port.

    Args:
        bursts: Its input, one after another. Each gets the tag that the block starts at, if any.
        tags: Each is a position, a key and a value.
    """

    def __init__(self, block, bursts, tags=(), allowed=None, call_size=10**9, on_time=True):
        self.block, self.runner = block, getattr(block, "block", block)
        self.is_cpp, self.top, self.taken = not isinstance(self.runner, Runner), gr.top_block(), 0
        self.processor = processor = Synchroniser(block) if self.is_cpp else self.runner.processor
        if on_time and processor.keeps_pace:
            block.compensate_delay()
        if processor.start_tag:
            starts = np.cumsum([0] + [each.shape[-1] for each in bursts[:-1]]).tolist()
            tags = [*tags, *((each, processor.start_tag, pmt.PMT_T) for each in starts)]
        rows = np.atleast_2d(np.concatenate(bursts, axis=-1))
        self.sources = [
            Source(row.astype(dtype), tags, allowed)
            for row, dtype in zip(rows, processor.inputs, strict=True)
        ]
        self.sinks = [
            blocks.vector_sink_c() if each.dtype is np.complex64 else blocks.vector_sink_f()
            for each in processor.outputs
        ]
        for port, source in enumerate(self.sources):
            self.top.connect(source, (block, port))
        for port, sink in enumerate(self.sinks):
            self.top.connect((block, port), sink)
        ports = [] if self.is_cpp else self.runner.message_ports
        self.stores = {port: blocks.message_debug() for port in ports if port != "command"}
        for port, store in self.stores.items():
            self.top.msg_connect(block, port, store, "store")
        in_calls_of(call_size, self.runner)
        if not self.is_cpp:
            self._count_what_is_taken()

    def _count_what_is_taken(self):
        work = self.runner.work

        def counted_work(input_items, output_items):
            result = work(input_items, output_items)
            self.taken += len(input_items[0])
            return result

        self.runner.work = counted_work

    def run(self):
        self.top.start()
        return self.wait()

    def wait(self):
        gr.top_block_wait_unlocked(self.top._impl)
        assert self.is_cpp or self.runner.failure is None
        return self

    def stop(self):
        self.top.stop()
        return self.wait()

    def allow(self, position):
        """Returns once the runner has taken so many samples. None lets it run to the end."""
        for source in self.sources:
            source.allowed = position
        if position is None:
            return self.wait()
        wait_until(lambda: self._has_taken(position))
        return self

    def _has_taken(self, position):
        if not self.is_cpp:
            return self.taken == position
        (source,) = self.sources
        if source.given < position:
            return False
        time.sleep(0.01)  # it counts them just before it hands them on
        return self.block.nitems_read(0) == source.nitems_written(0)

    def streams(self):
        return [np.array(sink.data()) for sink in self.sinks]

    def tags(self, *keys):
        """For each output."""
        return [
            [(tag.offset, pmt.to_python(tag.value)) for tag in sink.tags() if str(tag.key) in keys]
            for sink in self.sinks
        ]

    def messages(self, port):
        store = self.stores.get(port)
        return [store.get_message(k) for k in range(store.num_messages())] if store else []

    def packets(self):
        """Each is its metadata, with the payload."""
        pdus = map(pmt.to_python, self.messages("pdus"))
        return [metadata | {"payload": bytes(payload)} for metadata, payload in pdus]

    def amount(self):
        return [*map(len, self.streams()), len(self.messages("pdus"))]
