# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import analog
from gnuradio.differentiator import fm, nbfm_receiver, wbfm_receiver

from support.fm import AUDIO, SETTLED, level, receive, separation_db, with_noise
from support.signals import fm_of_tones, sinad_db, stereo_tones, tone_fit


@pytest.mark.parametrize("rate", [240e3, 250e3, 1.024e6, 2.4e6])
@pytest.mark.parametrize(
    "freq, side", [(1e3, 0), (1e3, 1), (3e3, 0), (3e3, 1), (10e3, 0), (10e3, 1)]
)
def test_separation_is_at_least_70_db(rate, freq, side):
    station = fm_of_tones(stereo_tones(freq, 1 - side, side, pilot_phase=0.7), rate, 0.3)
    audio = receive(wbfm_receiver(rate), station)
    assert level(audio[side], freq) > 10 ** (70 / 20) * level(audio[1 - side], freq)
    assert separation_db(audio[side], audio[1 - side]) >= 60


@pytest.mark.parametrize("rate, offset", [(200e3, 0), (1_234_567, -300e3), (20e6, 7.7e6)])
def test_48_khz_from_any_rate_and_offset(rate, offset):
    station = fm_of_tones(stereo_tones(1e3, 1, 0, pilot_freq=19_002), rate, 0.3, offset + 2e3)
    left, right = receive(wbfm_receiver(rate, offset), station)
    assert 0.279 * AUDIO <= len(left) <= 0.3 * AUDIO + 1
    assert sinad_db(left[SETTLED:], 1e3, AUDIO) > 60 and separation_db(left, right) > 60
    assert abs(np.mean(right[SETTLED:])) < 1e-3, "the tuning error shows as DC"


@pytest.mark.parametrize("deemphasis", [0, 50e-6, 75e-6])
@pytest.mark.parametrize("freq", [100, 2e3, 14e3])
def test_deemphasis_is_the_rc_networks(deemphasis, freq):
    station = fm_of_tones(stereo_tones(freq, 1, 1), 240e3, 0.3)
    left, _ = receive(wbfm_receiver(240e3, deemphasis=deemphasis), station)
    assert level(left, freq) == pytest.approx(
        0.9 / abs(1 + 2j * np.pi * freq * deemphasis), rel=3e-3
    )


@pytest.mark.parametrize("pilot", [0, 0.08])
def test_mono_when_there_is_no_pilot(pilot):
    receiver = wbfm_receiver(240e3)
    station = with_noise(fm_of_tones(stereo_tones(1e3, 1, 0, pilot), 240e3, 0.4), 15)
    left, right = receive(receiver, station)
    assert np.array_equal(left[SETTLED:], right[SETTLED:]) == (pilot == 0) != receiver.is_stereo()


def test_the_multiplex_output_carries_rds():
    station = fm_of_tones([*stereo_tones(1e3, 0.5, 0), (3e3, 57e3, 0)], 1e6, 0.1)
    multiplex = receive(wbfm_receiver(1e6, multiplex=True), station)[2][2000:]
    assert abs(tone_fit(multiplex, 57e3, 192e3)[0]) == pytest.approx(3 / 75, rel=0.01)


def test_a_narrower_channel_trades_separation_for_a_neighbour():
    station = fm_of_tones(stereo_tones(1e3, 1, 0), 1e6, 0.3)
    crowded = station + fm_of_tones(stereo_tones(700, 1, 1), 1e6, 0.3, offset=200e3)
    alone = [separation_db(*receive(wbfm_receiver(1e6, 0, width), station)) for width in (2e5, 3e5)]
    beside = [
        receive(wbfm_receiver(1e6, 0, width, equaliser=False), crowded)[0] for width in (2e5, 3e5)
    ]
    assert alone[0] + 20 < alone[1]
    assert (
        sinad_db(beside[0][SETTLED:], 1e3, AUDIO) > sinad_db(beside[1][SETTLED:], 1e3, AUDIO) + 10
    )


@pytest.mark.parametrize("ratio_db", [5, 10, 20, 40, 60])
@pytest.mark.parametrize("deemphasis, right", [(75e-6, 0), (50e-6, 1)])
def test_sinad_is_within_half_a_db_of_the_stock_receivers(ratio_db, deemphasis, right):
    station = with_noise(fm_of_tones(stereo_tones(1e3, 1, right), 240e3, 1.5), ratio_db)
    receivers = (
        wbfm_receiver(240e3, deemphasis=deemphasis),
        analog.wfm_rcv_pll(240e3, 5, deemphasis),
    )
    ours, stock = (sinad_db(receive(each, station)[0][20_000:], 1e3, AUDIO) for each in receivers)
    assert ours > stock - 0.5


@pytest.mark.parametrize("make", [wbfm_receiver, nbfm_receiver])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_bad_sample_passes_and_silence_is_silent(make, bad):
    station = fm_of_tones([(3e3, 1e3, 0)], 480e3, 0.6)
    station[4800] = bad
    audio = receive(make(480e3), station)[0]
    assert sinad_db(audio[2 * SETTLED :], 1e3, AUDIO) > 50
    assert not receive(make(480e3), np.zeros(100_000, np.complex64))[0].any()


@pytest.mark.parametrize("rate, offset", [(16e3, 0), (48e3, 5e3), (280e3, -90e3), (10e6, 1e6)])
def test_narrowband_level_and_sinad(rate, offset):
    call = fm_of_tones([(2e3, 800, 0)], rate, 0.3, offset + 200)
    audio, raw = receive(nbfm_receiver(rate, offset, 2.5e3, None, 750e-6, discriminator=True), call)
    assert level(audio, 800) == pytest.approx(0.8 / abs(1 + 2j * np.pi * 800 * 750e-6), rel=0.01)
    assert sinad_db(audio[SETTLED:], 800, AUDIO) > 50
    assert (level(raw, 800), np.mean(raw[-4800:])) == pytest.approx((0.8, 0.08), rel=0.01)


@pytest.mark.parametrize("gain", [1e-6, 1, 1e6])
def test_the_squelch_follows_the_carrier_at_any_gain(gain):
    call = np.pad(fm_of_tones([(3e3, 1e3, 0)], 96e3, 0.5), 48_000)
    samples = np.float32(gain) * with_noise(call, 8)
    (audio,) = receive(nbfm_receiver(96e3), samples)
    assert not audio[:24_000].any() and not audio[49_500:].any()
    assert sinad_db(audio[26_000:48_000], 1e3, AUDIO) > 15
    assert np.std(receive(nbfm_receiver(96e3, squelch_db=None), samples)[0][:24_000]) > 0.1
    assert not receive(nbfm_receiver(96e3, squelch_db=25), samples)[0].any()


def test_the_bench_signal_is_the_standards():
    expected = fm_of_tones(stereo_tones(3e3, 0, 1), 240e3, 0.01, offset=5e3)
    np.testing.assert_allclose(
        fm.bench.stereo_tones(240e3, 0.01, None, 3e3, 5e3), expected, atol=1e-5
    )
    two_tones = np.sin(0.1 * np.pi * np.arange(200)) + 0.01 * np.sin(0.3 * np.pi * np.arange(200))
    assert fm.bench.sinad_db(two_tones, 0.05, 1) == pytest.approx(40)


@pytest.mark.parametrize(
    "make, options, reason",
    [
        (wbfm_receiver, {"samp_rate": 48e3}, "at least 170000.*nbfm"),
        (wbfm_receiver, {"offset": 99.5e6}, "offset is 99500000 Hz.*within \\+-500000"),
        (wbfm_receiver, {"bandwidth": 200}, "at least 100000"),
        (wbfm_receiver, {"deemphasis": 75}, "in seconds"),
        (nbfm_receiver, {"samp_rate": 8e3}, "at least 12000"),
        (nbfm_receiver, {"deviation": -1}, "deviation is -1"),
        (nbfm_receiver, {"squelch_db": -50}, "not a level"),
    ],
)
def test_bad_arguments_say_why(make, options, reason):
    with pytest.raises(ValueError, match=reason):
        make(**{"samp_rate": 1e6} | options)


@pytest.mark.parametrize(
    "make, rate, options",
    [
        (wbfm_receiver, 170e3, {"bandwidth": 100e3}),
        (wbfm_receiver, 2e6, {"bandwidth": 100e3}),
        (wbfm_receiver, 4e6, {"bandwidth": 4e6}),
        (nbfm_receiver, 12e3, {}),
        (nbfm_receiver, 12e3, {"bandwidth": 1e6}),
        (nbfm_receiver, 48e3, {"bandwidth": 4e3}),
        (nbfm_receiver, 48e3, {"deviation": 100, "message_band": 1e3}),
        (nbfm_receiver, 12e3, {"message_band": 75e3}),
        (nbfm_receiver, 48e3, {"deviation": 17e3, "message_band": 4.2e3}),
        (nbfm_receiver, 1e6, {"bandwidth": 300e3}),
        (nbfm_receiver, 1e6, {"deviation": 140e3, "message_band": 75e3}),
    ],
)
def test_the_ends_of_each_range_work(make, rate, options):
    if make is nbfm_receiver:
        options = options | {"discriminator": True, "squelch_db": None}
    for audio in receive(make(rate, **options), fm_of_tones([(200, 500, 0)], rate, 0.35, 50)):
        assert sinad_db(audio[SETTLED:], 500, AUDIO) > 30
