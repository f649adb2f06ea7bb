# SPDX-License-Identifier: GPL-3.0-or-later
"""One block between a source and a sink that cost nothing."""

from collections.abc import Iterator

import numpy as np

from .contenders import flowgraph
from .kernels import TYPES, dense
from .measure import against_goal, race, table

LARGE = 1 << 20
CASES = [
    *[
        (f"FIR, {length} taps, {kind}", "fir", ["fir_filter", "fft_filter"], length, dtype, goal)
        for length, goal in [(5, 6.0), (31, 4.0)]
        for kind, dtype in TYPES.items()
    ],
    ("FM phase, 15 taps", "phase", ["quadrature_demod_cf"], 15, np.complex64, 2.5),
]


def rows(buffers: tuple[int, int], samples: int) -> Iterator[list[object]]:
    for label, ours, peers, length, dtype, goal in CASES:
        names = [ours, *peers, "copy"]
        seconds = race(
            {name: flowgraph(name, dense(length), dtype, samples, buffers) for name in names}, 11
        )
        best = min(seconds[name] for name in peers)
        speeds = [f"{1e-6 / each:,.0f}" for each in (seconds[ours], best, seconds["copy"])]
        yield [label, *speeds, *against_goal(best / seconds[ours], goal if all(buffers) else None)]


def main() -> None:
    heads = ["Block", "Ours (MS/s)", "Best stock block", "blocks.copy", "Ratio", "Goal"]
    table("1 MiB buffers on both sides", heads, rows((LARGE, LARGE), 50_000_000))
    table("1 MiB after the block only", heads, rows((0, LARGE), 10_000_000))
    table("Default buffers", heads, rows((0, 0), 10_000_000))
