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


@settings(max_examples=200)
@given(
    st.binary(min_size=1, max_size=255), st.integers(7, 12), st.integers(5, 8), *[st.booleans()] * 3
)
def test_round_trip_and_the_data_sheets_symbol_count(payload, sf, cr, crc, implicit, ldro):
    link = lora.Settings(
        sf, cr=cr, crc=crc, ldro=ldro, implicit_length=len(payload) if implicit else None
    )
    symbols = lora.encode(payload, link)
    assert lora.decode(symbols, link) == (payload, True if crc else None)
    bits = 8 * len(payload) - 4 * sf + 28 + 16 * crc - 20 * implicit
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
        ({"sf": 5}, "SF5 .* use SF7 to SF12"),
        ({"sf": 6}, "SF6 .* use SF7 to SF12"),
        ({"sf": 13}, "nearest possible is 12"),
        ({"cr": 1}, "cr is 1, outside 5 to 8"),
        ({"bandwidth": 0}, "bandwidth is 0"),
        ({"sync_word": 0x1424}, "sync_word is 5156"),
        ({"sync_word": "public"}, "such as 0x12, or 'any'"),
        ({"ldro": "maybe"}, "'auto', 'on' or 'off'"),
        ({"implicit_length": 256}, "nearest possible is 255"),
    ],
)
def test_bad_settings_say_why(link, reason):
    with pytest.raises(ValueError, match=reason):
        lora.Settings(**link)


@pytest.mark.parametrize("length, implicit", [(0, None), (256, None), (3, 4)])
def test_bad_payloads_say_why(length, implicit):
    with pytest.raises(ValueError, match=f"the payload has {length} bytes"):
        lora.encode(bytes(length), lora.Settings(implicit_length=implicit))
