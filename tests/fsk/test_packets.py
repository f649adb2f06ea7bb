# SPDX-License-Identifier: GPL-3.0-or-later
"""`fsk.Receiver`, on signals that are made from their definitions or by GNU Radio's modulator."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks, digital, gr
from gnuradio.differentiator.fsk import Framing, Link, Receiver

from benchmarks.fsk_signals import TARGETS, WORD, Radio, packets, with_noise
from benchmarks.measure import noise

LEAD = b"\xaa" + bytes.fromhex(WORD)
FOUR_LEVELS = Radio(0.405, "rrc", 4)


def receive(samples, sps, radio, framing, call_size=None, **options):
    """The symbol rate is 1,000."""
    link = Link(1e3, 1e3 * radio.deviation, radio.levels, 0.5 if radio.bt == "rrc" else radio.bt)
    receiver, step = Receiver(1e3 * sps, link, framing, **options), call_size or len(samples)
    pieces = (samples[start : start + step] for start in range(0, len(samples), step))
    return [each for piece in pieces for each in receiver.push(piece)] + receiver.finish()


def payloads(*arguments, **options):
    return [each.payload for each in receive(*arguments, **options)]


def bits_of(data):
    return "".join(f"{byte:08b}" for byte in data)


def in_noise(burst, sps, es_n0_db=25, margin=2000):
    return with_noise(np.pad(burst, margin), sps, es_n0_db, np.random.default_rng(0))


@pytest.mark.parametrize("is_rough", [False, True])
@pytest.mark.parametrize("name", TARGETS)
def test_nine_packets_in_ten_at_each_target(name, is_rough):
    radio, eb_n0_db = TARGETS[name]
    samples, sent = packets(radio, 200, 16, eb_n0_db, is_rough=is_rough)
    assert len(set(payloads(samples, 16, radio, Framing(WORD, 24))) & set(sent)) >= 180


@pytest.mark.parametrize(
    "radio, sps",
    [
        (Radio(), 2),
        (Radio(bt=0.3), 2.5),
        (Radio(0.5), 7.3),
        (Radio(2, None), 25),
        (Radio(10, None), 100),
        (FOUR_LEVELS, 10),
    ],
)
def test_every_strong_packet_from_a_rough_radio_with_one_byte_of_preamble(radio, sps):
    samples, sent = packets(radio, 50, sps, 28, is_rough=True, preamble=1)
    assert payloads(samples, sps, radio, Framing(WORD, 24)) == sent


@pytest.mark.parametrize("framing", [Framing(WORD, 24), Framing(WORD), Framing()])
def test_each_burst_has_its_own_level(framing):
    rng, radio = np.random.default_rng(0), Radio()
    sent = [rng.bytes(24) for _ in range(40)]
    levels = 10 ** (rng.permutation(np.linspace(0, 40, 40)) / 20)
    bursts = [np.pad(radio.detuned(rng).send(LEAD + each, 8), 200) for each in sent]
    samples = in_noise(np.concatenate(list(map(np.multiply, bursts, levels))), 8, 20)
    found = receive(samples, 8, radio, framing)
    assert len(found) == 40
    assert all(bits_of(one) in other.as_bits() for one, other in zip(sent, found, strict=True))


@pytest.mark.parametrize("carrier", [-0.4, 0, 0.3])
@pytest.mark.parametrize("byte", [b"\0", b"\xff"])
def test_a_long_run_in_a_file_that_is_cut_to_its_bits(carrier, byte):
    radio, sent = Radio(0.4, carrier=carrier), b"\xa5" + 40 * byte + b"\xc3"
    samples = in_noise(radio.send(LEAD + sent, 8), 8, margin=0)
    (packet,) = receive(samples, 8, radio, Framing(WORD, 42))
    assert packet.payload == sent and not packet.cut_off


@pytest.mark.parametrize("offset", [0, 130])
@pytest.mark.parametrize("spike_db", [-5, 5, 20])
@pytest.mark.parametrize("radio", [Radio(), Radio(2, None)])
def test_a_dc_spike_in_the_channel(radio, spike_db, offset):
    samples, sent = packets(radio, 20, 16, 20)
    samples = samples * np.exp(2j * np.pi * offset / 16e3 * np.arange(len(samples)))
    found = payloads(samples + 10 ** (spike_db / 20), 16, radio, Framing(WORD, 24), offset=offset)
    assert found[-19:] == sent[1:]  # the first may come before the spike is known


@pytest.mark.parametrize("es_n0_db", [15, 30])
def test_a_tone_at_exactly_0_hz_is_no_spike(es_n0_db):
    sent = np.random.default_rng(0).bytes(200)
    samples = in_noise(Radio(2, None, carrier=2).send(LEAD + sent, 20), 20, es_n0_db, margin=0)
    assert payloads(samples, 20, Radio(2, None), Framing(WORD, 200)) == [sent]


def test_it_measures_the_packet():
    radio = Radio(0.55, carrier=-0.2, clock=0.008)
    burst = radio.send(LEAD + np.random.default_rng(0).bytes(100), 20)
    samples = in_noise(burst, 20, 18) * np.exp(2j * np.pi * 0.25 * np.arange(len(burst) + 4000))
    (packet,) = receive(samples, 20, Radio(0.5), Framing(WORD, 100), offset=5e3)
    assert packet.first_sample == pytest.approx(2000 + 8 * 20 / 1.008, abs=2)
    assert packet.last_sample == pytest.approx(2000 + len(burst), abs=2)
    assert (packet.offset, packet.carrier_offset) == pytest.approx((5e3, -200), abs=3)
    assert (packet.symbol_rate, packet.deviation) == pytest.approx((1008, 550), rel=0.01)
    assert packet.symbol_rate == pytest.approx(1008, abs=0.5)
    assert packet.snr_db == pytest.approx(18, abs=1)


def test_gnu_radios_own_modulator():
    sent, top, sink = np.random.default_rng(0).bytes(50), gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_b(list(LEAD + sent + b"\xaa"))
    top.connect(source, digital.gmsk_mod(4, bt=0.35), sink)
    top.run()
    assert payloads(in_noise(np.array(sink.data()), 4), 4, Radio(), Framing(WORD, 50)) == [sent]


@pytest.mark.parametrize("radio", [Radio(), Radio(2, None), FOUR_LEVELS])
def test_a_million_symbols_of_noise_give_nothing(radio):
    samples = noise(np.random.default_rng(0), 1_000_000 * (sps := 2 + round(2 * radio.deviation)))
    assert receive(samples, sps, radio, Framing(WORD, 24)) == []
    assert receive(samples[: 200_000 * sps], sps, radio, Framing()) == []


@pytest.mark.parametrize("level", [0, 1])
def test_silence_and_a_plain_carrier_give_nothing(level):
    samples = level * in_noise(np.exp(0.1j * np.arange(40_000)), 8)
    assert receive(samples, 8, Radio(), Framing()) == []


@pytest.mark.parametrize("framing", [Framing(WORD, 24), Framing()])
def test_the_size_of_the_calls_changes_nothing(framing):
    samples, _ = packets(Radio(), 12, 6.5, 10)
    whole = receive(samples, 6.5, Radio(), framing)
    assert len(whole) >= 11
    for size in 7, 1000:
        assert receive(samples, 6.5, Radio(), framing, size) == whole


@pytest.mark.parametrize("radio", [Radio(clock=0.005, drift=0.3), FOUR_LEVELS])
def test_an_endless_signal_comes_in_pieces_with_no_bit_lost(radio):
    sent = np.random.default_rng(0).bytes(3000)
    samples = in_noise(radio.send(sent, 8), 8, margin=0)
    pieces = receive(samples, 8, radio, Framing(piece_length=256))
    assert [each.continues for each in pieces] == 11 * [True] + [False]
    assert bits_of(sent)[2:-2] in "".join(each.as_bits() for each in pieces)


def test_a_length_byte_with_a_crc_after_the_count():
    sent = [bytes([7, count]) + bytes(range(count + 2)) for count in (5, 0, 254)]
    samples = in_noise(np.concatenate([Radio().send(LEAD + each, 8) for each in sent]), 8)
    assert payloads(samples, 8, Radio(), Framing(WORD, 2, length_byte=1)) == sent


@pytest.mark.parametrize("allowed, expected", [(0, []), (1, []), (None, [2]), (3, [2])])
def test_errors_in_the_word(allowed, expected):
    burst = Radio().send(bytes.fromhex("aaaa2dd52d94") + b"payload", 8)
    found = receive(in_noise(burst, 8), 8, Radio(), Framing(WORD, 7, allowed))
    assert [each.sync_errors for each in found] == expected


@pytest.mark.parametrize("margin", [0, 4000])
def test_a_packet_that_ends_early_says_so(margin):
    samples = in_noise(Radio().send(LEAD + b"only this", 8), 8, margin=margin)
    (packet,) = receive(samples, 8, Radio(), Framing(WORD, 24))
    assert packet.cut_off and packet.payload.startswith(b"only this")


@pytest.mark.parametrize("framing", [Framing(WORD, 24), Framing()])
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_it_recovers_from_a_bad_sample(framing, bad):
    samples, sent = packets(Radio(), 6, 8, 25)
    samples[1500] = bad
    found = "".join(each.as_bits() for each in receive(samples, 8, Radio(), framing))
    assert all(bits_of(each) in found for each in sent[1:])


@pytest.mark.parametrize("trouble", ["phase jumps", "drift", "fading"])
def test_radios_that_the_sequence_detector_does_not_model(trouble):
    """A slicer gets all of these."""
    rng, radio, sent, bursts = np.random.default_rng(0), Radio(2, None), [], []
    for _ in range(30):
        sent.append(rng.bytes(24))
        data = b"\xaa" + LEAD + sent[-1]
        burst = replace(radio, drift=1.0 * (trouble == "drift")).send(data, 20)
        if trouble == "phase jumps":  # two oscillators, and a switch
            is_high = np.repeat(np.unpackbits(np.frombuffer(data, np.uint8)), 20)
            hertz = np.where(is_high, rng.uniform(1.9, 2.1), -rng.uniform(1.9, 2.1))
            burst = np.exp(
                2j * np.pi * (hertz * np.arange(len(hertz)) / 20 + rng.random() * is_high)
            )
        if trouble == "fading":
            burst = burst * (
                1 + 0.7 * np.exp(1j * (np.arange(len(burst)) / 300 + 7 * rng.random()))
            )
        bursts.append(np.pad(burst, 1000))
    samples = in_noise(np.concatenate(bursts), 20, 30)
    assert payloads(samples, 20, radio, Framing(WORD, 24)) == sent


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Link(0, 1), "symbol_rate is 0"),
        (lambda: Link(1e3, 1), "deviation is 1 Hz.*100 to 100000"),
        (lambda: Link(1e3, 500, 3), "levels is 3; give 2 or 4"),
        (lambda: Link(1e3, 500, bt=0), "bt is 0"),
        (lambda: Receiver(1500, Link(1e3, 250)), "needs at least 2000"),
        (lambda: Receiver(4e3, Link(1e3, 3e3)), "need more than 6000"),
        (lambda: Receiver(4e3, Link(1e3, 250), offset=3e3), "offset"),
        (lambda: Framing("2dg4"), "'2dg4'; write it in hex"),
        (lambda: Framing(length=4), "length is 4, but there is no sync_word"),
        (lambda: Framing("2dd4", 4, 5), "sync_errors is 5"),
        (lambda: Receiver(4e3, Link(1e3, 250), Framing("d")), "4 bits; give at least 8"),
        (lambda: Receiver(4e3, Link(1e3, 250), Framing("0000")), "one tone"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(ValueError, match=words):
        make()
