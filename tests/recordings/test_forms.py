# SPDX-License-Identifier: GPL-3.0-or-later
"""One signal, saved by other libraries in every form that the reader takes."""

import io
import json
import os
import struct
import tarfile
import tracemalloc
import warnings
import zipfile

import numpy as np
import pmt
import pytest
import sigmf
import soundfile
from gnuradio import blocks, gr
from gnuradio.differentiator import recording_rate, recording_source
from gnuradio.differentiator.recordings import Recording, RecordingError, RecordingWarning
from gnuradio.differentiator.units import hertz
from hypothesis import example, given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings(
    "error::gnuradio.differentiator.recordings.RecordingWarning"
)

# Every form holds these exactly.
CODES = np.random.default_rng(0).integers(-128, 128, 2000)
SIGNAL = (CODES / 128).view(complex)
DATATYPES = ["ci8", "cu8"] + [
    f"c{kind}_{order}"
    for kind in ("f32", "f64", "i16", "i32", "u16", "u32")
    for order in ("le", "be")
]


def read(path, *overrides):
    with Recording(path, *overrides) as recording:
        pieces = []
        while not recording.ended:
            pieces.append(recording.read(333))
        return np.concatenate(pieces), recording.samp_rate


def check(path, *overrides, expected=SIGNAL, tolerance=0):
    samples, rate = read(path, *overrides)
    with Recording(path, *overrides) as recording:
        assert recording.length == len(expected)
    assert (samples.dtype, rate) == (np.complex64, 250e3)
    np.testing.assert_allclose(samples, expected, atol=tolerance, rtol=0)


def wav_bytes(subtype="PCM_16", container="WAV", channels=2, endian="FILE"):
    file = io.BytesIO()
    frames = (CODES << 24).astype(np.int32) if "PCM" in subtype else CODES / 128
    soundfile.write(file, frames.reshape(-1, channels), 250_000, subtype, endian, container)
    return bytearray(file.getvalue())


def save(path, content):
    path.write_bytes(content)
    return path


def save_sigmf(folder, datatype="ci16_le", captures=({"core:sample_start": 0},), **fields):
    kind, bits = datatype[1], int(datatype[2:4])
    values = CODES / 128 if kind == "f" else (CODES + 128 * (kind == "u")) << bits - 8
    values.astype(f"{'>' if datatype.endswith('be') else '<'}{kind}{bits // 8}").tofile(
        folder / "a.sigmf-data"
    )
    fields = {"datatype": datatype, "sample_rate": 250e3, "version": "1.2.0"} | fields
    metadata = {"global": {f"core:{key}": value for key, value in fields.items()}}
    text = json.dumps(metadata | {"captures": captures, "annotations": []}, ensure_ascii=False)
    return save(folder / "a.sigmf-meta", text.encode())


@pytest.mark.parametrize(
    "suffix, values",
    [("cs8", CODES.astype("i1")), ("CS16", (CODES << 8).astype("<i2"))]
    + [(suffix, SIGNAL.astype("<c8")) for suffix in ("cf32", "cfile", "raw", "complex")],
)
def test_raw(tmp_path, suffix, values):
    check(save(tmp_path / f"a_250k.{suffix}", values.tobytes()))
    check(save(tmp_path / "a_48k.cu8", values.tobytes()), suffix, 250e3)


def test_cu8_rests_between_two_codes(tmp_path):
    path = save(tmp_path / "a_250k.cu8", (CODES + 128).astype("u1").tobytes())
    check(path, expected=((CODES + 0.5) / 127.5).view(complex), tolerance=2e-7)


@pytest.mark.parametrize("dtype", ["<c8", ">c8", "<c16"])
def test_npy(tmp_path, dtype):
    np.save(tmp_path / "a_250k.npy", SIGNAL.astype(dtype))
    check(tmp_path / "a_250k.npy")


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_wav(tmp_path, container, subtype):
    check(save(tmp_path / "a_48k.WAV", wav_bytes(subtype, container)))


def test_wav_is_known_by_its_header_in_either_byte_order(tmp_path):
    check(save(tmp_path / "a.raw", wav_bytes(endian="BIG")))
    check(tmp_path / "a.raw", "wav")


def test_wav_with_extra_chunks_before_and_after(tmp_path):
    content, auxi = wav_bytes(), b"auxi" + struct.pack("<I", 163) + bytes(164)
    check(save(tmp_path / "a.wav", content[:36] + auxi + content[36:] + auxi))


@pytest.mark.parametrize(
    "container, size", [("WAV", 0), ("WAV", 400), ("WAV", 0xFFFFFFFF), ("RF64", 0)]
)
def test_wav_from_a_killed_recorder(tmp_path, container, size):
    content = wav_bytes(container=container)
    field = content.index(b"data") + 4 if container == "WAV" else content.index(b"ds64") + 16
    content[4:8], content[field : field + 4] = bytes(4), struct.pack("<I", size)
    with pytest.warns(RecordingWarning, match="not closed by its recorder"):
        check(save(tmp_path / "a.wav", content))


def test_wav_whose_size_wrapped_at_4_gib(tmp_path):
    path = save(tmp_path / "a.wav", wav_bytes())
    with path.open("r+b") as file:
        file.seek(1 << 32, 2)  # a hole, which takes no room
        file.write(b"LIST" + struct.pack("<I", 4) + b"INFO")
    with Recording(path) as recording:
        assert recording.length == (1 << 30) + len(SIGNAL)
        np.testing.assert_array_equal(recording.read(len(SIGNAL)), SIGNAL)


@pytest.mark.parametrize("datatype", DATATYPES)
def test_sigmf_by_either_file(tmp_path, datatype):
    meta = save_sigmf(tmp_path, datatype)
    check(meta)
    check(
        meta.with_suffix(".sigmf-data"),
        expected=sigmf.fromfile(meta).read_samples(),
        tolerance=1e-7,
    )


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"])
def test_sigmf_archives(tmp_path, suffix):
    sigmf.fromfile(save_sigmf(tmp_path)).tofile(tmp_path / f"packed{suffix}")
    check(tmp_path / f"packed{suffix}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_sigmf_metadata_as_editors_save_it(tmp_path, encoding):
    meta = save_sigmf(tmp_path, author="Zoë")
    check(save(meta, meta.read_bytes().decode().encode(encoding)))


def test_sigmf_dataset_with_a_recorders_own_headers(tmp_path):
    captures = [{"core:sample_start": start, "core:header_bytes": 5} for start in (0, 100)]
    meta = save_sigmf(tmp_path, captures=captures, dataset="b.dat", trailing_bytes=3)
    data = meta.with_suffix(".sigmf-data").read_bytes()
    save(tmp_path / "b.dat", b"first" + data[:400] + b"later" + data[400:] + b"end")
    check(meta)


def test_flags_override_sigmf(tmp_path):
    meta = save_sigmf(tmp_path, sample_rate=1e6)
    check(save(meta, meta.read_bytes().replace(b"ci16_le", b"cf32_le")), "cs16", 250e3)


@pytest.mark.parametrize(
    "fields, reason",
    [
        ({"num_channels": 2}, "interleaves 2 channels"),
        ({"sample_rate": "250,000"}, "core:sample_rate is '250,000'"),
        ({"sample_rate": -1}, "core:sample_rate is -1"),
        ({"sample_rate": None}, "give --samp-rate"),
        ({"dataset": "../b.dat"}, "plain file name"),
        ({"description": "x" * (17 << 20)}, "over 16 MiB"),
        ({"datatype": "rf32_le"}, "must be a complex type"),
        ({"datatype": "ci16"}, "with its byte order"),
    ],
)
def test_sigmf_that_cannot_be_read_says_why(tmp_path, fields, reason):
    with pytest.raises(RecordingError, match=reason):
        read(save_sigmf(tmp_path, **fields))


@pytest.mark.parametrize(
    "name, rate",
    [
        ("gqrx_20240102_030405_99500000_250000_fc.raw", 250e3),
        ("GQRX_20240102_030405_99500000_1800000_FC.RAW", 1.8e6),
        ("g001_433.92M_250k.cu8", 250e3),
        ("G001_433.92m_1024K.CU8", 1.024e6),
        ("meter_868.950M_1M6_samples2.cu8", 1.6e6),
        ("fm-99.5MHz-2.4M.cs8", 2.4e6),
        ("lora_sf11_bw500_433.014M_2400k.cu8", 2.4e6),
        ("7100k_2.048Msps.cs16", 2.048e6),
        ("g001_433.92M.cu8", None),
        ("2.4M.cu8", None),
        ("88M_108M.cu8", None),
        ("7100k_250k.cu8", None),
        ("capture_20240102.cu8", None),
    ],
)
def test_the_rate_comes_from_the_name_but_is_never_guessed(tmp_path, name, rate):
    path = save(tmp_path / name, bytes(64))
    if rate:
        assert recording_rate(path) == rate
    else:
        with pytest.raises(RecordingError, match=r"cannot tell the sample rate .* --samp-rate"):
            recording_rate(path)


def test_written_frequencies():
    written = ["250k", "2.4M", "2.4e6", "1.024m", "-30K", "48000", "1M6", "125 kHz"]
    assert list(map(hertz, written)) == [250e3, 2.4e6, 2.4e6, 1.024e6, -30e3, 48e3, 1.6e6, 125e3]
    for text in "2,4M", "fast", "nan", "1e999", "":
        with pytest.raises(ValueError, match=r"250k, 2\.4M or 2\.4e6"):
            hertz(text)


@pytest.mark.parametrize(
    "name, content, reason",
    [
        ("a_250k.cu8", b"", "is empty"),
        ("a.wav", b"", "is empty"),
        ("a.wav", wav_bytes()[:44], "is empty"),
        ("a_250k.cf32", b"abc", "no whole cf32 sample"),
        ("a_250k.bin", bytes(8), "cannot tell the format .* --format"),
        ("a.bin", bytes(8), "--format .* and --samp-rate"),
        ("a.wav", wav_bytes(channels=1), "is mono"),
        ("a.wav", wav_bytes("ULAW"), "compressed"),
        ("a.wav", bytes(100), "no WAV header"),
        ("a.sigmf-data", bytes(8), r"a\.sigmf-meta is missing"),
        ("a.sigmf", bytes(9) + b"no tar", "damaged archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_cannot_be_read_say_why(tmp_path, name, content, reason):
    with warnings.catch_warnings(record=True), pytest.raises(RecordingError, match=reason):
        warnings.simplefilter("always")
        read(save(tmp_path / name, content))


@pytest.mark.parametrize("array", [CODES / 128, SIGNAL.reshape(2, -1), np.array([None])])
def test_npy_of_the_wrong_kind(tmp_path, array):
    np.save(tmp_path / "a_250k.npy", array)
    with pytest.raises(RecordingError, match="one row of complex samples"):
        read(tmp_path / "a_250k.npy")


@pytest.mark.parametrize(
    "name, content",
    [("a_250k.cf32", SIGNAL.astype("<c8").tobytes()), ("a.wav", wav_bytes())],
    ids=["raw", "wav"],
)
def test_a_cut_off_last_sample_warns_and_keeps_the_rest(tmp_path, name, content):
    with pytest.warns(RecordingWarning, match="cut-off sample|bytes early"):
        check(save(tmp_path / name, content[:-3]), expected=SIGNAL[:-1])


def test_nan_is_read_as_zero_with_a_warning(tmp_path):
    path = save(tmp_path / "a_250k.cf32", np.array([1, np.nan, 1j * 2, np.inf], "<c8").tobytes())
    with pytest.warns(RecordingWarning, match="NaN"):
        check(path, expected=[1, 0, 2j, 0])


@settings(max_examples=400)
@given(
    st.sampled_from(["a.wav", "b.wav", "a_250k.npy", "a.sigmf-meta", "a.sigmf", "a.sigmf.zip"]),
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 255)), max_size=4),
    st.none() | st.integers(0, 2000),
)
@example(name="a.sigmf.zip", changes=[(71, 1)], kept=None)
def test_a_damaged_header_gives_samples_or_one_clean_line(tmp_path, name, changes, kept):
    meta = save_sigmf(tmp_path)
    save(tmp_path / "a.wav", wav_bytes())
    save(tmp_path / "b.wav", wav_bytes("FLOAT", "RF64"))
    np.save(tmp_path / "a_250k.npy", SIGNAL)
    with (
        tarfile.open(tmp_path / "a.sigmf", "w") as archive,
        zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as zipped,
    ):
        for member in meta, meta.with_suffix(".sigmf-data"):
            archive.add(member, f"a/{member.name}")
            zipped.write(member, f"a/{member.name}")
    content = bytearray((tmp_path / name).read_bytes())
    for position, value in changes:
        content[(-position if "zip" in name else position) % len(content)] = value
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            samples, rate = read(save(tmp_path / name, content[:kept]))
        except RecordingError as error:
            assert "\n" not in str(error) and str(tmp_path) in str(error)
        else:
            assert len(samples) > 0 and np.isfinite(samples).all() and rate > 0


def test_the_block_repeats_restarts_and_tags_its_rate(tmp_path):
    source = recording_source(save(tmp_path / "a.wav", wav_bytes()), repeat=True)
    top, head, sink = gr.top_block(), blocks.head(8, 2500), blocks.vector_sink_c()
    top.connect(source, head, sink)
    for _ in range(2):
        top.run()
        np.testing.assert_array_equal(sink.data(), np.resize(SIGNAL, 2500))
        assert [(tag.offset, pmt.to_python(tag.value)) for tag in sink.tags()] == [(0, 250e3)]
        head.reset()
        sink.reset()
    assert source.samp_rate() == 250e3


def test_a_named_pipe_can_be_opened_before_its_writer(tmp_path):
    os.mkfifo(tmp_path / "a_250k.cs8")
    with Recording(tmp_path / "a_250k.cs8") as recording:
        assert (len(recording.read(10)), recording.ended, recording.length) == (0, False, None)
        save(tmp_path / "a_250k.cs8", CODES.astype("i1").tobytes())
        np.testing.assert_array_equal(recording.read(5000), SIGNAL)
        assert (len(recording.read(10)), recording.ended) == (0, True)


def test_the_block_streams_in_constant_memory(tmp_path):
    with (tmp_path / "a_250k.cs16").open("wb") as file:
        file.truncate(200 << 20)
    top, sink = gr.top_block(), blocks.null_sink(8)
    tracemalloc.start()
    top.connect(recording_source(file.name), sink)
    top.run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sink.nitems_read(0) == 50 << 20 and peak < 10 << 20
