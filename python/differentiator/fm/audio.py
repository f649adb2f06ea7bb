# SPDX-License-Identifier: GPL-3.0-or-later
"""What both receivers do to their audio."""

import math

import numpy as np

from ..arrays import Samples
from ..chain.filters import Recursive
from ..common.messages import refusal

AUDIO_RATE = 48_000

LONGEST_DEEMPHASIS = 2e-3
_DC_CORNER = 5.0


def check_deemphasis(deemphasis: float | str, others: str = "") -> float:
    if isinstance(deemphasis, str) or not 0 <= deemphasis <= LONGEST_DEEMPHASIS:
        raise refusal(
            "{deemphasis} is {!r}; give it in seconds, such as 50e-6 or 75e-6, up to {:g}, {}or 0 "
            "for none",
            deemphasis,
            LONGEST_DEEMPHASIS,
            others,
        )
    return float(deemphasis)


class Centring:
    """Gates the audio, and removes the offset that a tuning error leaves.

    A plain DC blocker starts from 0, and thumps. This subtracts the mean of what has come since
    the gate last opened, which is right at once, and then slowly forgets the oldest of it.
    """

    def __init__(self) -> None:
        self._forget()

    def _forget(self) -> None:
        pole = math.exp(-2 * math.pi * _DC_CORNER / AUDIO_RATE)
        leaky_sum = [[1, 0, 0, 1, -pole, 0]]
        self._total, self._weight = Recursive(leaky_sum), Recursive(leaky_sum)
        self._has_heard = False

    def __call__(self, audio: Samples, gate: Samples) -> Samples:
        is_open = gate > 0
        if is_open.all():
            return self._centred(audio, gate)
        outputs = np.zeros(len(audio), np.float32)
        edges = [0, *(np.flatnonzero(np.diff(is_open)) + 1), len(audio)]
        for run in map(slice, edges, edges[1:]):
            if is_open[run.start]:
                outputs[run] = self._centred(audio[run], gate[run])
            elif self._has_heard:
                self._forget()
        return outputs

    def _centred(self, audio: Samples, gate: Samples) -> Samples:
        self._has_heard = True
        return gate * (audio - self._total(gate * audio) / self._weight(gate))
