# SPDX-License-Identifier: GPL-3.0-or-later
"""Every field of every block is typed into in the real GRC, saved, opened again and generated."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

import pytest

from support.companion import Canvas, complaints, our_blocks, platform

# GRC-Qt came with GNU Radio 3.10.10.
EDITORS = ["gtk", "qt"] if find_spec("gnuradio.grc.gui_qt") and find_spec("qtpy") else ["gtk"]


@pytest.fixture(
    scope="module",
    params=[pytest.param(each, marks=pytest.mark.xdist_group(each)) for each in EDITORS],
)
def results(tmp_path_factory, request):
    folder = tmp_path_factory.mktemp("typed")
    home = {"HOME": str(folder), "NO_AT_BRIDGE": "1", "QT_QPA_PLATFORM": "xcb"}
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1280x1024x24"]
    typist = [sys.executable, "-m", f"support.typist_{request.param}", folder]
    subprocess.run(
        screen + typist, check=True, env=os.environ | home, cwd=Path(__file__).parents[1]
    )
    return folder, json.loads((folder / "results.json").read_text())


@pytest.fixture
def sessions(results):
    folder, found = results
    return {folder / f"{name}.grc": result for name, result in found["typed"].items()}


def of_block(sessions, key):
    return {path: each for path, each in sessions.items() if path.stem.partition("-")[0] == key}


@pytest.mark.parametrize("key", our_blocks())
def test_every_field_keeps_every_key(sessions, key):
    reached = set()
    for path, session in of_block(sessions, key).items():
        assert not session["was_rebuilt"]
        (block,) = Canvas.opened(path).ours()
        assert {field: block.params[field].value for field in session["typed"]} == session["typed"]
        reached |= session["typed"].keys()
    entries = {field for field, each in block.params.items() if each.dtype != "enum"}
    grcs_own = {"id", "alias", "affinity", "minoutbuf", "maxoutbuf", "comment"}
    assert entries - reached <= {"check", "value", "samp_rate", *grcs_own}
    assert all(
        block.params[field].category == "General" for field in block.params.keys() - grcs_own
    )
    assert "samp_rate" in reached or block.params.get("samp_rate", block.params["id"]).hide == "all"


@pytest.mark.parametrize("samp_rate", ["500e3", "2 * zz_half"])
@pytest.mark.parametrize("key", our_blocks())
def test_what_was_typed_opens_again_and_generates(sessions, tmp_path, key, samp_rate):
    for path in of_block(sessions, key):
        canvas = Canvas.opened(path)
        canvas.drop("variable", "zz_half", value="250e3")  # it is saved after those that need it
        canvas.graph.get_block("samp_rate").params["value"].set_value(samp_rate)
        canvas = canvas.reopened(tmp_path)
        (block,) = canvas.ours()
        assert complaints(block) == []
        canvas.terminate(block)
        canvas.generate(tmp_path)
        compile((tmp_path / "generated.py").read_text(), path.name, "exec")


def test_no_blocks_overlap_in_an_example(results):
    def overlap(one, other):
        return all(
            one[k] < other[k] + other[k + 2] and other[k] < one[k] + one[k + 2] for k in (0, 1)
        )

    drawn = results[1]["drawn"]
    assert len(drawn) > 10 and all(box[3] > 20 for each in drawn.values() for box in each.values())
    assert [
        (example, *names)
        for example, boxes in drawn.items()
        for names in combinations(boxes, 2)
        if overlap(*map(boxes.get, names))
    ] == []


@pytest.mark.parametrize("key", our_blocks())
def test_only_an_enum_has_options_and_labels_are_fixed(key):
    for field in platform().blocks[key].parameters_data:
        assert ("options" in field) == (field["dtype"] == "enum"), field["id"]
        assert "${" not in field.get("label", ""), field["id"]


@pytest.mark.parametrize(
    "value", ["None", "", "undefined", "1 / 0", "'text'", "[1, 2]", "-1", "1e999"]
)
@pytest.mark.parametrize("key", our_blocks())
def test_no_value_stops_a_flowgraph_from_opening(tmp_path, key, value):
    for samp_rate, fields in (value, "samp_rate"), ("500e3", value):
        canvas = Canvas(samp_rate)
        block = canvas.drop(key, "ours")
        for each in block.params.values():
            if each.dtype not in ("enum", "id") and each.key not in ("check", "value"):
                each.set_value(fields)
        (block,) = canvas.reopened(tmp_path).ours()
        block.validate()
        block.templates.render("make")  # as the dialog does when it opens


def test_a_variable_named_taps_can_come_from_differentiator_taps(tmp_path):
    canvas = Canvas()
    canvas.drop("variable_differentiator_taps", "slope", family="lyons")
    canvas.drop("variable", "taps", value="slope[::-1]")
    assert canvas.reopened(tmp_path).build(tmp_path).taps[0] == pytest.approx(3 / 19)


def test_an_entry_that_is_left_empty_means_none(tmp_path):
    canvas = Canvas()
    block = canvas.drop("differentiator_equiripple", "ours", delay="", stopband="", aligned="")
    canvas.terminate(block)
    assert canvas.build(tmp_path).ours.delay() == 7
