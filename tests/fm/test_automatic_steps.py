# SPDX-License-Identifier: GPL-3.0-or-later
"""No automatic step may lose a signal that a plain receiver hears."""

import numpy as np
import pytest
from gnuradio.differentiator import nbfm_receiver, wbfm_receiver
from gnuradio.differentiator.chain.filters import shifter
from gnuradio.differentiator.fm.discriminators import TrackingFilter
from scipy import signal

from benchmarks import scenes
from support.fm import AUDIO, SETTLED, fading, receive, with_noise
from support.signals import fm_of_tones, noise, sinad_db, stereo_tones


@pytest.mark.parametrize(
    "kind, trouble",
    [
        ("voice", {"neighbour": (7e3, 0, "voice")}),
        ("voice", {"neighbour": (-7.5e3, 6, "voice"), "offset": 1e4}),
        ("voice", {"on_channel": (0, -20, "voice")}),
        ("voice", {"impulses": (50, 20)}),
        ("voice", {"image_db": -25}),
        ("data", {"neighbour": (-12.5e3, 0, "pager")}),
        ("data", {"neighbour": (9e3, 6, "carrier")}),
        ("data", {"spike_db": 0, "offset": 9e3}),
        ("voice", {"gain_step_db": -19, "neighbour": (-13e3, 10, "voice"), "mistuning": 2.3e3}),
        ("data", {"doppler": 20}),
        ("data", {"neighbour": (10e3, 3, "pager")}),
        ("broadcast", {"gain_step_db": -20}),
        ("broadcast", {"gain_step_db": 15, "spike_db": -20}),
        ("broadcast", {"gain_step_db": -10, "spike_db": -4, "offset": -4e4}),
        ("broadcast", {"gain_step_db": -20, "spike_db": -12, "neighbour": (29e4, 3, "carrier")}),
        ("broadcast", {"impulses": (50, 14)}),
    ],
    ids=str,
)
def test_it_is_within_3_db_of_stocks_best_filter(kind, trouble):
    scene = {"carrier_to_noise_db": 45, "deviation": 2.5e3, "baud": 1200} | trouble
    if kind == "data":
        scene["deviation"] = 4.5e3
    ours, stock = scenes.scores(kind, scene, seed=7)
    assert ours > stock - 3 and stock > 10


@pytest.mark.parametrize("make", [wbfm_receiver, nbfm_receiver])
@pytest.mark.parametrize("step", ["remove_dc", "blank_impulses", "weak_signal_filter"])
def test_each_step_helps_and_can_be_turned_off(make, step):
    rate, deviation = (480e3, 75e3) if make is wbfm_receiver else (48e3, 4e3)
    samples = fm_of_tones([(deviation, 1e3, 0)], rate, 0.8)
    if step == "remove_dc":
        samples += np.complex64(0.3)
    elif step == "blank_impulses":
        samples[:: int(rate / 47)] += 30j
    else:
        samples = with_noise(samples, 5, (17e3 if make is nbfm_receiver else 240e3) / rate)
    options = {"squelch_db": None} if make is nbfm_receiver else {}
    on, off = (
        sinad_db(receive(make(rate, **options, **{step: each}), samples)[0][SETTLED:], 1e3, AUDIO)
        for each in (True, False)
    )
    assert on > off + 3


def test_frequency_control_can_be_turned_off():
    call = with_noise(fm_of_tones([(3e3, 1e3, 0)], 48e3, 0.6, 5e3), 50)
    fixed = {"bandwidth": 14e3, "squelch_db": None}
    on, off = (
        sinad_db(receive(nbfm_receiver(48e3, **fixed, afc=each), call)[0][SETTLED:], 1e3, AUDIO)
        for each in (True, False)
    )
    assert on > off + 15


@pytest.mark.parametrize(
    "kind, seed",
    [
        pytest.param("data", 50_190, id="a pager pulls the mean frequency"),
        pytest.param("data", 50_025, id="a spike's beat has a null"),
        pytest.param("voice", 40_012, id="a neighbour hides impulses"),
        pytest.param("broadcast", 70_188, id="a neighbour's beat hides a step"),
    ],
)
def test_random_scenes_that_are_easily_lost(kind, seed):
    ours, stock = scenes.scores(kind, scenes.draw(kind, seed), seed)
    assert ours > stock - 2


def blanker_at(rate):
    part = shifter(rate, 0)
    part.add_blanker()
    return part


def test_the_blanker_leaves_a_full_bands_peaks_alone():
    """They are like those of noise. Cutting them would bury a station that is 50 dB down."""
    spectrum = np.fft.fft(noise(400_000, np.complex64))
    band = np.fft.ifft(spectrum * (np.abs(np.fft.fftfreq(400_000)) > 0.25)).astype(np.complex64)
    samples = 300 * band + fm_of_tones(stereo_tones(1e3, 1, 0), 1e6, 0.4)
    np.testing.assert_array_equal(blanker_at(1e6)(samples)[:399_000], samples[:399_000])


@pytest.mark.parametrize("neighbour", [0, 20])
def test_the_blanker_mends_impulses_that_a_neighbour_hides_wherever_they_fall(neighbour):
    """Two come close together, and each pair is one sample later in the blanker's block."""
    call = fm_of_tones([(3e3, 1e3, 0)], 96e3, 0.5)
    clean = call + neighbour * fm_of_tones([(2e3, 400, 0)], 96e3, 0.5, 16e3)
    samples = clean.astype(np.complex64)
    for first in 24_000, 24_020:
        samples[first::961] += 15 * np.exp(1j * np.arange(25))
    errors = np.abs(blanker_at(96e3)(samples)[:47_900] - clean[:47_900])
    assert errors.max() < (1.5 if neighbour else 0.1)


@pytest.mark.parametrize("length", [2, 3])
def test_the_blanker_cuts_a_long_impulse_down(length):
    samples = with_noise(fm_of_tones([(3e3, 1e3, 0)], 96e3, 0.5), 30).astype(np.complex64)
    for late in range(length):
        samples[24_000 + late :: 961] += 30j
    assert np.abs(blanker_at(96e3)(samples)).max() < 2.5


@pytest.mark.parametrize("gain", [0.1, 0.6, 2.5, 10])
@pytest.mark.parametrize("place", [2400, 2407])
def test_the_blanker_levels_a_step_in_the_gain(gain, place):
    steady = with_noise(fm_of_tones([(3e3, 1e3, 0)], 48e3, 0.1), 40).astype(np.complex64)
    stepped, blanker = steady * np.where(np.arange(4800) < place, 1, gain), blanker_at(48e3)
    levelled = np.concatenate([blanker(piece) for piece in np.split(stepped, [2409])])
    np.testing.assert_allclose(levelled[:4700], steady[:4700], atol=0.02)


@pytest.mark.parametrize("other", ["keyed", "slow beat", "deep fades"])
def test_the_blanker_takes_nothing_else_for_a_step(other):
    call = fm_of_tones([(4.5e3, 600, 0)], 96e3, 1)
    samples = {
        "keyed": call * (np.arange(96_000) % 9000 > 4000),
        "slow beat": call + 0.8,
        "deep fades": call * fading(96_000, 96e3, 200),
    }[other]
    samples = with_noise(samples, 40).astype(np.complex64)
    np.testing.assert_array_equal(blanker_at(96e3)(samples)[:95_000], samples[:95_000])


@pytest.mark.parametrize("seed", range(12))
def test_the_data_tracker_locks_from_any_start(seed):
    """An unstable predictor, from its first few frames, would take its frequency off for good."""
    carrier = fm_of_tones([(4e3, 600, seed)], 24e3, 0.4, 2.5e3 * (seed % 3 - 1))
    noisy = carrier + np.float32(0.3) * noise(len(carrier), np.complex64, seed)
    tracking = TrackingFilter(24e3, 6e3, for_data=True)
    filtered = tracking(noisy)
    errors = [np.angle(each[4800:9000] / carrier[4800:9000]).std() for each in (filtered, noisy)]
    assert errors[0] < errors[1]


def test_the_data_trackers_phase_returns_to_the_inputs_after_each_pause():
    """They are mixed as the signal grows strong, and would cancel if half a turn apart."""
    bursts = fm_of_tones([(3e3, 1.7e3, 0)], 24e3, 6) * (np.arange(144_000) % 7200 < 4800)
    channel = np.convolve(with_noise(bursts, 7), signal.firwin(31, 5.5e3, fs=24e3), "same")
    filtered = TrackingFilter(24e3, 6e3, for_data=True)(channel.astype(np.complex64))
    products = (filtered * bursts[: len(filtered)].conj())[: 19 * 7200].reshape(19, -1)
    assert np.abs(np.angle(products[:, 2400:].sum(axis=1))).max() < 0.1
