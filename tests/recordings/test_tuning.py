# SPDX-License-Identifier: GPL-3.0-or-later
"""The centre frequency and the time, from each container and as tags."""

import json
import struct
from datetime import datetime, timedelta, timezone

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.differentiator import recording_source
from gnuradio.differentiator.recordings import RecordingError, RecordingWarning

from support.recordings import (
    CODES,
    SIGNAL,
    chunk,
    coded,
    riff,
    save,
    save_meta,
    save_sigmf,
    sdriq_bytes,
    sigmf_text,
)

NOON = 1_704_110_400  # on 1 January 2024


def tags(path, repeats=1, **overrides):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    source = recording_source(path, repeat=True, **overrides)
    top.connect(source, blocks.head(8, repeats * len(SIGNAL)), sink)
    top.run()
    np.testing.assert_array_equal(sink.data(), np.tile(SIGNAL, repeats))
    found = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in sink.tags()}
    assert len(found) == len(sink.tags()) and found.pop((0, "rx_rate")) == 250e3
    assert source.frequency() == source.recording.frequency == found.get((0, "rx_freq"))
    return found


def test_sigmf_retunes_and_repeats(tmp_path):
    captures = [
        {"core:sample_start": 0, "core:frequency": 99.5e6},
        {"core:sample_start": 100, "core:frequency": 99.5e6},
        {
            "core:sample_start": 480,
            "core:frequency": 101.1e6,
            "core:datetime": "2024-01-01T13:30:00.125+01:30",
        },
    ]
    once = {(0, "rx_freq"): 99.5e6, (480, "rx_freq"): 101.1e6, (480, "rx_time"): (NOON, 0.125)}
    again = {(offset + 1000, key): value for (offset, key), value in once.items()}
    assert tags(save_sigmf(tmp_path, captures=captures), repeats=2) == once | again


@pytest.mark.parametrize("detached", [False, True])
def test_gnu_radios_meta_files_give_back_their_tags(tmp_path, detached):
    def time(seconds):
        return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0.5))

    sent = [
        (0, "rx_freq", pmt.from_double(433e6)),
        (0, "rx_time", time(NOON)),
        (450, "rx_freq", pmt.from_double(868e6)),
        (450, "rx_time", time(NOON + 9)),
        (500, "burst", pmt.PMT_T),
        (900, "rx_rate", pmt.from_double(1e6)),
    ]
    expected = {(n, key): pmt.to_python(value) for n, key, value in sent if key != "burst"}
    assert tags(save_meta(tmp_path / "a.dat", CODES, detached, sent)) == expected


@pytest.mark.parametrize("time, expected", [(NOON, 0.0), (1000 * NOON + 250, 0.25)])
def test_sdrangel_counts_seconds_or_milliseconds(tmp_path, time, expected):
    path = save(tmp_path / "a_7M_48k.sdriq", sdriq_bytes(CODES, time=time))
    assert tags(path) == {(0, "rx_freq"): 5.8e9, (0, "rx_time"): (NOON, expected)}


def auxi(hour, stop_year=0, converter_rate=0):
    """SpectraVue's: two SYSTEMTIMEs, CenterFreq, ADFrequency, and more to make 164 bytes."""
    start, stop = (2024, 1, 1, 1, hour, 0, 0, 0), (stop_year, 0, 0, 0, 0, 0, 0, 0)
    return struct.pack("<16H2I124x", *start, *stop, 7_100_000, converter_rate)


XML = f'<?xml version="1.0"?><Definition RadioCenterFreq="7100000" UTCSeconds="{NOON}"/>'


@pytest.mark.parametrize("is_last", [False, True])
@pytest.mark.parametrize(
    "body",
    [auxi(12, stop_year=2024, converter_rate=250_000), auxi(12), XML.encode("utf-16-le")],
    ids=["SpectraVue", "never closed", "SDR Console"],
)
def test_auxi_chunks(tmp_path, body, is_last):
    chunks = [chunk(b"auxi", body), chunk(b"data", coded(CODES, "<i2"))]
    path = save(tmp_path / "a_99.5MHz.wav", riff(b"".join(chunks[:: -1 if is_last else 1])))
    assert tags(path) == {(0, "rx_freq"): 7.1e6, (0, "rx_time"): (NOON, 0.0)}


def test_a_name_fills_in_what_the_header_lacks(tmp_path):
    content = riff(chunk(b"data", coded(CODES, "<i2")))
    path = save(tmp_path / "SDRSharp_20240101_120000Z_99500000Hz_IQ.wav", content)
    assert tags(path) == {(0, "rx_freq"): 99.5e6, (0, "rx_time"): (NOON, 0.0)}
    assert tags(path.rename(tmp_path / "a.wav")) == {}


def test_sdrangels_wav_has_local_time_inside_and_utc_in_its_name(tmp_path):
    header = chunk(b"auxi", auxi(21, converter_rate=250_000))
    content = riff(header + chunk(b"data", coded(CODES, "<i2")))
    path = save(tmp_path / "rec_2024-01-01T12_00_00_250.wav", content)
    assert tags(path) == {(0, "rx_freq"): 7.1e6, (0, "rx_time"): (NOON, 0.25)}
    assert tags(path.rename(tmp_path / "a.wav")) == {(0, "rx_freq"): 7.1e6}


def test_sdrangels_sigmf_has_24_bits_and_a_rate_for_each_capture(tmp_path):
    captures = [
        {"core:sample_start": start, "sdrangel:sample_rate": rate}
        for start, rate in [(0, 250_000), (300, 250_000), (600, 96_000)]
    ]
    tree = json.loads(sigmf_text("ci32_le", captures))
    tree["global"]["sdrangel:rx_bits"] = 24
    save(tmp_path / "a.sigmf-data", (CODES << 16).astype("<i4").tobytes())
    path = save(tmp_path / "a.sigmf-meta", json.dumps(tree).encode())
    assert tags(path) == {(600, "rx_rate"): 96e3}
    assert tags(path, samp_rate=250e3) == {}


@pytest.mark.parametrize(
    "offset, starts",
    [
        (10**6, (10**6, 10**6 + 400)),  # as the specification has it
        (10**6, (0, 400)),
        (10**6, (5000, 10**6 + 400)),  # the first began in an earlier file
        (200, (200, 600)),
        (200, (0, 400)),
    ],
)
def test_sigmf_starts_count_from_the_offset_or_from_the_file(tmp_path, offset, starts):
    captures = [
        {"core:sample_start": start, "core:frequency": frequency}
        for start, frequency in zip(starts, (433e6, 868e6), strict=True)
    ]
    path = save_sigmf(tmp_path, captures=captures, offset=offset)
    assert tags(path) == {(0, "rx_freq"): 433e6, (400, "rx_freq"): 868e6}


def test_a_capture_that_began_in_an_earlier_file_has_aged(tmp_path):
    captures = [
        {"core:sample_start": 0, "core:datetime": "2024-01-01T12:00:00Z"},
        {"core:sample_start": 500_400},
    ]
    path = save_sigmf(tmp_path, captures=captures, offset=500_000)
    assert tags(path) == {(0, "rx_time"): (NOON + 2, 0.0)}


@pytest.mark.parametrize("code_page, text", [("cp932", "ソ表"), ("gbk", "誠"), ("big5", "功")])
def test_a_description_whose_second_bytes_are_backslashes(tmp_path, code_page, text):
    assert text.encode(code_page).endswith(b"\\")
    path = save_sigmf(tmp_path, description=text)
    assert tags(save(path, path.read_text().encode(code_page))) == {}


@pytest.mark.parametrize("relative_rate", [0.1, 4])
def test_a_meta_files_own_count_is_not_a_time(tmp_path, relative_rate):
    retune = [(450, "rx_freq", pmt.from_double(868e6))]
    path = save_meta(tmp_path / "a.dat", CODES, tags=retune, relative_rate=relative_rate)
    with pytest.warns(RecordingWarning, match="counted time at (25 k|1 M)S/s"):
        assert tags(path) == {(450, "rx_freq"): 868e6}


IN_TOKYO = datetime(2024, 1, 1, 21, tzinfo=timezone(timedelta(hours=9)))


@pytest.mark.parametrize("start", ["2024-01-01T12:00:00Z", "20240101T0700-05", IN_TOKYO])
def test_a_given_centre_and_start_move_every_capture(tmp_path, start):
    captures = [
        {"core:sample_start": 0, "core:frequency": 1e9, "core:datetime": "2000-01-01T00:00:00Z"},
        {"core:sample_start": 9, "core:frequency": 2e9, "core:datetime": "2000-01-01T00:01:00Z"},
    ]
    found = tags(save_sigmf(tmp_path, captures=captures), frequency=11e9, start_time=start)
    assert [found[n, "rx_freq"] for n in (0, 9)] == [11e9, 12e9]
    assert [found[n, "rx_time"] for n in (0, 9)] == [(NOON, 0), (NOON + 60, 0)]


def test_a_start_that_is_in_doubt(tmp_path):
    path = save_sigmf(tmp_path)
    with pytest.warns(RecordingWarning, match="has no zone, and is taken as UTC"):
        assert tags(path, start_time="2024-01-01 12:00") == {(0, "rx_time"): (NOON, 0)}
    with pytest.raises(RecordingError, match=r"start_time is 'noon'; write it as 2024-"):
        recording_source(path, start_time="noon")
