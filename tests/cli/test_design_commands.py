# SPDX-License-Identifier: GPL-3.0-or-later
import json
import re
import subprocess

import numpy as np
import pytest
from gnuradio.differentiator import cli, design
from gnuradio.differentiator.cli.formats import exports, plots, reports
from gnuradio.filter import file_taps_loader
from matplotlib import image

from support.response import band, complex_error, gains


@pytest.fixture
def printed(capsys):
    def run(*arguments, status=0):
        assert cli.main(list(map(str, arguments))) == status
        return "".join(capsys.readouterr())

    return run


def test_design_prints_the_figures(printed):
    words = printed("design", "central-difference", "--length", 5, "--samp-rate", "10k").split()
    text = " ".join(words)
    assert "as printed -1, 8, 0, -8, 1, divided by 12 delay 2 samples" in text
    edges = [float(text.split(f", {error} ")[1].split()[0]) for error in ("1%", "5%")]
    assert edges == pytest.approx([1198, 1832], abs=0.5)
    assert f"noise gain {130 / 144:.4g} multiplies 2 per sample" in text
    recursive = printed("design", "recursive", "--published")
    assert "about 0.5 samples: the phase is up to 10.5 degrees" in recursive


@pytest.mark.parametrize(
    "arguments, expected",
    [
        (
            "windowed --length 21 --cutoff 9k --window chebwin,60 --samp-rate 48k",
            design.windowed(21, 9e3, ("chebwin", 60), 48e3),
        ),
        (
            "equiripple --length 40 --passband 0.4 --no-relative",
            design.equiripple(40, 0.4, relative=False),
        ),
        (
            "from_spec --passband 0.3 --max-error 1e-3 --no-integer-delay",
            design.from_spec(0.3, 1e-3, integer_delay=False),
        ),
        ("recursive --sections 2 --criterion paper", design.recursive(2, criterion="paper")),
    ],
)
def test_every_export_holds_the_design(printed, tmp_path, arguments, expected):
    for name in "a.json", "a.csv", "a.h":
        printed("design", *arguments.split(), "-o", tmp_path / name)
    fields = json.loads((tmp_path / "a.json").read_text())
    assert design.Design(fields["taps"], fields["feedback_taps"], delay=fields["delay"]) == expected
    in_csv = np.loadtxt(tmp_path / "a.csv", delimiter=",", ndmin=2)
    assert in_csv[:, 0].tolist() == expected.taps.tolist()

    array = re.search(r"(\w+_taps)\[", (tmp_path / "a.h").read_text())[1]
    loop = f'for (unsigned k = 0; k < {len(expected.taps)}; ++k) printf("%.9g ", {array}[k]);'
    (tmp_path / "a.c").write_text(
        f'#include <stdio.h>\n#include "a.h"\nint main(void) {{ {loop} }}'
    )
    in_c = subprocess.check_output(
        "cc -std=c99 -pedantic-errors a.c && ./a.out", shell=True, cwd=tmp_path
    )
    np.testing.assert_allclose(np.array(in_c.split(), float), expected.taps, rtol=1e-6)


def test_compare_tabulates_and_plots(printed, tmp_path):
    chosen = ["lyons", "windowed(31, cutoff=12e3, window='hann')"]
    rows = printed(
        "compare", *chosen, "--samp-rate", "48k", "--plot", tmp_path / "a.png"
    ).splitlines()
    assert [row.split("|")[1].strip() for row in rows[2:]] == [
        "Lyons, 5 taps",
        "windowed (hann), 31 taps",
    ]
    assert float(rows[2].split("|")[4]) == pytest.approx(0.0419 * 48e3, abs=3)
    assert image.imread(tmp_path / "a.png").std() > 0.05


@pytest.mark.parametrize(
    "arguments, reason",
    [
        ("design equiripple --length 31", "use length 30"),
        ("design equiripple --length many --passband 0.1", "length is 'many'"),
        ("design windowed --length 9 --window kaiser --beta wide", "window ('kaiser', 'wide')"),
        ("design lyons -o taps.xls", "give --format"),
        ("design lyons --plot picture", "end it in .png"),
        ("design lyons -o no/such/folder.csv", "no/such/folder.csv: No such file"),
        ("design lyons --samp-rate 0", "samp_rate is 0"),
        ("design lyons -o a.svg --format csv --plot ./a.svg", "both the output and the plot"),
        ("compare windowed(15,window=())", "window () is not one"),
        ("compare windowed(15,window=[])", "window [] is not one"),
        ("compare lyons({1:2})", "5 or 7"),
        ("design windowed --length 9 --format coe", "give --bits"),
        ("design lyons --format c --name 2x", "give a C identifier"),
        ("design al_alaoui --format gnuradio", "is recursive"),
        ("compare remez(31)", "'remez' is not a family"),
        ("compare lyons(taps=5)", "write lyons(length)"),
    ],
)
def test_mistakes_get_one_line(printed, arguments, reason):
    (line,) = printed(*arguments.split(), status=1).splitlines()
    assert reason in line


def test_a_name_stays_text_in_a_header_a_table_and_a_plot(tmp_path):
    awkward = design.Design([1, -1], name="a */ #error $\\frac$ | \x1b[2J é ??/\n")
    (tmp_path / "a.c").write_text(exports.as_c_header(awkward))
    subprocess.run("cc -std=c99 -Wcomment -Werror -c a.c", shell=True, check=True, cwd=tmp_path)
    for text in reports.summary(awkward, 1), reports.table([awkward], 1):
        assert text.replace("\n", "").isprintable()
    plots.designs(tmp_path / "a.png", [awkward], 1)
    assert image.imread(tmp_path / "a.png").std() > 0.05


def test_what_was_achieved_is_printed(printed):
    words = "equiripple --length 41 --passband 5k --stopband 10k --samp-rate 50k --derivative 2"
    lines = printed("design", *words.split()).splitlines()
    told = {line[:20].strip(): line[20:].split() for line in lines}
    chosen = design.equiripple(41, 0.1, 0.2, derivative=2)
    error = complex_error(chosen, band(0.001, 0.1)).max()
    attenuation = 20 * np.log10((0.2 * np.pi) ** 2 / gains(chosen, 0.2).max())
    assert float(told["peak error"][0][:-1]) == pytest.approx(100 * error, rel=0.01)
    assert float(told["attenuation"][0]) == pytest.approx(attenuation, abs=0.06)
    assert (told["peak error"][-2], told["attenuation"][-2]) == ("5000", "10000")


def test_a_coe_file_holds_whole_numbers(printed, tmp_path):
    words = "design equiripple --length 15 --passband 0.3 --delay 2 --bits 12"
    printed(*words.split(), "-o", tmp_path / "a.coe")
    lines = (tmp_path / "a.coe").read_text().splitlines()
    radix, data, end = "".join(line for line in lines if line[0] != ";").split(";")
    whole = np.array(data.removeprefix("coefdata=").split(","), int)
    assert (radix, end, whole.sum()) == ("radix=10", "", 0) and 1023 < np.abs(whole).max() < 2048
    result = design.Design(whole, gain=float(lines[1].split()[-1]), delay=2)
    assert complex_error(result, band(0.001, 0.3)).max() < 5e-3


def test_gnu_radios_loader_reads_its_own_format(printed, tmp_path):
    assert "--format gnuradio" in printed("design", "lyons", "-o", tmp_path / "a.csv")
    printed("design", "lyons", "-o", tmp_path / "a.csv", "--format", "gnuradio")
    loaded = file_taps_loader(str(tmp_path / "a.csv"), False).get_taps()
    np.testing.assert_allclose(loaded, np.array([-6, 31, 0, -31, 6]) / 38)


def test_two_headers_of_one_name_do_not_compile(printed, tmp_path):
    def compiled(*options):
        for name, passband, more in ("a.h", 0.1, ()), ("b.h", 0.2, options):
            words = f"design equiripple --length 9 --passband {passband}".split()
            printed(*words, "-o", tmp_path / name, *more)
        (tmp_path / "a.c").write_text('#include "a.h"\n#include "b.h"\n#include "a.h"\n')
        return subprocess.run(["cc", "-c", "a.c"], cwd=tmp_path, capture_output=True, text=True)

    clash = compiled()
    assert clash.returncode != 0 and "again with --name" in clash.stderr
    assert compiled("--name", "wide").returncode == 0
    assert "wide_taps[9]" in (tmp_path / "b.h").read_text()
