# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the real GRC, and fills in the dialog of each of our blocks with X key presses.

Usage, on an X server of its own: typist.py FOLDER

It saves NAME.grc there for each block, or for each design of a block that offers them all, and
writes typed.json: for each file, what was typed, and whether GRC rebuilt the dialog meanwhile.
"""

import json
import os
import subprocess
import sys
import time
import traceback
from pathlib import Path

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

from gi.repository import GLib, Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402

# isort: split
from gnuradio.grc.gui.Application import Application  # noqa: E402
from gnuradio.grc.gui.ParamWidgets import EnumParam, FileParam  # noqa: E402
from gnuradio.grc.gui.PropsDialog import PropsDialog  # noqa: E402

# By the end of a field's id. Each has several keys, and together they suit a rate of 500 kS/s.
TEXTS = {
    "affinity": "[0]",
    "alias": "typed",
    "aligned": "1 > 2",
    "attenuation_db": "40",
    "bandwidth": "250e3",
    "beta": "6.5",
    "command": "True",
    "continuous": "True",
    "cr": "3 + 4",
    "crc": "False",
    "criterion": "'paper'",
    "cutoff": "100e3",
    "decimation": "10 // 10",
    "deemphasis": "50e-6",
    "delay": "2 + 3",
    "derivative": "3 - 2",
    "deviation": "2500",
    "discriminator": "1 > 2",
    "discriminator_rate": "22050",
    "equaliser": "False",
    "free_samples": "1 + 1",
    "frequency": "868.1e6",
    "gain": "1/2",
    "gui_hint": "0,0,1,1",
    "id": "typed_taps",
    "implicit_length": "12",
    "integer_delay": "False",
    "invert_iq": "True",
    "length": "21",
    "length_tag": "packet_len",
    "max_delay": "200",
    "max_error": "0.005",
    "maxoutbuf": "65536",
    "message_band": "15000",
    "minoutbuf": "1024",
    "misalignment": "-1",
    "multiplex": "1 > 2",
    "nyquist_zeros": "11",
    "offset": "-2000",
    "order": "2 + 2",
    "passband": "50000",
    "path": "missing_500k.cu8",
    "period": "4096",
    "preamble": "12",
    "published": "1 > 2",
    "relative": "False",
    "remove_ctcss": "False",
    "repeat": "True",
    "samp_rate": "1 * samp_rate",
    "sample_format": "'cs8'",
    "sections": "1 + 2",
    "sf": "10",
    "snr_db": "90",
    "squelch_db": "12",
    "start_time": "2024-01-01T12:00Z",
    "stereo": "mono",
    "stopband": "120e3",
    "stopband_weight": "2.5",
    "sync_word": "0x34",
    "taps": "[1, 2, 3, 4, 5, 0, -5, -4, -3, -2, -1]",
    "vlen": "256",
    "window": "'kaiser'",
    "frequency_sampling_length": "20",
    "from_data_path": "missing.f32",
    "lyons_length": "3 + 4",
}


def text_for(block, field):
    whole = f"{block.key}_{field}"
    return TEXTS[max((end for end in TEXTS if whole.endswith(f"_{end}")), key=len)]


def wait_until(condition):
    deadline = time.monotonic() + 30
    while Gtk.events_pending() or not condition():
        assert time.monotonic() < deadline, "GRC does not answer"
        if not Gtk.main_iteration_do(False) or not Gtk.events_pending():
            time.sleep(0.0005)


def press(dialog, *command):
    """A Pause key comes last, so that it is known when GRC has had all the others."""
    seen = []
    watch = dialog.connect("key-release-event", lambda _, event: seen.append(event.keyval))
    subprocess.run(["xdotool", *command], check=True)
    subprocess.run(["xdotool", "key", "--delay", "0", "Pause"], check=True)
    wait_until(lambda: 0xFF13 in seen)
    dialog.disconnect(watch)


def fill_in(dialog, block, pages):
    """Types down each page, with Tab between the fields."""
    typed, was_rebuilt = {}, False
    for page, (_, _, box) in list(enumerate(dialog._params_boxes))[pages]:
        dialog.notebook.set_current_page(page)
        before, keys = box.get_children(), ""
        fields = [each for each in before if each.param.key != "comment"]
        for field in fields:
            if not isinstance(field, EnumParam):
                typed[field.param.key] = text_for(block, field.param.key)
                keys += typed[field.param.key]
            keys += "\t\t" if isinstance(field, FileParam) else "\t"
        if fields:
            fields[0].child_focus(Gtk.DirectionType.TAB_FORWARD)
            press(dialog, "type", "--delay", "0", "--", keys)
        was_rebuilt |= box.get_children() != before
    return {"typed": typed, "was_rebuilt": was_rebuilt}


def edit(window, key, folder):
    window.new_page()
    graph = window.current_page.flow_graph
    graph.options_block.params["id"].set_value("generated")
    graph.get_block("samp_rate").params["value"].set_value("500e3")
    graph.add_new_block(key, (300, 200))
    block, results = graph.blocks[-1], {}
    if "wraps" in block.params:  # which shows Period
        block.params["wraps"].set_value("number")
        graph.update()
    dialog = PropsDialog(window, block)
    wait_until(dialog.get_mapped)
    dialog.get_window().focus(0)
    wait_until(dialog.has_toplevel_focus)
    for index, family in enumerate(
        block.params["family"].options if "family" in block.params else [""]
    ):
        if family:
            dialog.notebook.set_current_page(0)
            (choice,) = (each for each in dialog._params_boxes[0][2] if each.param.key == "family")
            choice._input.set_active(index)
        name = f"{key}-{family}".strip("-")
        results[name] = fill_in(dialog, block, slice(1 if index else None))
        dialog.response(Gtk.ResponseType.APPLY)
        graph.update()
        graph.parent_platform.save_flow_graph(str(folder / f"{name}.grc"), graph)
    dialog.destroy()
    window.current_page.saved = True
    return results


def main(folder):
    parts = (gr.major_version(), gr.api_version(), gr.minor_version())
    platform = Platform(
        version=gr.version(), version_parts=parts, prefs=gr.prefs(), install_prefix=gr.prefix()
    )
    platform.build_library()
    application = Application([], platform)

    def work():
        try:
            results = {}
            for key in sorted(key for key in platform.blocks if "differentiator" in key):
                results |= edit(application.main_window, key, folder)
            (folder / "typed.json").write_text(json.dumps(results))
        except Exception:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)

    application.connect_after("activate", lambda _: GLib.idle_add(work))
    application.run()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
