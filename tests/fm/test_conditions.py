# SPDX-License-Identifier: GPL-3.0-or-later
"""The default is within 3 dB of the best fixed setting and of stock. These are the rows of
benchmarks/conditions.py in which a wrong choice costs most, on other seeds."""

import pytest
from gnuradio.differentiator.fm import bench

from benchmarks import scenes
from benchmarks.conditions import BROADCAST, NARROWBAND, conditions, mono_sinad_db, on_the_air


@pytest.mark.parametrize(
    "service, name, width",
    [
        (BROADCAST, "200 kHz, +20 dB", 180e3),
        (BROADCAST, "200 kHz, +20 dB; echo", 200e3),
        (BROADCAST, "100 kHz, -10 dB; fading", 140e3),
        (BROADCAST, "100 kHz, -10 dB; moving echo", 160e3),
        (BROADCAST, "Mistuned; weak", 240e3),
        (NARROWBAND, "12.5 kHz, +30 dB", 10e3),
        (NARROWBAND, "12.5 kHz, +30 dB; fading", 10e3),
        (NARROWBAND, "12.5 kHz, +30 dB; mistuned", 8e3),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_default_holds_the_rule(service, name, width):
    message = bench.speech(3, service.band, seed=101)
    samples = on_the_air(service, dict(conditions(service))[name], message, seed=101)
    chains = [service.ours(service.rate)], [service.ours(service.rate, bandwidth=width)]
    default, *others = (
        mono_sinad_db(samples, chain, message, service.band) for chain in (*chains, service.stock())
    )
    assert default > max(others) - 3


def test_a_moving_echo_is_undone_behind_a_fixed_filter_too():
    message = bench.speech(2, BROADCAST.band, seed=101)
    samples = on_the_air(BROADCAST, dict(conditions(BROADCAST))["Moving echo"], message, seed=101)
    chains = [BROADCAST.ours(BROADCAST.rate, bandwidth=200e3)], BROADCAST.stock()
    ours, stock = (mono_sinad_db(samples, each, message, BROADCAST.band) for each in chains)
    assert ours > stock + 8


@pytest.mark.parametrize("kind, seed", [("voice", 101), ("voice", 102), ("broadcast", 101)])
def test_a_fade_is_not_taken_for_a_change_of_the_dc_spike(kind, seed):
    def sinad_db(**spike):
        scene = {"carrier_to_noise_db": 50, "doppler": 8, "deviation": 2.5e3} | spike
        message, samples = scenes.transmit(kind, scene, seed)
        heard = scenes.heard(kind, samples, scenes.ours(kind, scene))
        return scenes.score_db(kind, scene, message, heard)

    assert sinad_db(spike_db=-10) > sinad_db() - 3
