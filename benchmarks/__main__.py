# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import re
from importlib import import_module
from pathlib import Path

from gnuradio import differentiator, gr

NAMES = [
    "kernels",
    "flowgraphs",
    "designs",
    "arrays",
    "fm",
    "conditions",
    "scenes",
    "packets",
    "sync",
    "fsk",
    "lora",
    "town",
    "trust",
    "scan",
    "soak",
]

parser = argparse.ArgumentParser(prog="scripts/benchmark")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)}; by default, all")
parser.add_argument("--target", choices=differentiator.vector_targets(), help="a Highway target")
options = parser.parse_args()
if unknown := set(options.names) - set(NAMES):
    parser.error(f"{', '.join(unknown)} is unknown; use {', '.join(NAMES)}")
if options.target:
    differentiator.set_vector_target(options.target)

processor = re.search(r"(?im)^model(?: name)?\s*: (\D.*)", Path("/proc/cpuinfo").read_text())
print(
    f"{processor[1] if processor else 'Unknown processor'}, Highway target "
    f"{differentiator.vector_target()}, GNU Radio {gr.version()}"
)
for name in options.names or NAMES:
    import_module(f"benchmarks.{name}").main()
