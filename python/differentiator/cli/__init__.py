# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_differentiator command: its `commands`, their `formats`, and what they all run on."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .._native import version
from ..common.text import one_line
from ..installation import doctor, grc_links
from .commands import apply, compare, design, fm, fsk, info, lora
from .interrupts import INTERRUPTED, as_exceptions
from .messages import say

_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(one_line(message))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="gr_differentiator",
        description="Differentiator designs, and FM, FSK and LoRa receivers.",
    )
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for command in design, compare, apply, info, fm, fsk, lora, doctor, grc_links:
        command.add_parser(commands)
    options = parser.parse_args(_join_negatives(sys.argv[1:] if arguments is None else arguments))

    warnings.showwarning = _show_warning
    try:
        with as_exceptions():
            return options.run(options) or 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Otherwise Python reports it again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error)
    except ValueError as error:
        return _fail(error)
    except MemoryError:
        return _fail("there is not enough memory; close other programs, or raise the limit")


def _join_negatives(arguments: Sequence[str]) -> list[str]:
    """argparse takes the -30k of "--offset -30k" for an option."""
    joined: list[str] = []
    for argument in arguments:
        if re.match(r"-\.?\d", argument) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _show_warning(message: Warning | str, *details: Any, **more_details: Any) -> None:
    say(message, "warning")


def _fail(reason: object) -> int:
    say(reason, "error")
    return 1
