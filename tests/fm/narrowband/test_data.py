# SPDX-License-Identifier: GPL-3.0-or-later
"""Data, as Dire Wolf and multimon-ng judge it, from Dire Wolf's own packets."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from gnuradio.differentiator import nbfm_receiver
from gnuradio.differentiator.fm import bench

from benchmarks.packets import MODES, RATE, on_the_air, ours, stock
from support.command import command, refusal
from support.fm import AUDIO, SETTLED, level, receive, with_noise
from support.signals import fm_of_tones, noise

AFSK, G3RUH, POCSAG = MODES.values()
DATA = ["fm", "-", "-o", "-", "--format", "cf32", "--samp-rate", "48k", "--mode", "data"]


@pytest.mark.parametrize("mode, count", [(AFSK, 10), (G3RUH, 30), (POCSAG, 10)], ids=list(MODES))
def test_every_strong_packet_decodes(mode, count):
    assert ours(mode, on_the_air(mode, 25, 700, count)) == count


@pytest.mark.parametrize("mode, count", [(AFSK, 10), (G3RUH, 30)], ids=["AFSK", "9600"])
def test_a_neighbour_30_db_stronger_on_the_next_channel_loses_none(mode, count):
    samples = on_the_air(mode, 25, 700, count)
    talk = np.resize(
        bench.modulated(2.5e3 * bench.speech(2, (300, 3e3)), AUDIO, RATE), len(samples)
    )
    neighbour = 30 * talk * fm_of_tones([], RATE, len(samples) / RATE, -12.5e3)
    assert ours(mode, samples + neighbour) == count


@pytest.mark.parametrize(
    "mode, ratio_db, lead_db", [(AFSK, 4, 1.5), (POCSAG, 3, 0)], ids=["AFSK", "POCSAG"]
)
def test_it_needs_less_signal_than_stock(mode, ratio_db, lead_db):
    behind = stock(mode, on_the_air(mode, ratio_db + lead_db, count=20))
    assert ours(mode, on_the_air(mode, ratio_db, count=20)) > behind > 0


@pytest.mark.parametrize("deviation", [3e3, 4.8e3, 6e3])
def test_9600_baud_keeps_up_with_stocks_best_filter(deviation):
    mode = replace(G3RUH, deviation=deviation)
    signals = [on_the_air(mode, ratio_db, count=60) for ratio_db in (7, 8, 9)]
    assert sum(ours(mode, each) for each in signals) >= sum(stock(mode, each) for each in signals)


def test_the_filter_widens_for_a_wide_deviation():
    mode = replace(G3RUH, deviation=4.8e3)
    samples = on_the_air(mode, 9, count=30)
    assert ours(mode, samples) > ours(mode, samples, "--bandwidth", "11k")


@pytest.mark.parametrize("mistuning", [3e3, -5e3])
def test_a_mistuned_signal_is_followed_and_reported(mistuning):
    samples = on_the_air(AFSK, 7, mistuning, 8)
    assert ours(AFSK, samples) == 8
    said = command(*DATA, input=samples.tobytes()).stderr.decode()
    assert float(said.split("about ")[1].split()[0]) == pytest.approx(mistuning / 1e3, abs=0.6)


def test_the_blocks_discriminator_output_is_as_good(tmp_path):
    _, data = receive(nbfm_receiver(RATE, discriminator=True), on_the_air(AFSK, 5.5, count=10))
    soundfile.write(tmp_path / "a.wav", np.clip(data / 2, -1, 1), AUDIO)
    assert AFSK.count(tmp_path / "a.wav") >= 9


@pytest.mark.parametrize("freq, ratio_db", [(10, 40), (4.8e3, 40), (10, 6), (3.5e3, 6)])
def test_it_is_flat_even_when_weak(freq, ratio_db):
    call = with_noise(fm_of_tones([(2.5e3, freq, 0)], RATE, 1.2), ratio_db, 16e3 / RATE)
    _, data = receive(nbfm_receiver(RATE, discriminator=True), call)
    assert level(data, freq) == pytest.approx(0.5, rel=0.01 if ratio_db > 10 else 0.12)


def test_the_command_gives_half_scale_at_the_deviation_at_any_rate():
    call = fm_of_tones([(3e3, 1e3, 0)], RATE, 1).tobytes()
    run = command(*DATA, "--deviation", "3k", "--audio-rate", "22.05k", input=call)
    data = np.frombuffer(run.stdout, "<i2") / 32767
    assert len(data) == 22_050 and b"warning" not in run.stderr
    assert np.std(data[SETTLED:-100]) == pytest.approx(0.5 / 2**0.5, rel=0.01)


def test_noise_alone_is_written_with_a_warning():
    run = command(*DATA, input=noise(RATE, np.complex64).tobytes())
    assert np.frombuffer(run.stdout, "<i2").std() > 1000 and b"no carrier" in run.stderr


@pytest.mark.parametrize(
    "options, reason",
    [
        ("--audio-rate 100", "--audio-rate is 100; give 4000 to"),
        ("--message-band 9.6", "--message-band is 9.6; give 1000 to"),
        ("--squelch 3", "use --mode nbfm"),
        ("--mode nbfm --audio-rate 22050", "use --mode data"),
        ("--no-equaliser", "use --mode wbfm"),
    ],
)
def test_bad_options_say_why(options, reason):
    assert reason in refusal(*DATA, *options.split(), input=bytes(8 * RATE))
