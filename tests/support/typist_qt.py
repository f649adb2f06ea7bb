# SPDX-License-Identifier: GPL-3.0-or-later
"""The typist for GRC-Qt's window: see typist.py."""

import gettext
import sys
import time
from functools import partial
from pathlib import Path

from gnuradio.grc.gui_qt import grc, properties
from gnuradio.grc.gui_qt.Platform import Platform
from qtpy import QtCore, QtWidgets

from .typist import loaded, send_keys, text_for, work_and_exit


class PauseWatch(QtCore.QObject):
    is_seen = False

    def eventFilter(self, _, event):
        self.is_seen |= event.type() == event.KeyRelease and event.key() == QtCore.Qt.Key_Pause
        return False


def wait_until(condition):
    deadline = time.monotonic() + 30
    while QtWidgets.QApplication.processEvents() or not condition():
        assert time.monotonic() < deadline, "GRC does not answer"
        time.sleep(0.0005)


def fill_in(dialog, block):
    """Types down the first tab, with Tab between the fields. GRC-Qt would drop the others."""
    page = dialog.tabs.widget(0).widget()
    entries = [each for each in dialog.edit_params if page.isAncestorOf(each)]
    typed, keys = {}, ""
    for param in (each.param for each in entries):
        if param.dtype != "enum":
            typed[param.key] = text_for(block, param.key)
            keys += typed[param.key]
        keys += "\t\t" if param.dtype == "file_open" else "\t"
    entries[0].setFocus(QtCore.Qt.TabFocusReason)
    watch = PauseWatch()
    QtWidgets.QApplication.instance().installEventFilter(watch)
    send_keys("type", "--delay", "0", "--", keys)
    wait_until(lambda: watch.is_seen)
    return {"typed": typed, "was_rebuilt": dialog.tabs.widget(0).widget() is not page}


def choose(dialog, key, option):
    (menu,) = (each for each in dialog.edit_params if each.param.key == key)
    menu.setCurrentIndex(menu.param_values.index(option))
    wait_until(lambda: True)  # the dialog is rebuilt


def edit(window, folder, key):
    window.new_triggered()
    scene, results = window.currentFlowgraphScene, {}
    scene.core.options_block.params["id"].set_value("generated")
    scene.core.get_block("samp_rate").params["value"].set_value("500e3")
    block = scene.core.get_block(scene.add_block(key, (300, 200)))
    for family in block.params["family"].options if "family" in block.params else [""]:
        block.gui.open_properties()
        dialog = block.gui.props_dialog
        wait_until(lambda dialog=dialog: dialog.windowHandle().isExposed())
        dialog.activateWindow()
        wait_until(dialog.isActiveWindow)
        if family:
            choose(dialog, "family", family)
        if "wraps" in block.params:  # which shows Period
            choose(dialog, "wraps", "number")
        name = f"{key}-{family}".strip("-")
        results[name] = fill_in(dialog, block)
        dialog.accept()
        scene.filename = str(folder / f"{name}.grc")
        window.save_triggered()
    return results


def draw(window, path):
    window.open_triggered(str(path))
    blocks = window.currentFlowgraph.blocks
    return {
        each.name: [*each.states["coordinate"], each.gui.width, each.gui.height] for each in blocks
    }


def main(folder):
    gettext.NullTranslations().install()
    platform = loaded(Platform)
    application = grc.Application(properties.Properties(sys.argv[:1]), platform, [])
    window = application.MainWindow
    steps = partial(edit, window, folder), partial(draw, window)
    QtCore.QTimer.singleShot(0, lambda: work_and_exit(platform, *steps, folder))
    application.run()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
