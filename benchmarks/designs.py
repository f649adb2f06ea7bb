# SPDX-License-Identifier: GPL-3.0-or-later
"""How long each family takes to design, since GRC does it while the user types."""

from collections.abc import Callable

from gnuradio.differentiator import design

from .measure import race, table

# Each takes an odd length. The bands are as hard as that length can serve.
FAMILIES: dict[str, Callable[[int], design.Design]] = {
    "central_difference": design.central_difference,
    "windowed": design.windowed,
    "equiripple": lambda length: design.equiripple(length, 0.2, 0.2 + 4 / length),
    "least_squares": lambda length: design.least_squares(length, 0.2, 0.2 + 4 / length),
    "frequency_sampling": lambda length: design.frequency_sampling(length - 1, 0.5 - 2 / length, 3),
    "maximally_flat": design.maximally_flat,
    "savitzky_golay": design.savitzky_golay,
    "from_spec": lambda length: design.from_spec(0.2, 1e-3, 0.2 + 3.6 / length, 60),
    "recursive, 4 sections": lambda length: design.recursive(4),
}


def milliseconds(family: Callable[[int], design.Design], length: int, goal: float) -> str:
    taken = 1e3 * race({"it": lambda: bool(family(length))}, rounds=5)["it"]
    return f"{taken:.1f}{'' if taken < goal else ', MISSED'}"


def main() -> None:
    rows = (
        [name, milliseconds(each, 63, 200), milliseconds(each, 511, 2000)]
        for name, each in FAMILIES.items()
    )
    table("Design time", ["Family", "63 taps (ms; goal 200)", "511 taps (ms; goal 2,000)"], rows)
