# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Python programs in processes of their own, without the second that their imports take."""

import ctypes
import multiprocessing
import os
import resource
import runpy
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from unittest import mock

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(
    ["gnuradio.analog", "gnuradio.blocks", "gnuradio.differentiator.cli", "matplotlib.figure"]
)
# The command sets these before it imports GNU Radio, which in a fork is too late.
_LOG_SETTINGS = {"GR_CONF_LOG_LOG_FILE": "stderr", "GR_CONF_LOG_LOG_LEVEL": "warn"}


def run_program(path, *arguments, input=b"", cwd=".", timeout=None, limits=None):
    """As subprocess.run, with its output captured. `limits` has values for resource.setrlimit."""
    words = [str(path), *map(str, arguments)]
    with tempfile.NamedTemporaryFile() as out, tempfile.NamedTemporaryFile() as err:
        details = words, input, Path(cwd).resolve(), dict(os.environ), out.name, err.name
        process = _SERVER.Process(target=_be_program, args=(*details, limits or {}))
        with mock.patch.dict(os.environ, _LOG_SETTINGS):
            process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(words, timeout)
        return subprocess.CompletedProcess(words, process.exitcode, out.read(), err.read())


def printed_by(path, *arguments, **options):
    """Its standard output and then its standard error, after a run that must succeed."""
    run = run_program(path, *arguments, **options)
    assert run.returncode == 0, run.stderr.decode()
    return run.stdout.decode(), run.stderr.decode()


def _be_program(words, given, folder, environment, out, err, limits):
    for kind, limit in limits.items():
        resource.setrlimit(kind, (limit, limit))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    reading, writing = os.pipe()
    for number, file in enumerate([reading, os.open(out, os.O_WRONLY), os.open(err, os.O_WRONLY)]):
        os.dup2(file, number)
    threading.Thread(target=_feed, args=(writing, given), daemon=True).start()
    sys.stdin, sys.argv = os.fdopen(0), words
    sys.path.insert(0, str(Path(words[0]).parent))
    try:
        runpy.run_path(words[0], run_name="__main__")
    finally:
        ctypes.CDLL(None).fflush(None)  # a fork ends without flushing what C++ has printed


def _feed(pipe, given):
    with suppress(BrokenPipeError), open(pipe, "wb") as file:
        file.write(given)
