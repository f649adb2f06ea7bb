# SPDX-License-Identifier: GPL-3.0-or-later
"""One log, as spreadsheets, oscilloscopes and loggers save it."""

import json
import tracemalloc
from datetime import datetime, timedelta

import numpy as np
import pytest
from gnuradio.differentiator.recordings import RecordingWarning
from gnuradio.differentiator.recordings.measurements import read_measurement
from gnuradio.differentiator.recordings.measurements.outliers import running_median

pytestmark = pytest.mark.filterwarnings("error")

N = np.arange(200)
X = np.round(2000 * np.sin(N / 20) + np.random.default_rng(0).normal(size=200), 2)
START = datetime(2024, 2, 1, 23, 59, 50)


def lines(row, head="", tail="", kept=N):
    """`row` has the time t, at 4 S/s, its date d, the count n and the value x."""
    facts = ({"t": n / 4, "d": START + timedelta(seconds=n / 4), "n": n, "x": X[n]} for n in kept)
    return head + "".join(row.format(**each) + "\n" for each in facts) + tail


def with_commas(text):
    return text.translate(str.maketrans(".,", ",."))


@pytest.fixture
def read(tmp_path):
    def of(content, column=None, sample_type=None, name="log.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_measurement(tmp_path / name, sample_type, column)

    return of


PLAIN = lines("{t},{x}", "Time (s),Angle (°)\n")
WITH_TIMES = {
    "plain": PLAIN,
    **{each: PLAIN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "shift-jis": lines("{t},{x}", "time,角度\n").encode("shift-jis"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "blank rows": PLAIN.replace("\n1.0,", "\n\n,\n1.0,") + "\n\n",
    "no header": lines("{t},{x}"),
    "semicolons": "sep=;\n" + with_commas(lines("{t};{x};", "Temps (s);Angle;\n")),
    "thousands": with_commas(lines("{t};{x:,.2f}", "t;x\n")),
    "spaced thousands": with_commas(lines("{t};{x:,.2f}", "t;x\n")).replace(".", "\u202f"),
    "quoted thousands": lines('{t},"{x:,.2f}"', "t,x\n"),
    "quoted commas": lines('"{t}";"{x}"', "t;x\n").replace(".", ",").replace(";", ","),
    "tabs": with_commas(lines("{t}\t{x:.6E}", "Zeit\tWinkel\n")),
    "spaces": lines("{t:8.2f} {x:10.2f}", "# t x\n"),
    "titles": lines("{t},{x}", "Model,DS1054\nSample Interval,0.25\n2024,1\n\nTIME,CH1\n"),
    "units row": lines("{t}e3,{x}", "Time,Channel A\n(ms),(V)\n\n"),
    "no units": lines("{t},{x}", "t,x\n-,-\n"),
    "units in cells": lines("{t} s,{x} °C", "t,x\n").replace("-", "\u2212"),
    "an index and notes": lines("{n},{t},ok,{x}", ",timestamp,status,x\n"),
    "settings beside the data": "Record Length,200,," + lines(",,,{t},{x},")[3:],
    "the header again": PLAIN.replace("\n9.0,", "\nTime (s),Angle (°)\n# restarted\n9.0,"),
    "newest first": lines("{t},{x}", "t,x\n", kept=N[::-1]),
    "unix milliseconds": "timestamp,x\n"
    + "".join(f"{1700000000000 + 250 * n},{X[n]}\n" for n in N),
    "iso": lines("{d:%Y-%m-%dT%H:%M:%S.%f}+01:00,{x}", "when,x\n"),
    "american": lines("{d:%m/%d/%Y %I:%M:%S.%f %p},{x}"),
    "german": lines("{d:%d.%m.%y};{d:%H:%M:%S,%f};{x}", "Datum;Zeit;x\n"),
    "month names": lines('"{d:%a %b %d, %Y %H:%M:%S.%f}",{x}'),
    "over midnight": lines("{d:%H:%M:%S.%f}\t{x}"),
    "whole seconds": lines("{d:%Y-%m-%d %H:%M:%S},{x}"),
    "two long rows": "t," + ",".join(map(str, N / 4)) + "\nx," + ",".join(map(str, X)),
    "json objects": json.dumps([{"t": n / 4, "x": X[n]} for n in N.tolist()]),
    "json lists": json.dumps({"time": list(N / 4), "x": list(X)}, indent=1),
}
WITHOUT_TIMES = {
    "a column": lines("{x}"),
    "with a name": lines("{x}", "Angle (°)\n").encode("cp1252"),
    "decimal commas": with_commas(lines("{x}", "Angle\n")),
    "doubled line ends": lines("{x}\r\r"),
    "an index": lines("{n},{x}", "sample,x\n"),
    "one long row": ", ".join(map(str, X)),
    "one row of decimal commas": with_commas(";".join(map(str, X))),
    "a json list": json.dumps(list(X)),
}


@pytest.mark.parametrize("name", WITH_TIMES | WITHOUT_TIMES)
def test_each_form_gives_the_same_samples(read, name):
    found = read((WITH_TIMES | WITHOUT_TIMES)[name])
    np.testing.assert_allclose(found.samples, X, rtol=1e-6)
    rate = pytest.approx(4, rel=1e-3 if name == "whole seconds" else 1e-9)
    assert found.samp_rate == (rate if name in WITH_TIMES else None)


@pytest.mark.parametrize("column", ["Speed", "speed (m/s)", "3", 3])
def test_a_column_by_name_or_number(read, column):
    found = read(lines("{t},1,{x}", "t,T,Speed (m/s)\n"), column)
    assert (found.samples.tolist(), found.name, found.samp_rate) == (list(X), "Speed (m/s)", 4)


def test_blank_cells_and_missing_rows_are_gaps(read):
    kept = np.delete(N, [5, 50, 51, 52])
    text = lines("{t},{x}", "t,x\n", kept=kept)
    for n, cell in (7, ""), (8, "NaN"), (9, "#N/A"):
        text = text.replace(f",{X[n]}\n", f",{cell}\n")
    found = read(text)
    assert np.flatnonzero(np.isnan(found.samples)).tolist() == [5, 7, 8, 9, 50, 51, 52]
    assert found.rows.tolist() == kept.tolist() and found.samp_rate == 4


@pytest.mark.parametrize(
    "rate, jitter, digits", [(300, 0, 3), (666.67, 0, 3), (1024, 0, 3), (100, 0.2, 6), (3, 0, 2)]
)
def test_rounded_and_jittered_times(read, rate, jitter, digits):
    times = (N + jitter * np.random.default_rng(0).uniform(-1, 1, 200)) / rate
    found = read("".join(f"{t:.{digits}f},{x}\n" for t, x in zip(times, X, strict=True)))
    assert found.samp_rate == pytest.approx(rate, rel=2e-3) and found.rows is None


def test_times_with_a_fixed_number_of_digits_are_even(read):
    found = read("".join(f"{n / 300:.4g},{n}\n" for n in range(4500)))
    assert found.samp_rate == pytest.approx(300, rel=1e-5) and found.rows is None


def test_for_a_stream_a_first_column_that_is_no_time_is_another_signal(read):
    found = read("".join(["height,x\n", *(f"{n**2},{X[n]}\n" for n in N)]), "x")
    assert (found.samples.tolist(), found.samp_rate) == (list(X), None)


def test_a_pause_of_a_year_takes_no_memory(read):
    found = read("".join(f"{n / 4 + 3.15e7 * (n > 99) + 0.1 * (n > 99)},{X[n]}\n" for n in N))
    assert found.samp_rate == pytest.approx(4) and len(found.samples) < 3000


@pytest.mark.parametrize(
    "text, words",
    [
        (PLAIN + "Total,12.5\n", "'Total' at line 202, so its data ends there"),
        (lines("{x}").replace(f"\n{X[9]}\n", "\n\n"), "blank lines, from line 10.*missing samples"),
        ("t\tx\n" + "".join(f"{n}\t1,{n + 300}\n" for n in N), "comma is taken as decimal"),
        (PLAIN.replace(f",{X[40]}\n", ",oops\n"), "1 row that cannot be read, from line 42"),
        (PLAIN.replace(f",{X[0]}\n", ",about 0.1\n"), "from line 2, which is '0.0,about 0.1'"),
        (lines("{t},{x} V").replace(f"{X[40]} V", "12 mV"), "line 41, which is '10.0,12 mV'"),
    ],
    ids=["total", "blank", "comma", "text", "first", "unit"],
)
def test_a_guess_is_said(read, text, words):
    with pytest.warns(RecordingWarning, match=words):
        assert len(read(text).samples) == 200


@pytest.mark.parametrize(
    "content, words",
    [
        (lines("{t},{x},{x}", "t,a,b\n"), r"several columns of numbers: 2 \(a\), 3 \(b\)"),
        (lines("{t},", "t,x\n"), r"no numbers in its column 2 \(x\)"),
        (PLAIN.replace("\n10.0,", "\n9.0,"), "times that go back at line 42"),
        (lines("{t:.2f},{x:.2f}", "t,x\n").replace(".", ","), "2 names but 4 columns"),
        ("".join(f"{n % 7 + 1},{n % 5 + 1}\n" for n in N), "may be one number or two"),
        ("Dear diary, it is warm (°C) today.\n" * 50, "text with no column of numbers"),
        ("[1, 2, 3, oops" * 20, "not valid JSON"),
        (b"PK\3\4" + bytes(100), "is a workbook"),
        (X.tobytes(), "holds doubles; give sample_type='double'"),
        (np.rint(X).tobytes(), "holds doubles"),
    ],
    ids=range(10),
)
def test_refusals(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


@pytest.mark.parametrize("sample_type", ["float", "complex", "int", "short", "byte", "double"])
def test_text_is_never_taken_for_samples(read, sample_type):
    for name in "with a name", "one long row", "a json list":
        assert read(WITHOUT_TIMES[name], None, sample_type, "a.f32").samples.tolist() == list(X)


@pytest.mark.parametrize("sample_type, dtype", [("byte", "i1"), ("short", "i2"), ("double", "f8")])
def test_samples_that_look_like_letters_are_not_text(read, sample_type, dtype):
    samples = (80 + X / 100).astype(dtype)
    assert read(samples.tobytes(), None, sample_type).samples.tolist() == samples.tolist()


def test_nanosecond_stamps_as_the_signal_stay_exact(read):
    stamps = 1_700_000_000_000_000_001 + 1001 * N
    assert read("".join(f"{each}\n" for each in stamps)).samples.tolist() == stamps.tolist()


@pytest.mark.parametrize(
    "array",
    [
        np.c_[N / 4, X],
        np.array([N / 4, X]),
        np.rec.fromarrays([np.datetime64(START, "ms") + 250 * N, X], names="when,x"),
    ],
    ids=["columns", "rows", "records"],
)
def test_an_array_of_times_and_values(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    found = read_measurement(tmp_path / "a.npy")
    assert (found.samples.tolist(), found.samp_rate) == (list(X), 4)


def test_an_array_of_signals_stays_whole_unless_one_is_chosen(tmp_path):
    np.save(tmp_path / "a.npy", np.c_[X, -X])
    assert read_measurement(tmp_path / "a.npy").samples.shape == (2, 200)
    assert read_measurement(tmp_path / "a.npy", column=2).samples.tolist() == list(-X)


@pytest.mark.parametrize("last", ["", "," * 5000], ids=["plain", "one wide line"])
def test_memory_is_in_proportion(tmp_path, last):
    (tmp_path / "a.csv").write_text("".join(f"{n},{n % 97}.5\n" for n in range(100_000)) + last)
    tracemalloc.start()
    read_measurement(tmp_path / "a.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (1000 if last else 150) * 100_000


def test_the_running_median_mirrors_its_ends():
    assert running_median(np.array([9.0, 1, 2, 8, 3]), 3).tolist() == [1, 2, 2, 3, 8]
