# SPDX-License-Identifier: GPL-3.0-or-later
"""Tones either way up, bare carriers, and the oddities of files and of what people type."""

import numpy as np
import pytest
from gnuradio.differentiator import fsk
from gnuradio.differentiator.fsk import Framing

from benchmarks import fsk_links as links
from benchmarks.fsk_decoders import FOUR_LEVELS, GMSK, frames_after_key_up, received
from benchmarks.fsk_signals import WORD, Radio, packets, with_noise
from support.command import command
from support.companion import Canvas


def both_ways(radio):
    (upright, first), (other, second) = (packets(radio, 4, 8, 25, seed) for seed in (0, 1))
    return np.r_[upright, other.conj()], first, second


@pytest.mark.parametrize("radio", [GMSK, Radio(2, None), FOUR_LEVELS])
def test_either_polarity_is_turned_upright(radio):
    samples, first, second = both_ways(radio)
    found = received(samples, 8, radio, Framing(WORD, 24, polarity="either"), soft=True)
    assert [each.payload for each in found] == first + second
    assert [np.packbits(each.soft > 0).tobytes() for each in found] == first + second
    assert [each.inverted for each in found] == 4 * [False] + 4 * [True]


@pytest.mark.parametrize("polarity", ["normal", "inverted"])
def test_one_polarity_warns_once_of_the_other(polarity):
    samples, first, second = both_ways(GMSK)
    with pytest.warns(UserWarning, match="polarity='either'") as said:
        found = received(np.tile(samples, 2), 8, GMSK, Framing(WORD, 24, polarity=polarity))
    assert [each.payload for each in found] == 2 * (first if polarity == "normal" else second)
    assert len(said) == 1


def test_the_command_names_the_flag_and_doubts_a_binary_word(tmp_path):
    both_ways(GMSK)[0].tofile(path := tmp_path / "a_8k.cf32")
    assert b"--polarity either" in command("fsk", path, "--sync-word", WORD).stderr
    assert (
        b"--sync-word '0b0010' is read as hex"
        in command("fsk", path, "--sync-word", "0b0010").stderr
    )


def test_bare_digits_in_grc_get_a_warning(tmp_path):
    canvas = Canvas()
    canvas.terminate(canvas.drop("differentiator_fsk_receiver", "ours", sync_word="9391"))
    with pytest.warns(UserWarning, match="means 0x24af; for hex, type '9391'"):
        canvas.build(tmp_path)


@pytest.mark.parametrize(
    "before, within, place",
    [(4800, 0, 0), (100, 600, 0), (46, 113, 0), (290, 3464, -0.48), (5, 151, 0.8), (89, 185, 1)],
)
@pytest.mark.parametrize("radio, sps", [(FOUR_LEVELS, 10), (GMSK, 5), (Radio(1, None), 8)])
def test_a_bare_carrier_costs_no_frame_and_does_not_mislead_the_survey(
    radio, sps, before, within, place
):
    rng = np.random.default_rng(0)
    frames = [rng.bytes(36) for _ in range(6)]
    sent = np.pad(links.keyed_up(radio, frames, sps, before, within, place), 2000)
    samples = with_noise(sent, sps, 26, rng)
    assert links.frames_in(received(samples, sps, radio, Framing()), frames) == 6
    assert radio.is_measured_by(fsk.survey(samples, 1e3 * sps)[0].link, 1e3)


@pytest.mark.parametrize(
    "radio, sps, seed",
    [(GMSK, 10, 203), *((Radio(3.75, None), 20, seed) for seed in (36, 55, 187, 296))],
)
def test_a_carrier_off_the_centre_or_beside_wide_tones_costs_no_frame(radio, sps, seed):
    assert frames_after_key_up(radio, sps, np.random.default_rng(seed)) == [10, 10]


@pytest.mark.parametrize("oddity", ["silence", "wild sample"])
def test_the_survey_finds_no_phantom(oddity):
    samples, _ = packets(Radio(0.5), 4, 20, 22)
    if oddity == "silence":
        samples = np.pad(samples, (len(samples), 0))
    else:
        samples[100] = 1e30
    (found,) = (each for each in fsk.survey(samples, 20e3) if each.link)
    assert Radio(0.5).is_measured_by(found.link, 1e3) and len(found.bursts) == 4


@pytest.mark.parametrize("amplitude", [1e-12, 2.0**31])
def test_a_word_at_any_amplitude(amplitude):
    samples, sent = packets(GMSK, 3, 8, 20)
    assert [
        each.payload for each in received(amplitude * samples, 8, GMSK, Framing(WORD, 24))
    ] == sent
