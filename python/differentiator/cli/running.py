# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph over a recording, with a progress bar and a clean Ctrl-C."""

import signal
import threading
from collections.abc import Sequence

from gnuradio import gr
from tqdm import tqdm

from ..python_block import PythonBlock
from ..recordings import recording_source

INTERRUPTED = 130


def run_to_end(top: gr.top_block, source: recording_source, sinks: Sequence[PythonBlock]) -> int:
    """Returns the exit status. Ctrl-C ends the input, and what was read is still written out."""
    status, ours = 0, [source, *sinks]

    def interrupt(*signal_and_frame: object) -> None:
        nonlocal status
        status = INTERRUPTED

    for block in ours:
        block.set_log_level("off")  # a failure is raised below
    previous = {each: signal.signal(each, interrupt) for each in (signal.SIGINT, signal.SIGTERM)}
    recording = source.recording
    top.start()
    waiter = threading.Thread(target=top.wait)
    waiter.start()
    with tqdm(total=recording.length, unit="S", unit_scale=True, leave=False, disable=None) as bar:
        while waiter.is_alive():
            waiter.join(0.05)
            bar.update(recording.position - bar.n)
            if status or any(block.failure for block in ours):
                source.finish()
    for number, handler in previous.items():
        signal.signal(number, handler)
    for block in ours:
        if block.failure:
            raise block.failure
    if status and recording.position == 0:
        raise KeyboardInterrupt  # there is nothing to put in place of an existing output
    return status
