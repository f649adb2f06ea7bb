# SPDX-License-Identifier: GPL-3.0-or-later
"""The constant-modulus equaliser."""

import numpy as np
import pytest
from gnuradio.differentiator import wbfm_receiver
from gnuradio.differentiator.fm import bench

from support.fm import AUDIO, receive, with_echo, with_noise
from support.signals import fm_of_tones, sinad_db, stereo_tones

RATE = 480e3


def hear(station, ratio_db=50, **options):
    receiver = wbfm_receiver(RATE, **options)
    receiver.compensate_delay()
    left, right = receive(receiver, with_noise(station, ratio_db, 240e3 / RATE))
    return left[:-480], right[:-480], receiver


def tone(seconds):
    return fm_of_tones(stereo_tones(1e3, 1, 0), RATE, seconds)


def mono_db(left, right):
    return sinad_db((left + right)[AUDIO:], 1e3, AUDIO)


@pytest.mark.parametrize("size, delay", [(0.1, 10e-6), (0.3, 10e-6), (0.5, 6e-6), (0.5, 20e-6)])
@pytest.mark.parametrize("angle", [0.3, 1.9, 3.4])
def test_a_steady_echo_is_undone_within_a_second(size, delay, angle):
    left, right, receiver = hear(with_echo(tone(1.5), RATE, size * np.exp(1j * angle), delay))
    assert receiver.is_equalising()
    assert mono_db(left, right) > 65 and sinad_db(left[AUDIO:], 1e3, AUDIO) > 38


def test_a_moving_echo_gains_5_db_unless_it_is_kept_out():
    turning = 0.3 * np.exp(2j * np.pi * 2 * np.arange(2 * RATE) / RATE)
    station = with_echo(tone(2), RATE, turning, 10e-6)
    *plain, receiver = hear(station, equaliser=False)
    assert mono_db(*hear(station)[:2]) > mono_db(*plain) + 5 and not receiver.is_equalising()


@pytest.mark.parametrize("ratio_db", [4, 8, 20, 50])
def test_with_no_echo_it_stays_out(ratio_db):
    station = bench.programme(RATE, 1.2)
    left, _, receiver = hear(station, ratio_db)
    np.testing.assert_allclose(left, hear(station, ratio_db, equaliser=False)[0], atol=1e-3)
    assert not receiver.is_equalising()


def test_it_comes_and_goes_with_an_echo_and_makes_no_click():
    times = np.arange(3 * RATE) / RATE
    sizes = 0.3 * np.clip(np.minimum(times - 0.3, 1.5 - times) / 0.1, 0, 1)
    station = with_echo(tone(3), RATE, sizes, 10e-6)

    def worst_error(left, right):
        """A 1 kHz tone repeats after 48 samples."""
        mono = (left + right)[AUDIO // 5 :]
        return np.abs(mono[48:] - mono[:-48]).max()

    left, right, receiver = hear(station)
    assert worst_error(left, right) < 0.01 and not receiver.is_equalising()
    assert sinad_db((left + right)[AUDIO : AUDIO * 4 // 3], 1e3, AUDIO) > 60
    assert sinad_db(left[-AUDIO // 2 :], 1e3, AUDIO) > 55
