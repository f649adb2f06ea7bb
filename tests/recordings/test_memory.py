# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory does not grow with a recording, or with what an archive claims."""

import json
import lzma
import struct
import subprocess
import sys
import tarfile
import zipfile
import zlib

import numpy as np
import pytest

from support.recordings import CODES, FORMS, gz, save, sigmf_members, tar_bytes, zip_bytes

# Each file is read in a fork of its own, which starts from the same memory.
_READER = """
import json, os, resource, sys, warnings
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
from gnuradio.differentiator.recordings import Recording, RecordingError
warnings.simplefilter("ignore")
for path in sys.argv[1:]:
    if os.fork() == 0:
        try:
            with Recording(path) as recording:
                while not recording.ended:
                    recording.read(8192)
            outcome = recording.position
        except RecordingError as error:
            outcome = str(error)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(json.dumps([outcome, peak]), flush=True)
        os._exit(0)
    os.wait()
"""


def outcomes_and_peaks_mib(paths):
    words = [sys.executable, "-c", _READER, *paths]
    printed = subprocess.check_output(words, timeout=120)
    return dict(zip(paths, map(json.loads, printed.splitlines()), strict=True))


def test_peak_memory_is_the_same_for_a_file_ten_times_as_long(tmp_path):
    # LZMA's window of 8 MiB is not full until the file is that long.
    lengths = {name: 2_200_000 if "lzma" in name else 250_000 for name in FORMS}
    paths = {}
    for name, length in lengths.items():
        for times in 1, 10:
            paths[name, times] = path = tmp_path / f"{times}{name}" / name
            path.parent.mkdir()
            is_slow = "lzma" in name or "bz" in name
            codes = np.zeros_like(CODES) if is_slow else CODES
            FORMS[name](path, np.resize(codes, 2 * length * times).astype(np.int32))
    results = outcomes_and_peaks_mib(list(paths.values()))
    for name, length in lengths.items():
        (short, low), (long, high) = (results[paths[name, times]] for times in (1, 10))
        assert (short, long) == (length, 10 * length), name
        assert high - low < 2, name


def bomb(method):
    """A zip whose dataset says that it has 16 samples, and unpacks to far more."""
    members = sigmf_members(CODES) | {"a/b.dat": bytes(100 << 20)}
    content = bytearray(zip_bytes(members, method))
    entry = content.rindex(b"PK\x01\x02")
    content[entry + 16 : entry + 20] = struct.pack("<I", zlib.crc32(bytes(64)))
    content[entry + 24 : entry + 28] = struct.pack("<I", 64)
    return content


def xz_with_a_huge_window():
    content = bytearray(lzma.compress(bytes(100)))
    content[16] = 40  # 4 GiB
    content[20:24] = struct.pack("<I", zlib.crc32(content[12:20]))
    return content


@pytest.mark.timeout(600)
def test_archives_that_are_built_to_take_memory_or_time(tmp_path):
    members = sigmf_members(CODES)
    many = {f"{n:040}": b"" for n in range(20_000)}
    cases = {
        "plain.sigmf": (tar_bytes(members), 1000),
        "bzip2.sigmf.zip": (bomb(zipfile.ZIP_BZIP2), 16),
        "lzma.sigmf.zip": (bomb(zipfile.ZIP_LZMA), 16),
        "deflate.sigmf.zip": (bomb(zipfile.ZIP_DEFLATED), 16),
        "pax.sigmf.gz": (gz(tar_bytes(members, comment="x" * (60 << 20))), "too large a header"),
        "many.sigmf.gz": (gz(tarfile.TarInfo("a").tobuf() * 2000) * 2000, "too many files"),
        "many.sigmf.zip": (zip_bytes(many | members, zipfile.ZIP_STORED), "too many files"),
        "window_250k.cs8.xz": (xz_with_a_huge_window(), "Memory usage limit"),
    }
    results = outcomes_and_peaks_mib([save(tmp_path / name, cases[name][0]) for name in cases])
    for path, (outcome, peak) in results.items():
        expected = cases[path.name][1]
        assert outcome == expected or expected in outcome, path.name
        assert peak - results[tmp_path / "plain.sigmf"][1] < 16, path.name
