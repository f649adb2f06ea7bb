# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings in every form, written by other libraries or from their writers' layouts."""

import bz2
import gzip
import io
import json
import lzma
import struct
import tarfile
import zipfile
import zlib
from functools import partial

import numpy as np
import pmt
import soundfile
from gnuradio import blocks, gr
from gnuradio.differentiator.recordings import Recording

# Every form holds these exactly.
CODES = np.random.default_rng(0).integers(-128, 128, 2000)
SIGNAL = (CODES / 128).view(complex)
RATE = 250_000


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
    assert (samples.dtype, rate) == (np.complex64, RATE)
    np.testing.assert_allclose(samples, expected, atol=tolerance, rtol=0)


def save(path, content):
    path.write_bytes(content)
    return path


def coded(codes, dtype):
    """At full scale."""
    dtype = np.dtype(dtype)
    if dtype.kind == "f":
        return (codes / 128).astype(dtype).tobytes()
    return ((codes + 128 * (dtype.kind == "u")) << 8 * dtype.itemsize - 8).astype(dtype).tobytes()


def wav_bytes(subtype="PCM_16", container="WAV", channels=2, endian="FILE", codes=CODES):
    file = io.BytesIO()
    frames = (codes << 24).astype(np.int32) if "PCM" in subtype else codes / 128
    soundfile.write(file, frames.reshape(-1, channels), RATE, subtype, endian, container)
    return bytearray(file.getvalue())


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def riff(chunks, bits=16, slot=2):
    fmt = struct.pack("<HHIIHH", 1, 2, RATE, RATE * 2 * slot, 2 * slot, bits)
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", fmt) + chunks)


def kiwi_bytes(codes, block=128):
    data, stamp = coded(codes, "<i2"), chunk(b"kiwi", struct.pack("<BBII", 4, 0, 124366, 5))
    starts = range(0, len(data), 4 * block)
    return riff(b"".join(stamp + chunk(b"data", data[at : at + 4 * block]) for at in starts))


def sdriq_bytes(codes, bits=24, time=1_704_110_400_250):
    header = struct.pack("<IQQII", RATE, 5_800_000_000, time, bits, 0)
    samples = (codes << bits - 8).astype("<i4" if bits == 24 else "<i2")
    return header + struct.pack("<I", zlib.crc32(header)) + samples.tobytes()


def save_meta(path, codes, detached=False, tags=(), segment=300, relative_rate=1):
    """By GNU Radio's own sink. A tag is (offset, key, value)."""
    save(path.with_name("plain"), coded(codes, "<f4"))
    source = blocks.file_source(8, str(path.with_name("plain")))
    if tags:
        made = [gr.tag_utils.python_to_tag((n, pmt.intern(k), v, pmt.PMT_F)) for n, k, v in tags]
        source = blocks.vector_source_c((codes / 128).view(complex), False, 1, made)
    sink = blocks.file_meta_sink(
        8,
        str(path),
        RATE,
        relative_rate,
        blocks.GR_FILE_FLOAT,
        True,
        segment,
        pmt.make_dict(),
        detached,
    )
    top = gr.top_block()
    top.connect(source, sink)
    top.run()
    sink.close()
    return path


def sigmf_text(datatype="ci16_le", captures=({"core:sample_start": 0},), **fields):
    fields = {"datatype": datatype, "sample_rate": RATE, "version": "1.2.0"} | fields
    metadata = {"global": {f"core:{key}": value for key, value in fields.items()}}
    tree = metadata | {"captures": captures, "annotations": []}
    return json.dumps(tree, ensure_ascii=False).encode()


def save_sigmf(folder, datatype="ci16_le", codes=CODES, stem="a", **fields):
    order = ">" if datatype.endswith("be") else "<"
    data = coded(codes, f"{order}{datatype[1]}{int(datatype[2:4]) // 8}")
    save(folder / f"{stem}.sigmf-data", data)
    return save(folder / f"{stem}.sigmf-meta", sigmf_text(datatype, **fields))


def sigmf_members(codes):
    return {"a/a.sigmf-meta": sigmf_text(dataset="b.dat"), "a/b.dat": coded(codes, "<i2")}


def tar_bytes(members, **pax_headers):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size, member.pax_headers = len(content), pax_headers
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def zip_bytes(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def npy_bytes(codes):
    file = io.BytesIO()
    np.save(file, (codes / 128).view(complex))
    return file.getvalue()


def in_two_streams(compress, data):
    return compress(data[:1001]) + compress(data[1001:])


xz = partial(lzma.compress, preset=0)
gz = partial(gzip.compress, compresslevel=1, mtime=0)

# A name that starts with "headed" is of a file that describes itself.
CONTENTS = {
    "a_250k.complex16s": lambda codes: coded(codes, "i1"),
    "a_250k.complex16u": lambda codes: coded(codes, "u1"),
    "a_250k.complex32s": lambda codes: coded(codes, "<i2"),
    "a_250k.complex32u": lambda codes: coded(codes, "<u2"),
    "a_250k.cs32": lambda codes: coded(codes, "<i4"),
    "a_250k.complex128": lambda codes: coded(codes, "<f8"),
    "a_250k.cs8.gz": lambda codes: in_two_streams(gz, coded(codes, "i1")),
    "a_250k.cf32.xz": lambda codes: in_two_streams(xz, coded(codes, "<f4")),
    "a_250k.cs16.bz2": lambda codes: in_two_streams(bz2.compress, coded(codes, "<i2")),
    "gzip_unmarked_250k.cs16": lambda codes: gz(coded(codes, "<i2")),
    "a_250k.npy": npy_bytes,
    "headed.wav": lambda codes: wav_bytes(codes=codes),
    "headed_rf64.wav": lambda codes: wav_bytes("FLOAT", "RF64", codes=codes),
    "headed.w64": lambda codes: wav_bytes("PCM_24", "W64", codes=codes),
    "headed.flac": lambda codes: wav_bytes("PCM_16", "FLAC", codes=codes),
    "headed_24.flac": lambda codes: wav_bytes("PCM_24", "FLAC", codes=codes),
    "headed_kiwi.wav": kiwi_bytes,
    "headed_24_in_32.wav": lambda codes: riff(chunk(b"data", coded(codes, "<i4")), 24, 4),
    "headed_12_in_16.wav": lambda codes: riff(chunk(b"data", coded(codes, "<i2")), 12),
    "headed_24.sdriq": sdriq_bytes,
    "headed_16.sdriq": partial(sdriq_bytes, bits=16),
    "headed.sigmf": lambda codes: tar_bytes(sigmf_members(codes)),
    "headed.sigmf.gz": lambda codes: gz(tar_bytes(sigmf_members(codes))),
    "headed.sigmf.xz": lambda codes: xz(tar_bytes(sigmf_members(codes))),
    "headed.sigmf.zip": lambda codes: zip_bytes(sigmf_members(codes)),
    "headed_bzip2.sigmf.zip": lambda codes: zip_bytes(sigmf_members(codes), zipfile.ZIP_BZIP2),
    "headed_lzma.sigmf.zip": lambda codes: zip_bytes(sigmf_members(codes), zipfile.ZIP_LZMA),
}


def save_content(path, codes, content):
    save(path, content(codes))


# Each takes a path and the codes.
FORMS = {name: partial(save_content, content=CONTENTS[name]) for name in CONTENTS} | {
    "headed.cfile": save_meta,
    "detached.dat": partial(save_meta, detached=True),
    "detached.dat.hdr": lambda path, codes: save_meta(path.with_suffix(""), codes, True),
    "a.sigmf-meta": lambda path, codes: save_sigmf(path.parent, codes=codes),
    "a.sigmf-data": lambda path, codes: save_sigmf(path.parent, "ri16_le", codes, num_channels=2),
}
