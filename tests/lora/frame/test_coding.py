# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio.differentiator import lora
from hypothesis import given, settings
from hypothesis import strategies as st

from support.lora import receive, verdicts, waveform

# Sent by the transmitter of gr-lora_sdr (J. Tapparel, EPFL), commit 862746d.
KNOWN_ANSWERS = Path(__file__).with_name("known_answers.jsonl").read_text().splitlines()


def check_known_answer(frame):
    payload = bytes.fromhex(frame["payload"])
    link = {key: frame[key] for key in ("sf", "cr", "crc", "ldro")}
    link["implicit_length"] = len(payload) if frame["implicit_header"] else None
    expected = (payload, True if frame["crc"] else None)
    assert lora.encode(payload, lora.Settings(**link)).tolist() == frame["symbols"]
    assert lora.decode(frame["symbols"], lora.Settings(**link)) == expected
    for detector in "derivative", "dechirp":
        samples = waveform(frame["symbols"], frame["sf"], 2, delay=77.3)
        assert verdicts(receive(samples, 250e3, detector=detector, **link)) == [expected]


@pytest.mark.parametrize("frame", list(map(json.loads, KNOWN_ANSWERS)))
def test_quoted_known_answers(frame):
    check_known_answer(frame)


@pytest.mark.parametrize("index", range(52))
def test_every_known_answer(lora_frames, index):
    check_known_answer(json.loads((lora_frames / "frames.jsonl").read_text().splitlines()[index]))


@pytest.mark.parametrize("index", range(8))
def test_sf5_and_sf6(lora_frames, index):
    lines = (lora_frames / "frames-sf5-sf6.jsonl").read_text().splitlines()
    check_known_answer(json.loads(lines[index]))


@pytest.mark.parametrize("word, byte", [(0x3444, 0x34), ("0x1424", 0x12), (0x24B4, 0x2B)])
def test_the_sx126xs_sync_words(word, byte):
    assert lora.Settings(sync_word=word).sync_word == byte


@pytest.mark.parametrize(
    "typed, true",
    [
        (7.8e3, 7812.5),
        (10.4e3, 125e3 / 12),
        (15.6e3, 15625),
        (20.8e3, 125e3 / 6),
        (31.2e3, 31250),
        (41.7e3, 125e3 / 3),
        (41.67e3, 125e3 / 3),
        (203e3, 203125),
        (406e3, 406250),
        (812e3, 812500),
    ],
)
def test_a_data_sheets_bandwidth_stands_for_the_true_one(typed, true):
    with pytest.warns(UserWarning, match="is taken as"):
        assert lora.Settings(bandwidth=typed).bandwidth == pytest.approx(true)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bandwidth", [31250, 125.1e3, 125e3 / 3, 7810.3, 100e3])
def test_any_other_bandwidth_is_kept(bandwidth):
    assert lora.Settings(bandwidth=bandwidth).bandwidth == bandwidth


@settings(max_examples=200)
@given(st.binary(max_size=255), st.integers(5, 12), st.integers(5, 8), *[st.booleans()] * 3)
def test_round_trip_and_the_data_sheets_symbol_count(payload, sf, cr, crc, implicit, ldro):
    implicit = implicit and len(payload) > 0
    link = lora.Settings(
        sf, cr=cr, crc=crc, ldro=ldro, implicit_length=len(payload) if implicit else None
    )
    symbols = lora.encode(payload, link)
    assert lora.decode(symbols, link) == (payload, True if crc else None)
    bits = 8 * len(payload) - 4 * sf + (28 if sf > 6 else 20) + 16 * crc - 20 * implicit
    assert len(symbols) == 8 + max(np.ceil(bits / (4 * (sf - 2 * ldro))), 0) * cr


@pytest.mark.parametrize("cr, verdict", [(5, False), (7, True), (8, True)])
def test_one_wrong_symbol_is_caught_or_corrected(cr, verdict):
    link = lora.Settings(cr=cr)
    symbols = lora.encode(b"sixteen bytes...", link)
    symbols[[2, 10]] ^= 0x55
    assert lora.decode(symbols, link)[1] is verdict


@pytest.mark.parametrize(
    "sf, bandwidth, on", [(10, 125e3, False), (11, 125e3, True), (12, 500e3, False)]
)
def test_ldro_follows_the_16_ms_rule(sf, bandwidth, on):
    assert lora.Settings(sf, bandwidth).ldro_choices == [on, not on]


@pytest.mark.parametrize(
    "link, reason",
    [
        ({"sf": 4}, "nearest possible is 5"),
        ({"sf": 13}, "nearest possible is 12"),
        ({"cr": 1}, "cr is 1, outside 5 to 8"),
        ({"bandwidth": 0}, "bandwidth is 0"),
        ({"sync_word": 0x1234}, "0x1234; .* 0x3444"),
        ({"sync_word": "public"}, "such as 0x12, or 'any'"),
        ({"ldro": "maybe"}, "'auto', 'on' or 'off'"),
        ({"implicit_length": 256}, "nearest possible is 255"),
    ],
)
def test_bad_settings_say_why(link, reason):
    with pytest.raises(ValueError, match=reason):
        lora.Settings(**link)


@pytest.mark.parametrize("length, implicit", [(256, None), (3, 4)])
def test_bad_payloads_say_why(length, implicit):
    with pytest.raises(ValueError, match=f"the payload has {length} bytes"):
        lora.encode(bytes(length), lora.Settings(implicit_length=implicit))
