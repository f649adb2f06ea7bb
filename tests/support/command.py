# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the installed command line."""

import shutil
import subprocess

from .forks import run_program


def command(*arguments, status=0, **options):
    """It is launched afresh only for options that a fork cannot give."""
    program = shutil.which("gr_differentiator")
    if options.keys() <= {"input", "cwd", "timeout", "limits"}:
        run = run_program(program, *arguments, **options)
    else:
        run = subprocess.run([program, *map(str, arguments)], capture_output=True, **options)
    assert run.returncode == status, run.stderr.decode()
    return run


def refusal(*arguments, **options):
    """The one line that a failed run prints."""
    (line,) = command(*arguments, status=1, **options).stderr.decode().splitlines()
    return line
