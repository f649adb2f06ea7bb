# SPDX-License-Identifier: GPL-3.0-or-later
"""Hiss, neighbours, DC spikes and empty channels."""

import numpy as np
import pytest
from gnuradio.differentiator import wbfm_receiver
from gnuradio.differentiator.fm import bench
from scipy import signal

from support.fm import AUDIO, SETTLED, level, receive, separation_db, with_noise
from support.signals import fm_of_tones, noise, sinad_db, stereo_tones

PILOT_ALONE = [(7.5e3, 19e3, 0)]
FULL_TONE = 0.9 / abs(1 + 2j * np.pi * 1e3 * 75e-6) / 2**0.5


def hiss_db(ratio_db, rate, **options):
    station = with_noise(fm_of_tones(PILOT_ALONE, rate, 0.8, 1e3), ratio_db, 240e3 / rate)
    left, _ = receive(wbfm_receiver(rate, **options), station)
    return 20 * np.log10(np.std(left[SETTLED:]) / FULL_TONE)


@pytest.mark.parametrize("ratio_db", [2, 6, 10, 14, 18, 24, 28])
@pytest.mark.parametrize("rate, deemphasis", [(240e3, 75e-6), (1e6, 50e-6)])
def test_the_blend_holds_the_hiss_down(ratio_db, rate, deemphasis):
    auto, mono = (
        hiss_db(ratio_db, rate, deemphasis=deemphasis, stereo=mode) for mode in ("auto", "mono")
    )
    assert auto < (-45 if mono < -45 else mono + 3)


def test_always_does_not_blend_and_mono_does_not_separate():
    assert hiss_db(14, 240e3, stereo="always") > hiss_db(14, 240e3, stereo="mono") + 20
    station = fm_of_tones(stereo_tones(1e3, 1, 0), 240e3, 0.4)
    left, right = receive(wbfm_receiver(240e3, stereo="always"), with_noise(station, 14))
    assert level(left, 1e3) > 30 * level(right, 1e3)
    np.testing.assert_array_equal(*receive(wbfm_receiver(240e3, stereo="mono"), station))


@pytest.mark.parametrize("rate", [240e3, 1e6])
def test_separation_is_whole_from_40_db_up(rate):
    station = with_noise(fm_of_tones(stereo_tones(1e3, 1, 0), rate, 0.5), 40, 240e3 / rate)
    assert separation_db(*receive(wbfm_receiver(rate), station)) > 40


@pytest.mark.parametrize("rate", [240e3, 1e6])
@pytest.mark.parametrize("spike", [0, 5])
def test_noise_is_neither_stereo_nor_a_station(rate, spike):
    receiver = wbfm_receiver(rate)
    left, right = receive(receiver, noise(int(rate / 2), np.complex64) + spike)
    assert np.array_equal(left, right) and not receiver.is_stereo() and not receiver.has_station()
    receive(receiver, with_noise(bench.programme(rate, 0.3), 4, 240e3 / rate))
    assert receiver.has_station()


@pytest.mark.parametrize("distance, size, least", [(200e3, 1, 52), (-200e3, 1, 52), (200e3, 3, 40)])
def test_the_filter_narrows_for_a_neighbour_and_widens_again(distance, size, least):
    station = fm_of_tones(stereo_tones(1e3, 1, 0), 1e6, 2.2)
    neighbour = size * fm_of_tones(stereo_tones(700, 1, 1), 1e6, 0.6, distance)
    station[: len(neighbour)] += neighbour
    left, right = receive(wbfm_receiver(1e6), station)
    fixed, _ = receive(wbfm_receiver(1e6, bandwidth=300e3, equaliser=False), station[:500_000])
    assert sinad_db(left[SETTLED:24_000], 1e3, AUDIO) > least
    assert sinad_db(fixed[SETTLED:], 1e3, AUDIO) < 30
    assert separation_db(left[-24_000:], right[-24_000:]) > 70


def test_a_faint_neighbour_narrows_the_filter_no_more_than_it_must():
    neighbour = 0.1 * fm_of_tones(stereo_tones(700, 1, 1), 1e6, 0.6, 200e3)
    samples = fm_of_tones(stereo_tones(1e3, 1, 0), 1e6, 0.6) + neighbour
    automatic, *fixed = (
        sinad_db(receive(wbfm_receiver(1e6, bandwidth=width), samples)[0][SETTLED:], 1e3, AUDIO)
        for width in (None, 240e3, 260e3, 300e3)
    )
    assert automatic > max(fixed) - 3


@pytest.mark.parametrize("offset", [0, -50e3])
@pytest.mark.parametrize("spike", [0, 0.0316, 0.1 - 0.2j])
@pytest.mark.parametrize("freq", [1e3, 9e3])
def test_a_dc_spike_is_removed_and_a_centred_carrier_is_not(offset, spike, freq):
    station = fm_of_tones(stereo_tones(freq, 1, 0), 1e6, 0.4, offset) + np.complex64(spike)
    left, right = receive(wbfm_receiver(1e6, offset), station)
    assert level(left, freq) > 10 ** (70 / 20) * level(right, freq)
    assert separation_db(left, right) > 60


def test_a_quiet_centred_station_keeps_its_carrier():
    station = with_noise(fm_of_tones([*PILOT_ALONE, (1e3, 3e3, 0)], 240e3, 0.5), 40)
    left, _ = receive(wbfm_receiver(240e3, deemphasis=0), station)
    assert level(left, 3e3) == pytest.approx(1 / 75, rel=0.02)


@pytest.mark.parametrize("rate", [240e3, 2.4e6])
@pytest.mark.parametrize("mistuning", [0, 20e3])
def test_there_is_no_click_at_the_start(rate, mistuning):
    station = fm_of_tones(PILOT_ALONE, rate, 0.1, mistuning) * np.complex64(-1j)
    assert np.abs(receive(wbfm_receiver(rate), station)).max() < 1e-3


@pytest.mark.parametrize("rate", [170e3, 192e3])
def test_a_rate_under_200k_gives_mono_as_clean_as_stock(rate):
    whole = fm_of_tones(stereo_tones(1e3, 1, 1), 5 * rate, 0.6)
    station = with_noise(signal.resample(whole, len(whole) // 5), 50).astype(np.complex64)
    steps = np.angle(station[1:] * np.conj(station[:-1]))
    plain = signal.resample_poly(steps, 48, round(rate / 1e3))[:-100]
    left, right = receive(wbfm_receiver(rate), station)
    assert sinad_db((left + right)[SETTLED:], 1e3, AUDIO) > sinad_db(plain[SETTLED:], 1e3, AUDIO)
