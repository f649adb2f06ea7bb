# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveform, the search, the synchroniser and the detectors, each alone."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio.differentiator import design, lora
from gnuradio.differentiator.lora.demodulate.buffer import SampleBuffer
from gnuradio.differentiator.lora.demodulate.sawtooth import Derivative
from gnuradio.differentiator.lora.demodulate.search import Preamble, PreambleSearch
from gnuradio.differentiator.lora.demodulate.sync import synchronise
from gnuradio.differentiator.lora.demodulate.tracking import Tracker

from support.lora import as_a_radio, channel, waveform


def buffered(samples, sf):
    buffer = SampleBuffer(lead_in=40 << sf)
    buffer.append(np.pad(samples, (0, 40 << sf)))
    return buffer


def finish(waiting):
    with pytest.raises(StopIteration) as finished:
        next(waiting)
    return finished.value.value


def cut(symbols, sf, snr_db):
    buffer = buffered(channel(waveform(symbols, sf, 2), 2, snr_db), sf)
    tracker = Tracker.from_guess(buffer, 1 << sf, 20 << sf, 0)
    return finish(replace(tracker, learns=False).follow(2.25, len(symbols)))


def dechirp(symbols):
    return symbols.magnitudes.argmax(axis=1)


def sawtooth(symbols, **settings):
    return Derivative(**settings)(symbols.spectra)[0]


@pytest.mark.parametrize("samp_rate", [250e3, 1.024e6])
def test_the_waveform_is_a_radios(samp_rate):
    symbols, link = [0, 1, 255, 77], lora.Settings(8, sync_word=0x2B)
    expected = as_a_radio(symbols, 8, samp_rate / 125e3, sync=(16, 88), preamble=6)
    np.testing.assert_allclose(lora.modulate(symbols, link, samp_rate, 6), expected, atol=1e-5)


@pytest.mark.parametrize("preamble", [6, 8, 40])
def test_the_search_finds_both_ends_of_a_preamble(preamble):
    buffer = SampleBuffer(lead_in=256)
    buffer.append(channel(waveform(range(5, 99, 9), 7, 2, preamble=preamble, delay=1000), 2, 10))
    (found,) = PreambleSearch(128).advance(buffer)
    assert found.first == 1000
    assert (found.late - 1000) / 256 in range(preamble - 1, preamble + 3)


@pytest.mark.parametrize("offset", [-0.2, -0.0371, 0, 0.2])
def test_the_synchroniser_tells_timing_from_carrier(offset):
    samples = channel(waveform([5] * 9, 9, 2, sync=(24, 32), delay=700.4), 2, 0, offset / 2)
    seeming = round(700.4 - 1024 * offset)
    lock = finish(synchronise(buffered(samples, 9), Preamble(seeming, seeming + 8 * 1024), 512))
    assert lock.start == pytest.approx(700.4, abs=0.2)
    assert lock.tracker.carrier == pytest.approx(512 * offset, abs=0.1)
    assert (10 * np.log10(lock.snr), lock.sync_word) == (pytest.approx(0, abs=0.5), 0x34)


@pytest.mark.parametrize("detector, snr_db", [(sawtooth, 3), (dechirp, -5)])
@pytest.mark.parametrize("sf", [7, 10, 12])
def test_each_detector_reads_every_kind_of_symbol(detector, snr_db, sf):
    last = (1 << sf) - 1
    symbols = [0, last, 0, 1, last - 1, last, *range(2, last, 1 + last // 128 * 5)]
    assert detector(cut(symbols, sf, snr_db)).tolist() == symbols


@pytest.mark.parametrize("taps", [[1, 0, -1], design.lyons(5), design.equiripple(31, 0.1, 0.15)])
def test_the_derivative_detector_takes_any_odd_design(taps):
    symbols = list(range(0, 4096, 195))
    assert sawtooth(cut(symbols, 12, 10), taps=taps).tolist() == symbols


def test_two_samples_of_misalignment_move_every_symbol_by_one():
    symbols = np.arange(0, 120, 7)
    assert np.all(sawtooth(cut(symbols, 7, 20), misalignment=2) == symbols + 1)


@pytest.mark.parametrize(
    "taps, reason",
    [([1, -1], "odd length"), ([-1, 0, 1], "slope"), (design.al_alaoui(), "recursive")],
)
def test_the_derivative_detector_refuses_what_it_cannot_align(taps, reason):
    with pytest.raises(ValueError, match=reason):
        Derivative(taps)
