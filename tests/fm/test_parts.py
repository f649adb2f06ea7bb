# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel filter and the stereo decoder, round a discriminator."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.differentiator import design, fm_channel_filter, fm_demod_cf, stereo_decoder

from support.flow import run, run_to_sinks, source, tags_of
from support.fm import AUDIO, SETTLED, level, separation_db, with_echo
from support.signals import fm_of_tones, sinad_db, stereo_tones


def from_parts(samples, rate, decimation, taps=None, **tuning):
    slow, top = rate / decimation, gr.top_block()
    taps = taps or design.least_squares(15, 60e3, samp_rate=slow)
    decoder, sinks = stereo_decoder(slow), [blocks.vector_sink_f() for _ in range(2)]
    channel = fm_channel_filter(rate, decimation, **tuning)
    top.connect(source(samples), channel, fm_demod_cf(taps, slow / (2 * np.pi * 75e3)), decoder)
    for port, sink in enumerate(sinks):
        top.connect((decoder, port), sink)
    top.run()
    return [np.array(sink.data()) for sink in sinks]


@pytest.mark.parametrize("rate, decimation", [(240e3, 1), (2.4e6, 10), (1.2e6, 5), (1.024e6, 3)])
def test_the_design_sets_the_separation(rate, decimation):
    offset = 0.2 * (rate - 240e3)
    station = fm_of_tones(stereo_tones(1e3, 1, 0), rate, 0.35, offset)
    flat, drooping = (
        separation_db(*from_parts(station, rate, decimation, taps, offset=offset))
        for taps in (None, design.first_difference())
    )
    # A first difference has the gain sinc(f / rate), and a gain g leaks (1 - g) / (1 + g).
    gain = np.sinc(38e3 * decimation / rate)
    assert flat > 65 and drooping == pytest.approx(20 * np.log10((1 + gain) / (1 - gain)), abs=1)


def test_the_filter_undoes_an_echo_unless_told_not_to():
    station = with_echo(fm_of_tones(stereo_tones(1e3, 1, 0), 960e3, 1.2), 960e3, 0.4, 12e-6)
    undone, left = (
        sinad_db(from_parts(station, 960e3, 4, equaliser=each)[0][-SETTLED:], 1e3, AUDIO)
        for each in (True, False)
    )
    assert undone > 60 and left < 45


def test_the_filter_keeps_a_voice_channels_neighbour_out():
    samples = fm_of_tones([(2.5e3, 1e3, 0)], 96e3, 0.5, 2e4) + 9 * fm_of_tones([], 96e3, 0.5, 3e4)
    carrier = run(fm_channel_filter(96e3, 4, 2e4, deviation=5e3), samples)[2400:]
    assert len(carrier) == 9600 and sinad_db(np.diff(np.unwrap(np.angle(carrier))), 1e3, 24e3) > 45


@pytest.mark.parametrize("rate", [120e3, 171e3, 192e3, 1e6])
@pytest.mark.parametrize("freq", [1e3, 14e3])
def test_the_decoder_takes_the_standards_multiplex_at_any_rate(rate, freq):
    t = np.arange(int(0.35 * rate)) / rate
    half, pilot = 0.45 * np.sin(2 * np.pi * freq * t), 2 * np.pi * 19e3 * t + 1
    multiplex = (half - half * np.sin(2 * pilot) + 0.1 * np.sin(pilot)).astype(np.float32)
    multiplex[99] = np.nan
    decoder = stereo_decoder(rate, deemphasis=0)
    sinks = run_to_sinks(decoder, multiplex, 2, tags=[1000])
    left, right = (np.array(each.data()) for each in sinks)
    assert level(right, freq) == pytest.approx(0.9, rel=0.01) and level(left, freq) < 0.9e-3
    assert tags_of(sinks[0])[0][1] == pytest.approx((1000 + decoder.delay()) * AUDIO / rate, abs=1)
    assert decoder.is_stereo() and len(left) == round(len(t) * AUDIO / rate)


@pytest.mark.parametrize(
    "make, reason",
    [
        (lambda: fm_channel_filter(1e6, 8), "at least 170000; decimate by 5 at most"),
        (lambda: fm_channel_filter(48e3, 1), "lower the deviation"),
        (lambda: fm_channel_filter(1e6, 0), "nearest possible is 1"),
        (lambda: fm_channel_filter(1e6, 2, bandwidth=200), "at least 100000"),
        (lambda: stereo_decoder(96e3), "at least 120000"),
        (lambda: stereo_decoder(192e3, stereo="on"), "auto, mono, always"),
    ],
)
def test_bad_arguments_say_why(make, reason):
    with pytest.raises(ValueError, match=reason):
        make()
