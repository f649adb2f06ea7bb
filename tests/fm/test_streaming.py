# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers as blocks: tags, timing, and changes while they run."""

from functools import partial

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.differentiator import fm_channel_filter, nbfm_receiver, stereo_decoder, wbfm_receiver

from support.flow import Feed, in_calls_of, source, tags_of, wait_until, wire
from support.fm import AUDIO, fading, level, receive, with_echo, with_noise
from support.signals import fm_of_tones, stereo_tones

RECEIVERS = pytest.mark.parametrize(
    "make, rates",
    [
        (lambda rate: wbfm_receiver(rate, multiplex=True), [48e3, 48e3, 192e3]),
        (lambda rate: nbfm_receiver(rate, discriminator=True), [48e3, 48e3]),
    ],
    ids=["broadcast", "narrowband"],
)


def run(receiver, first, ports, call_size=10_000_000):
    top, sinks = wire(first, receiver, ports)
    top.start(call_size)
    gr.top_block_wait_unlocked(top._impl)
    return sinks


@RECEIVERS
@pytest.mark.parametrize("rate", [250e3, 1_234_567])
@pytest.mark.parametrize("compensates", [False, True])
def test_one_tag_in_gives_one_on_each_output_at_its_event(make, rates, rate, compensates):
    event, times = int(0.2 * rate) + 7, np.arange(int(0.3 * rate))
    since = (times - event) / rate
    pulse = 3e3 * np.exp(-((since / 1e-3) ** 2)) * np.cos(2 * np.pi * 1.5e3 * since)
    samples = np.exp(2j * np.pi * np.cumsum(pulse + 100) / rate).astype(np.complex64)
    receiver = make(rate)
    if compensates:
        receiver.compensate_delay()
    for port, sink in enumerate(run(receiver, source(samples, [event]), len(rates))):
        ((_, place),) = tags_of(sink)
        near = np.array(sink.data()[place - 1000 : place + 1001])
        energy = (near - np.median(near)) ** 2
        assert abs(np.average(np.arange(-1000, 1001), weights=energy)) < 4
        assert place == pytest.approx((event + receiver.delay(port)) * rates[port] / rate, abs=1)
        assert len(sink.data()) == round(len(samples) * rates[port] / rate)
        assert receiver.delay(port) / rate < (1e-9 if compensates else 0.016)


@RECEIVERS
def test_rx_rate_becomes_the_outputs(make, rates):
    tag = gr.tag_utils.python_to_tag((0, pmt.intern("rx_rate"), pmt.from_double(480e3), pmt.PMT_F))
    sinks = run(make(480e3), blocks.vector_source_c([1] * 48_000, False, 1, [tag]), len(rates))
    assert [[pmt.to_double(each.value) for each in sink.tags()] for sink in sinks] == [
        [rate] for rate in rates
    ]


@RECEIVERS
def test_unlock_loses_nothing_and_the_output_keeps_pace(make, rates):
    samples = with_noise(fm_of_tones([(3e3, 1e3, 0)], 480e3, 0.4, 1.5e3), 25)
    expected = receive(make(480e3), samples)
    feed = Feed(np.complex64)
    feed.set_blkd_input_timer_value(1)
    top, sinks = wire(feed, make(480e3), len(rates))
    top.start()
    for index, piece in enumerate(np.array_split(samples, 97)):
        feed.push(piece, [feed.pushed + 5] if index == 40 else [])
        wait_until(
            lambda: all(
                len(sink.data()) == round(feed.pushed * rate / 480e3)
                for sink, rate in zip(sinks, rates, strict=True)
            )
        )
        if index % 20 == 1:
            top.lock()
            top.unlock()
    top.stop()
    top.wait()
    for sink, whole in zip(sinks, expected, strict=True):
        np.testing.assert_allclose(sink.data(), whole, atol=1e-4)
        assert len(sink.tags()) == 1


def troubled(trouble, station, neighbour, rate):
    times = np.arange(len(station)) / rate
    if trouble == "neighbour and spike":
        return station + neighbour + np.complex64(0.05)
    if trouble == "short fades":
        return with_noise(station * np.where(times % 0.23 > 0.19, 0.03, 1), 40)
    if trouble == "Rayleigh fading":
        return with_noise(station * fading(len(station), rate, 8), 22)
    return with_noise(with_echo(station, rate, 0.3, 1e-5 * rate), 13)


@pytest.mark.parametrize(
    "trouble", ["neighbour and spike", "short fades", "Rayleigh fading", "noise and echo"]
)
@pytest.mark.parametrize("kind", ["broadcast", "narrowband", "channel filter"])
def test_the_output_does_not_depend_on_the_size_of_calls(kind, trouble):
    if kind != "narrowband":
        rate, make = 1e6, partial(wbfm_receiver, multiplex=True)
        if kind == "channel filter":
            make = partial(fm_channel_filter, decimation=4)
        station = fm_of_tones(stereo_tones(1e3, 1, 0), rate, 0.6)
        neighbour = fm_of_tones(stereo_tones(700, 1, 1), rate, 0.6, 200e3)
    else:
        rate, make = 96e3, partial(nbfm_receiver, discriminator=True)
        station = fm_of_tones([(3e3, 1e3, 0)], rate, 1, 700)
        neighbour = fm_of_tones([(3e3, 700, 0)], rate, 1, 12.5e3)
    check_call_sizes(make, rate, troubled(trouble, station, neighbour, rate).astype(np.complex64))


def test_the_stereo_decoder_does_not_depend_on_the_size_of_calls():
    station = fm_of_tones(stereo_tones(1e3, 1, 0), 240e3, 0.6)
    multiplex = np.diff(np.unwrap(np.angle(troubled("short fades", station, None, 240e3))))
    check_call_sizes(stereo_decoder, 240e3, np.float32(multiplex * 240e3 / (2 * np.pi * 75e3)))


def check_call_sizes(make, rate, samples):
    whole = receive(make(rate), samples)
    for size in 777, 20_011:
        receiver = make(rate)
        in_calls_of(size, receiver.block)
        for output, expected in zip(receive(receiver, samples), whole, strict=True):
            np.testing.assert_allclose(output, expected, atol=1e-4 * max(np.abs(expected).max(), 1))


@pytest.mark.parametrize("make, deviation", [(wbfm_receiver, 75e3), (nbfm_receiver, 5e3)])
def test_compensated_audio_runs_to_the_very_end(make, deviation):
    receiver = make(480e3, deemphasis=0)
    receiver.compensate_delay()
    audio = receive(receiver, fm_of_tones([(deviation / 2, 1e3, 0)], 480e3, 0.3))[0]
    assert len(audio) == 0.3 * AUDIO and np.abs(audio).max() < 0.75
    assert np.std(audio[-96:]) == pytest.approx(0.5 / 2**0.5, rel=0.05)


@pytest.mark.parametrize("make", [wbfm_receiver, nbfm_receiver])
def test_a_new_offset_holds_when_it_starts_again(make):
    samples = fm_of_tones([(3e3, 1e3, 0)], 1e6, 0.3, 3e5) + fm_of_tones([(3e3, 2e3, 0)], 1e6, 0.3)
    receiver = make(1e6)
    before = receive(receiver, samples)[0]
    receiver.set_offset(3e5)
    after = receive(receiver, samples)[0]
    assert level(before, 2e3) > 1e3 * level(before, 1e3)
    assert level(after, 1e3) > 1e3 * level(after, 2e3)
