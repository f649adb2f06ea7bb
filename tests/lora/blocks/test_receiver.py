# SPDX-License-Identifier: GPL-3.0-or-later
import time
import tracemalloc

import numpy as np
import pmt
import pytest
from gnuradio import blocks, differentiator, gr
from gnuradio.differentiator import lora

from support.flow import Feed, wait_until
from support.lora import (
    GOOD,
    PAYLOAD,
    as_a_radio,
    channel,
    decode,
    frame,
    receive,
    verdicts,
    waveform,
)
from support.signals import noise

both_detectors = pytest.mark.parametrize("detector", ["derivative", "dechirp"])


@both_detectors
@pytest.mark.parametrize("samp_rate", [250e3, 250_037, 288e3, 500e3, 1.024e6, 2.4e6, 10e6])
def test_any_sample_rate_with_metadata_in_input_time(detector, samp_rate):
    per_chip = samp_rate / 125e3
    start, offset = 300.3 * per_chip, 0.3 * (samp_rate - 250e3)
    samples = frame(per_chip=per_chip, link={"cr": 7}, delay=start)
    samples = channel(samples, per_chip, 12, (offset - 9e3) / samp_rate)
    (found,) = receive(samples, samp_rate, offset=offset, detector=detector)
    assert (found.payload, found.crc_ok, found.cr, found.detector) == (PAYLOAD, True, 7, detector)
    assert found.first_sample == pytest.approx(start, abs=0.1 * per_chip)
    assert found.last_sample == pytest.approx(len(samples), abs=1 + 0.1 * per_chip)
    assert found.carrier_offset == pytest.approx(-9e3, abs=50)
    assert found.snr_db == pytest.approx(12, abs=0.7)


@pytest.mark.parametrize("bandwidth", [7812.5, 125e3 / 3, 203125, 500e3])
def test_any_bandwidth(bandwidth):
    samples = frame(per_chip=4.8, link={"bandwidth": bandwidth})
    assert verdicts(receive(samples, 4.8 * bandwidth, bandwidth=bandwidth)) == GOOD


def test_the_channel_filter_rejects_a_strong_neighbour():
    samples = frame(per_chip=8, delay=5000)
    neighbour = channel(100 * frame(bytes(40), per_chip=8), 8, 99, 0.25)[: len(samples)]
    assert verdicts(receive(samples + neighbour, 1e6)) == GOOD


@both_detectors
@pytest.mark.parametrize("sf, length", [(9, 255), (12, 51), (7, 255)])
@pytest.mark.parametrize("ppm, offset", [(30, -0.1), (-40, -0.2), (40, 0.2)])
def test_clock_error_is_unrelated_to_the_carrier_offset(detector, sf, length, ppm, offset):
    payload = np.random.default_rng(sf).bytes(length)
    samples = channel(frame(payload, sf, 2.5, delay=99.7, ppm=ppm), 2.5, 5, offset / 2.5)
    (found,) = receive(samples, 312.5e3, sf, detector=detector)
    assert (found.payload, found.crc_ok) == (payload, True)
    assert found.clock_ppm == pytest.approx(ppm, abs=1)


def test_a_drifting_carrier_is_followed():
    samples = frame(bytes(range(200)), 10)
    drift = 3 / 2048 / len(samples)  # three bins over the frame
    samples = channel(samples * np.exp(1j * np.pi * drift * np.arange(len(samples)) ** 2), 2, 0)
    assert verdicts(decode(samples, sf=10)) == [(bytes(range(200)), True)]


@pytest.mark.parametrize("preamble", [6, 7, 16, 300])
def test_preambles_of_unknown_length(preamble):
    (found,) = decode(channel(frame(preamble=preamble, delay=2000), 2, 0))
    assert (found.crc_ok, found.first_sample) == (True, pytest.approx(2000, abs=1))


@pytest.mark.parametrize(
    "sync, word", [((16, 88), 0x2B), ((16, 2008), 0x2B), ((0, 0), 0x00), ((120, 120), 0xFF)]
)
def test_sync_words(sync, word):
    samples = channel(frame(sf=11, sync=sync, delay=50), 2, 0)
    for accepted in word, "any":
        (found,) = decode(samples, sf=11, sync_word=accepted)
        assert (found.crc_ok, found.sync_word, round(found.first_sample)) == (True, word, 50)
    assert decode(samples, sf=11, sync_word=0x12) == []


def test_inverted_iq():
    downlink = channel(frame().conj(), 2, 10, 4e3 / 250e3)
    (found,) = receive(downlink, 250e3, invert_iq=True)
    assert (found.crc_ok, found.carrier_offset) == (True, pytest.approx(4e3, abs=50))
    assert receive(downlink, 250e3) == []


@both_detectors
@pytest.mark.parametrize("sf, ldro", [(7, True), (12, False)])
def test_a_radio_that_breaks_the_ldro_rule(detector, sf, ldro):
    samples = frame(sf=sf, link={"ldro": ldro})
    (found,) = receive(samples, 250e3, sf, detector=detector)
    assert (found.payload, found.crc_ok, found.ldro) == (PAYLOAD, True, ldro)
    assert not any(each.crc_ok for each in decode(samples, sf=sf, ldro=not ldro))


@pytest.mark.parametrize("snr_db, detector", [(15, "derivative"), (0, "dechirp")])
def test_auto_chooses_by_the_snr(snr_db, detector):
    assert [found.detector for found in decode(channel(frame(), 2, snr_db))] == [detector]


@pytest.mark.parametrize(
    "detector, sf, snr_db", [("derivative", 7, 5), ("dechirp", 7, -7.7), ("auto", 10, -16)]
)
def test_nine_frames_in_ten_at_the_promised_snr(detector, sf, snr_db):
    rng, receiver, good = np.random.default_rng(sf), lora.Receiver(lora.Settings(sf), detector), 0
    for seed in range(50):
        payload = rng.bytes(16)
        samples = frame(payload, sf, delay=rng.uniform(3, 5) * 2**sf)
        samples = channel(samples, 2, snr_db, rng.uniform(-0.04, 0.04), seed)
        good += verdicts(receiver.push(samples) + receiver.finish()) == [(payload, True)]
    assert good >= 45


@pytest.mark.parametrize("piece", [37, 1000, 1 << 30])
def test_back_to_back_frames_however_the_stream_is_cut(piece):
    payloads = [bytes([length]) * length for length in (1, 2, 30, 1, 255, 3)]
    samples = np.concatenate([frame(payload, preamble=6) for payload in payloads])
    frames = decode(samples, piece)
    assert verdicts(frames) == [(payload, True) for payload in payloads]
    starts = [found.first_sample for found in frames]
    assert starts == pytest.approx([0] + [found.last_sample for found in frames[:-1]], abs=0.1)


@pytest.mark.parametrize("offset", [-0.2, -0.11, 0, 0.13, 0.2])
@pytest.mark.parametrize("word", [0x00, 0x12])
def test_frames_from_the_first_sample_on_at_any_offset(offset, word):
    one = frame(b"\0", link={"ldro": True}, sync=(word // 16 * 8, word % 16 * 8), preamble=7)
    frames = decode(channel(np.tile(one, 3), 2, 60, offset / 2), sync_word=word)
    assert [found.first_sample for found in frames] == pytest.approx(
        len(one) * np.arange(3), abs=0.2
    )


def test_a_weak_crc_does_not_settle_the_ldro_setting():
    payloads = [bytes([value]) for value in range(256)]
    samples = np.concatenate([frame(payload, link={"ldro": True}) for payload in payloads])
    assert verdicts(decode(samples)) == [(payload, True) for payload in payloads]


@pytest.mark.parametrize("amplitude", [1e-9, 1e9])
def test_amplitude_does_not_matter(amplitude):
    assert verdicts(decode(np.float32(amplitude) * channel(frame(), 2, 15))) == GOOD


def test_a_bad_crc_is_reported():
    symbols = lora.encode(PAYLOAD, lora.Settings())
    symbols[10:12] ^= 0x2A
    (found,) = decode(waveform(symbols, 7, 2))
    assert (found.crc_ok, len(found.payload), found.ldro) == (False, 16, False)


@pytest.mark.parametrize("symbols_kept", [3, 6.5, 9, 11.3, 15, 21, 35])
@pytest.mark.parametrize("gap", [0, 5000])
def test_a_cut_off_frame_is_never_good_and_does_not_hide_the_next(symbols_kept, gap):
    stump = np.pad(frame(bytes(range(100)))[: int(256 * symbols_kept)], (0, gap))
    reported = [found.crc_ok for found in decode(stump)]
    assert reported == [False] if symbols_kept > 20 else reported in ([], [False])
    good = [found for found in decode(np.r_[stump, frame()]) if found.crc_ok]
    assert verdicts(good) == GOOD


def test_a_frame_with_no_crc_that_the_file_cuts_off_is_not_made_up():
    samples = frame(link={"crc": False})
    assert verdicts(decode(samples)) == [(PAYLOAD, None)]
    assert decode(samples[:-2000]) == []


@pytest.mark.parametrize("bad", [np.nan, np.inf, 3e38])
def test_a_bad_sample_costs_at_most_its_own_frame(bad):
    for position in range(0, len(frame()), 611):
        samples = np.r_[frame(b"the first frame."), np.zeros(2000, np.complex64), frame()]
        samples[position] = bad
        good = [found.payload for found in decode(samples) if found.crc_ok]
        assert good in ([PAYLOAD], [b"the first frame.", PAYLOAD])


def test_exact_zeros_give_nothing():
    assert receive(np.zeros(500_000, np.complex64), 500e3, sync_word="any") == []


def test_ten_minutes_of_noise_give_no_frame_and_no_growth():
    receiver, rng = lora.Receiver(lora.Settings(sync_word="any")), np.random.default_rng(0)
    frames, used = [], []
    tracemalloc.start()
    for _ in range(600):
        frames += receiver.push(rng.standard_normal(500_000, np.float32).view(np.complex64))
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert frames + receiver.finish() == []
    assert max(used[300:]) < max(used[:20]) + 1e6


def test_pdus_go_in_and_come_out_even_at_the_very_end_of_the_stream():
    link = {"sf": 12, "bandwidth": 500e3, "sync_word": 0x34, "invert_iq": True}
    transmitter = differentiator.lora_transmitter(1e6, **link)
    top, store, sent = gr.top_block(), blocks.message_debug(), blocks.vector_sink_c()
    expected = as_a_radio(lora.encode(PAYLOAD, lora.Settings(**link)), 12, 2, sync=(24, 32)).conj()
    head, receiver = blocks.head(8, 2 * len(expected)), differentiator.lora_receiver(1e6, **link)
    top.connect(transmitter, head, receiver)
    top.connect(head, sent)
    top.msg_connect(receiver, "pdus", store, "store")
    pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(16, list(PAYLOAD)))
    for message in pmt.from_long(3), pmt.intern("x" * 256), pdu, pmt.intern(PAYLOAD.decode()):
        transmitter.to_basic_block()._post(pmt.intern("pdus"), message)
    top.start()
    wait_until(lambda: store.num_messages() == 2)
    top.stop()
    top.wait()

    np.testing.assert_allclose(sent.data(), np.tile(expected, 2), atol=1e-4)
    assert [(tag.offset, pmt.to_long(tag.value)) for tag in sent.tags()] == [
        (0, len(expected)),
        (len(expected), len(expected)),
    ]
    metadata, payload = pmt.to_python(store.get_message(1))
    assert bytes(payload) == PAYLOAD and metadata["crc_ok"] is True
    assert metadata["first_sample"] == pytest.approx(len(expected), abs=0.1)
    assert {"snr_db", "carrier_offset", "cr", "detector"} < set(metadata)


def test_unlock_costs_no_frame_and_a_restart_counts_from_zero():
    samples = np.tile(np.r_[frame(per_chip=4), 0.1 * noise(3000, np.complex64)], 3)
    frames, top, feed, store = [], gr.top_block(), Feed(np.complex64), blocks.message_debug()
    feed.set_blkd_input_timer_value(1)
    receiver = differentiator.lora_receiver(500e3, on_frame=frames.append)
    top.connect(feed, receiver)
    top.msg_connect(receiver, "pdus", store, "store")
    for run in 1, 2:
        top.start()
        for piece in np.array_split(samples, 25):
            before = receiver.sink.nitems_read(0)
            feed.push(piece)
            wait_until(lambda before=before: receiver.sink.nitems_read(0) > before + 1500)
            time.sleep(0.01)  # GNU Radio empties its buffers at unlock()
            top.lock()
            top.unlock()
        wait_until(lambda run=run: len(frames) == 3 * run)
        top.stop()
        top.wait()
    assert verdicts(frames) == 6 * GOOD and frames[3].first_sample == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize(
    "make, options, reason",
    [
        ("lora_receiver", {"bandwidth": 812.5e3}, "needs at least 812500"),
        ("lora_receiver", {"offset": 868e6}, "outside the input's band"),
        ("lora_receiver", {"detector": "fft"}, "auto, derivative, dechirp"),
        ("lora_transmitter", {"sync_word": "any"}, "a transmitter needs one"),
        ("lora_receiver", {"sf": []}, "sf is empty"),
        ("lora_transmitter", {"sf": 5, "sync_word": 0x34}, "below 4; use 0x12"),
        ("lora_transmitter", {"preamble": 5}, "nearest possible is 6"),
    ],
)
def test_bad_arguments_say_why(make, options, reason):
    with pytest.raises(ValueError, match=reason):
        getattr(differentiator, make)(500e3, **options)
