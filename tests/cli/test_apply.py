# SPDX-License-Identifier: GPL-3.0-or-later
import csv

import numpy as np
import pytest
from scipy.signal import savgol_filter

from support.command import command, refusal

T = np.arange(1500) / 100
X = np.round(20 * np.sin(2 * T) + np.random.default_rng(0).normal(0, 0.5, 1500), 4)


@pytest.fixture
def log(tmp_path):
    """Row 7 is blank, and rows 100 and 101 are missing."""
    rows = [f"{t:.2f};{'' if n == 7 else x}\n" for n, (t, x) in enumerate(zip(T, X, strict=True))]
    text = "=Temps (s);Angle (°)\n" + "".join(rows[:100] + rows[102:]).replace(".", ",")
    (tmp_path / "log.csv").write_bytes(text.encode("cp1252"))
    return tmp_path / "log.csv"


def test_a_csv_with_the_times_and_a_plot(log, tmp_path):
    run = command("apply", log, "-o", tmp_path / "out.csv", "--plot", tmp_path / "a.png")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    assert header == ["'=Temps (s)", "derivative of Angle (°) per second"]
    times, slopes = np.array(rows, float).T
    assert times.tolist() == np.delete(T, [100, 101]).tolist()
    assert np.flatnonzero(np.isnan(slopes)).tolist() == [7]
    assert np.nanstd(slopes - 40 * np.cos(2 * times)) < 0.6
    said = run.stderr.decode()
    assert "3 samples missing, at 100 S/s" in said and "noise of 0.5" in said.replace("0.49", "0.5")
    assert (tmp_path / "a.png").stat().st_size > 20_000


def test_npy_has_one_value_for_each_row(log, tmp_path):
    command("apply", log, "-o", tmp_path / "out.npy", "--derivative", "2", "--samp-rate", "200")
    truth = -4 * 80 * np.sin(2 * np.delete(T, [100, 101]))
    assert np.nanstd(np.load(tmp_path / "out.npy") - truth) < 0.1 * truth.std()


def test_a_named_design_keeps_an_arrays_shape(tmp_path):
    np.save(tmp_path / "a.npy", signals := np.c_[X, X**2])
    options = "--design", "savitzky_golay(21)", "-o", tmp_path / "out.npy"
    assert b"per sample" in command("apply", tmp_path / "a.npy", *options).stderr
    expected = savgol_filter(signals, 21, 2, 1, axis=0)
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), expected, atol=1e-9)


def test_dates_are_copied_and_an_angle_is_unwrapped(tmp_path):
    stamps = [f"01/02/2024 10:{n // 60:02}:{n % 60:02}" for n in range(600)]
    rows = (f"{stamp},{(7 * n + X[n]) % 360:.2f}\n" for n, stamp in enumerate(stamps))
    (tmp_path / "a.csv").write_text("".join(rows))
    words = "apply", tmp_path / "a.csv", "-o", tmp_path / "out.csv"
    assert b"give that as --period" in command(*words).stderr
    command(*words, "--period", "360")
    _, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    times, rates = zip(*rows, strict=True)
    assert list(times) == stamps
    assert np.std(np.array(rates, float) - 7 - 0.4 * np.cos(2 * T[:600])) < 0.02


@pytest.mark.parametrize(
    "options, words",
    [
        ("-o log.csv", "is the input"),
        ("-o link.csv", "is the input"),
        ("-o old.csv --plot old.csv", "both the output and the plot"),
        ("-o out.xlsx", "end it in .csv or .npy"),
        ("-o old.csv --column speed", "--column is 'speed', but log.csv has no such column"),
        ("-o old.csv --stopband 80", "--stopband is 80, but it must be under 50"),
        ("-o old.csv --design lyons --max-delay 3", "--max-delay is for a design from the data"),
        ("-o old.csv --design best", "'best' is not a family"),
    ],
)
def test_a_refusal_loses_nothing(log, tmp_path, options, words):
    (tmp_path / "link.csv").symlink_to(log)
    (tmp_path / "old.csv").write_text("old")
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    assert words in refusal("apply", "log.csv", *options.split(), cwd=tmp_path)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_design_from_data_reads_the_same_files(log):
    printed = command("design", "from_data", log, "--max-delay", "10").stdout.decode()
    assert "delay 10" in printed and "Hz" in printed and "0.5" in printed.replace("0.49", "0.5")


def test_a_log_of_one_sample_a_second_has_its_band_in_hertz(log, tmp_path):
    run = command("apply", log, "-o", tmp_path / "out.npy", "--samp-rate", "1")
    assert run.stderr.decode().endswith(" Hz\n")
