# SPDX-License-Identifier: GPL-3.0-or-later
"""The squelch, CTCSS, de-emphasis and carriers that are off frequency."""

import numpy as np
import pytest
from gnuradio.differentiator import nbfm_receiver
from gnuradio.differentiator.fm import bench

from support.fm import AUDIO, SETTLED, fading, level, receive, with_noise
from support.signals import fm_of_tones, sinad_db

RATE = 48e3
TONE = [(3e3, 1e3, 0)]


def hear(samples, ratio_db=40, seed=0, **options):
    """With no delay, so that an output has the time of its input."""
    receiver = nbfm_receiver(RATE, **options)
    receiver.compensate_delay()
    noisy = with_noise(samples, ratio_db, 17e3 / RATE, seed).astype(np.complex64)
    return receive(receiver, noisy)[0]


@pytest.mark.parametrize("doppler, ratio_db", [(5, 40), (40, 40), (100, 40), (40, 25)])
def test_fading_does_not_close_the_squelch(doppler, ratio_db):
    call = fm_of_tones(TONE, RATE, 3)
    assert np.mean(hear(call * fading(len(call), RATE, doppler), ratio_db) == 0) < 0.01


@pytest.mark.parametrize("ratio_db", [9, 15, 40, 70])
def test_bursts_pass_with_no_noise_either_side(ratio_db):
    burst, period = fm_of_tones(TONE, RATE, 0.03), 7013
    audio = hear(np.tile(np.r_[np.zeros(period - len(burst)), burst], 21), ratio_db)
    rows = audio[: 20 * period].reshape(20, period)
    assert not rows[:, 24 : -len(burst) - 24].any()
    seconds = np.sum(rows**2, axis=1) / (0.543**2 / 2) / AUDIO
    assert np.median(seconds) > (0.02 if ratio_db > 12 else 0.012) and seconds.min() > 0.005
    assert np.abs(rows).max() < (0.75 if ratio_db > 12 else 1)


@pytest.mark.parametrize("ratio_db", [12, 20, 80])
@pytest.mark.parametrize("share", [0.3, 1])
def test_a_centred_voice_from_the_start_is_heard(ratio_db, share):
    for seed in range(10):
        call = bench.programme(RATE, 0.3, share * 5e3, (300, 3e3), seed)
        assert np.mean(hear(call, ratio_db, seed)[2400:] == 0) < 0.01


def test_a_minute_of_noise_never_opens_it():
    assert not hear(np.zeros(60 * 48_000)).any()


@pytest.mark.parametrize("ratio_db", [5, 10, 30, 200])
@pytest.mark.parametrize("offset", [0, 3e3])
def test_a_dc_spike_does_not_open_it_and_a_call_on_top_does(ratio_db, offset):
    samples = np.full(96_000, 0.6 - 0.8j)
    samples[24_000:48_000] += 30 * fm_of_tones(TONE, RATE, 0.5, offset)
    audio = hear(samples, ratio_db, offset=offset)
    assert not audio[:23_950].any() and not audio[48_050:].any()
    assert sinad_db(audio[28_000:47_000], 1e3, AUDIO) > 25


@pytest.mark.parametrize(
    "call",
    [
        fm_of_tones([(300, 1e3, 0)], RATE, 1),
        fm_of_tones([(500, 67, 0)], RATE, 1),
        fm_of_tones([(1e3, 1e3, 0), (250, 100, 0)], RATE, 1),
        fm_of_tones([], RATE, 1, 10),
        np.r_[np.zeros(2400), fm_of_tones([], RATE, 0.95)],
        np.r_[np.ones(4800), fm_of_tones([(3e3, 1e3, np.pi / 2)], RATE, 0.1), np.ones(38_400)],
    ],
    ids=["quiet", "CTCSS alone", "both", "10 Hz off", "keyed later", "speaks and pauses"],
)
def test_no_other_carrier_is_taken_for_a_spike(call):
    assert hear(call, 30)[SETTLED:-480].all()


@pytest.mark.parametrize("tone", [67, 100, 151.4, 203.5])
@pytest.mark.parametrize("deemphasis", [75e-6, "land-mobile"])
def test_ctcss_is_45_db_below_the_voice(tone, deemphasis):
    call = fm_of_tones([*TONE, (750, tone, 0)], RATE, 1)
    audio = hear(call, 60, deemphasis=deemphasis)[:-480]
    assert level(audio, tone) < 10 ** (-45 / 20) * level(audio, 1e3)
    kept = hear(call, 60, remove_ctcss=False)
    assert level(kept, tone) == pytest.approx(0.15, rel=0.02)


@pytest.mark.parametrize("freq", [320, 500, 1e3, 2e3, 3e3])
def test_land_mobile_falls_by_6_db_an_octave(freq):
    audio = hear(fm_of_tones([(1e3, freq, 0)], RATE, 0.5), 60, deemphasis="land-mobile")
    assert level(audio, freq) == pytest.approx(0.2 * 1e3 / freq, rel=0.01 if freq == 1e3 else 0.035)


@pytest.mark.parametrize("mistuning", [-5e3, 3e3, 6e3])
@pytest.mark.parametrize("options", [{}, {"remove_ctcss": False}, {"deemphasis": "land-mobile"}])
def test_a_mistuned_carrier_is_followed_with_no_thump(mistuning, options):
    keyed = [np.pad(fm_of_tones([], RATE, 0.2, sign * mistuning), 2011) for sign in (1, -1, 1)]
    audio = hear(np.concatenate(keyed), **options)
    assert np.abs(audio).max() < 0.1 and np.mean(audio != 0) > 0.65
    call = np.pad(fm_of_tones(TONE, RATE, 0.5, mistuning), 2011)
    assert sinad_db(hear(call, 50, **options)[SETTLED:24_000], 1e3, AUDIO) > 45


@pytest.mark.parametrize("distance", [12.5e3, -15e3])
def test_the_next_channel_does_not_pull_the_filter_away(distance):
    neighbour = 3 * fm_of_tones([(2.5e3, 700, 0)], RATE, 0.6, distance)
    audio = hear(fm_of_tones(TONE, RATE, 0.6) + neighbour, 60)
    assert sinad_db(audio[SETTLED:-480], 1e3, AUDIO) > 45


@pytest.mark.parametrize("offset", [0, 2e3])
@pytest.mark.parametrize("deviation", [1.5e3, 3e3])
def test_a_dc_spike_is_taken_from_under_a_call(offset, deviation):
    call = fm_of_tones([(deviation, 1e3, 0)], RATE, 1, offset)
    spoilt = call + np.complex64(0.2 - 0.1j)
    steps = np.angle(spoilt[1:] * np.conj(spoilt[:-1]))
    assert sinad_db(steps, 1e3, RATE) < 30
    assert sinad_db(hear(spoilt, 60, offset=offset)[24_000:-480], 1e3, AUDIO) > 50


@pytest.mark.parametrize("turn", [1j, -1])
def test_a_dc_spike_that_changes_its_phase_is_found_again(turn):
    spike = np.repeat([0.2 - 0.1j, turn * (0.2 - 0.1j)], int(RATE)).astype(np.complex64)
    samples = fm_of_tones(TONE, RATE, 2) + spike
    assert sinad_db(hear(samples, 60)[62_000:-480], 1e3, AUDIO) > 50


def test_a_dc_spike_that_goes_away_is_no_longer_subtracted():
    samples = fm_of_tones(TONE, RATE, 2)
    samples[: len(samples) // 2] += np.complex64(0.2 - 0.1j)
    assert sinad_db(hear(samples, 60)[62_000:-480], 1e3, AUDIO) > 50
