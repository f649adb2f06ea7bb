# SPDX-License-Identifier: GPL-3.0-or-later
"""A noise blanker (Lamb, "A noise-silencing I.F. circuit for superhet receivers", 1936)."""

from .._native import impulse_finder
from ..chain.timing import NOTHING, joined
from ..common.arrays import Samples

_BLOCK_SECONDS, _SHORTEST_BLOCK = 2e-4, 32


class Blanker:
    """Cuts impulses down to the usual level, before any filter can stretch them."""

    def __init__(self, rate: float) -> None:
        self._finder = impulse_finder(max(round(_BLOCK_SECONDS * rate), _SHORTEST_BLOCK))
        self._waiting, self.lookahead = NOTHING, self._finder.lookahead() / rate

    def __call__(self, samples: Samples) -> Samples:
        samples = joined(self._waiting, samples)
        impulses, judged = self._finder(samples)
        samples, self._waiting = samples[:judged], samples[judged:].copy()
        if impulses:
            indices, gains = map(list, zip(*impulses, strict=True))
            samples = samples.copy()
            samples[indices] *= gains
        return samples
