# SPDX-License-Identifier: GPL-3.0-or-later
"""What both receivers do to their audio."""

import math

import numpy as np

from ..chain.filters import Recursive
from ..common.arrays import Samples
from ..common.messages import refusal

AUDIO_RATE = 48_000

LONGEST_DEEMPHASIS = 2e-3
_DC_CORNER = 5.0  # in Hz: it takes 0.04 dB off 50 Hz
_POLE = math.exp(-2 * math.pi * _DC_CORNER / AUDIO_RATE)
_LEAKY_SUM = [[1, 0, 0, 1, -_POLE, 0]]
_SETTLED = math.ceil(math.log(1e-8, _POLE))  # samples, after which a float shows no more change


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
        self._total, self._weight = Recursive(_LEAKY_SUM), Recursive(_LEAKY_SUM)
        self._has_heard, self._fully_open = False, 0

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
        is_full = gate.min(initial=1) == 1
        is_steady = is_full and self._fully_open >= _SETTLED
        self._fully_open = self._fully_open + len(gate) if is_full else 0
        if is_steady:  # the gate's sum has reached its limit, and would only stay there
            return audio - self._total(audio) * np.float32(1 - _POLE)
        return gate * (audio - self._total(gate * audio) / self._weight(gate))
