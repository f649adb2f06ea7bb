# SPDX-License-Identifier: GPL-3.0-or-later
"""The arithmetic alone, against the fastest peer at each point.

A kernel is called on arrays of noise, with no scheduler. The peers are GNU Radio's `fir_filter`,
`fft_filter`, `iir_filter` and `quadrature_demod_cf`, liquid-dsp's four counterparts, and SciPy's
`lfilter` and `upfirdn`. Calls are 4,096 samples long, or 16 filter lengths if that is more, rounded
up to each kernel's own blocks.
"""

from collections.abc import Iterator

import numpy as np
from gnuradio.differentiator import design, vector_target
from gnuradio.differentiator.design import Design

from .contenders import kernel
from .measure import against_goal, new_plot, race, save_plot, table

TYPES = {"float": np.float32, "complex": np.complex64}
FIR_PEERS = ["fir_filter", "fft_filter", "liquid firfilt", "liquid fftfilt", "lfilter"]
IIR_PEERS = ["iir_filter", "liquid iirfilt", "lfilter"]
FM_PEERS = ["quadrature_demod_cf", "liquid freqdem"]

DECIMATING_PEERS = ["fir_filter", "fft_filter", "liquid firdecim", "upfirdn"]

# Either side of a power of two is where FFT filters are at their best and their worst.
LENGTHS = [
    *range(2, 8),
    15,
    31,
    63,
    95,
    128,
    129,
    160,
    257,
    513,
    1023,
    1025,
    1400,
    2049,
    2800,
    4095,
]
_TOO_SLOW_TO_WAIT_FOR = 512  # taps, for the peers' direct forms


def dense(length: int) -> Design:
    """No tap that could be skipped."""
    return design.savitzky_golay(length, 1)


def goal_for(avx512: float, avx2: float) -> float:
    return avx512 if vector_target().startswith("AVX3") else avx2


def times(
    ours: str, peers: list[str], chosen: Design, dtype: type, decimation: int = 1
) -> dict[str, float]:
    names = [ours, *peers, "memcpy"]
    return race({name: kernel(name, chosen, dtype, 1.0, decimation) for name in names}, rounds=21)


def row(label: str, seconds: dict[str, float], goal: float) -> list[object]:
    ours, *peers, limit = seconds
    best = min(peers, key=seconds.__getitem__)
    speeds = [f"{1e-6 / seconds[name]:,.0f}" for name in (ours, best, limit)]
    return [
        label,
        speeds[0],
        best,
        speeds[1],
        *against_goal(seconds[best] / seconds[ours], goal),
        speeds[2],
    ]


def fir_rows() -> Iterator[list[object]]:
    figure, panels = new_plot(2)
    for axes, (kind, dtype) in zip(panels, TYPES.items(), strict=True):
        results = {}
        for length in LENGTHS:
            peers = [name for name in FIR_PEERS if length <= _TOO_SLOW_TO_WAIT_FOR or "fft" in name]
            results[length] = times("fir", peers, dense(length), dtype)
            goal = goal_for(30, 25) if length <= 7 else goal_for(7, 4) if length == 31 else 1
            yield row(f"FIR, {length} taps, {kind}", results[length], goal)
        for name in results[2]:
            speeds = {length: 1e-6 / each[name] for length, each in results.items() if name in each}
            style = {"fir": "k.-", "memcpy": "k:"}.get(name, ".-")
            axes.loglog(
                speeds.keys(), speeds.values(), style, label="ours" if name == "fir" else name
            )
        axes.set(title=f"FIR kernels, {kind}", xlabel="Taps")
    panels[0].set_ylabel("Million samples a second")
    save_plot(figure, "kernels.png")


def general_rows() -> Iterator[list[object]]:
    """Even symmetry, and none."""
    for kind, dtype in TYPES.items():
        for length in range(3, 8):
            for label, chosen in [
                ("Second derivative", design.finite_difference(length, 2)),
                ("One-sided", design.finite_difference(length, delay=0)),
            ]:
                seconds = times("fir", FIR_PEERS, chosen, dtype)
                yield row(f"{label}, {length} taps, {kind}", seconds, goal_for(30, 25))
        for length in 31, 63, 95, 128, 257:
            seconds = times("fir", FIR_PEERS, design.savitzky_golay(length, delay=3), dtype)
            goal = goal_for(6, 4) if (length, kind) == (31, "float") else 1
            yield row(f"No symmetry, {length} taps, {kind}", seconds, goal)


def decimating_rows() -> Iterator[list[object]]:
    """Speeds are of the input."""
    cases = [(12 * step + 1, step, goal_for(4, 3)) for step in (2, 3, 4, 5, 8, 10, 13, 16)]
    cases += [(length, step, 1) for length in (3, 15, 127, 513, 4095) for step in (2, 7, 32, 250)]
    for kind, dtype in TYPES.items():
        for length, step, goal in cases:
            is_slow = length / step > _TOO_SLOW_TO_WAIT_FOR / 8
            peers = DECIMATING_PEERS[:2] if is_slow else DECIMATING_PEERS
            seconds = times("fir", peers, dense(length), dtype, step)
            yield row(f"{length} taps, decimating by {step}, {kind}", seconds, goal)


def other_rows() -> Iterator[list[object]]:
    for method, length, goal in ("phase", 15, 4), ("iq", 5, 10):
        yield row(
            f"FM {method}, {length} taps",
            times(method, FM_PEERS, dense(length), np.complex64),
            goal,
        )
    for kind, dtype in TYPES.items():
        for sections in 1, 2, 3:
            seconds = times("iir", IIR_PEERS, design.recursive(sections), dtype)
            yield row(f"Recursive, order {2 * sections}, {kind}", seconds, 2)


def special_inputs() -> Iterator[list[object]]:
    cases = [
        ("fir", dense(31)),
        ("fir", dense(1023)),
        ("iir", design.recursive(2)),
        ("phase", dense(15)),
        ("iq", dense(5)),
    ]
    for name, chosen in cases:
        levels = {"noise": 1.0, "denormals": 1e-40, "denormal products": 1e-20}
        seconds = race(
            {level: kernel(name, chosen, np.complex64, size) for level, size in levels.items()}, 21
        )
        slowest = max(seconds["denormals"], seconds["denormal products"])
        yield [
            f"{name}, {len(chosen.taps)} taps: denormals, against noise",
            f"{slowest / seconds['noise']:.2f}",
        ]
    sparse = Design(dense(63).taps * (np.arange(63) % 2 == 0))
    seconds = race(
        {
            name: kernel("fir", each, np.complex64)
            for name, each in [("sparse", sparse), ("dense", dense(63))]
        },
        21,
    )
    yield [
        "fir, 63 taps: every other one zero, against none",
        f"{seconds['sparse'] / seconds['dense']:.2f}",
    ]


def main() -> None:
    heads = ["Kernel", "Ours (MS/s)", "Fastest peer", "Its MS/s", "Ratio", "Goal", "memcpy (MS/s)"]
    table("FM and recursive kernels", heads, other_rows())
    table("Special inputs", ["Case", "Time taken"], special_inputs())
    table("Other symmetries", heads, general_rows())
    table("Decimation", heads, decimating_rows())
    table("FIR kernels", heads, fir_rows())
