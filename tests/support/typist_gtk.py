# SPDX-License-Identifier: GPL-3.0-or-later
"""The typist for GRC's GTK window: see typist.py."""

import sys
import time
from functools import partial
from pathlib import Path

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

from gi.repository import GLib, Gtk  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402

# isort: split
from gnuradio.grc.gui.Application import Application  # noqa: E402
from gnuradio.grc.gui.ParamWidgets import EnumParam, FileParam  # noqa: E402
from gnuradio.grc.gui.PropsDialog import PropsDialog  # noqa: E402

from .typist import loaded, send_keys, text_for, work_and_exit  # noqa: E402


def wait_until(condition):
    deadline = time.monotonic() + 30
    while Gtk.events_pending() or not condition():
        assert time.monotonic() < deadline, "GRC does not answer"
        if not Gtk.main_iteration_do(False) or not Gtk.events_pending():
            time.sleep(0.0005)


def press(dialog, *command):
    seen = []
    watch = dialog.connect("key-release-event", lambda _, event: seen.append(event.keyval))
    send_keys(*command)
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


def edit(window, folder, key):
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


def draw(window, path):
    window.new_page(str(path), show=True)
    graph = window.current_page.flow_graph
    graph.update()
    return {each.name: [*each.coordinate, each.width, each.height] for each in graph.blocks}


def main(folder):
    platform = loaded(Platform)
    application = Application([], platform)

    def work():
        window = application.main_window
        work_and_exit(platform, partial(edit, window, folder), partial(draw, window), folder)

    application.connect_after("activate", lambda _: GLib.idle_add(work))
    application.run()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
