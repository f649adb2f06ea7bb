# SPDX-License-Identifier: GPL-3.0-or-later
"""A noise blanker (Lamb, "A noise-silencing I.F. circuit for superhet receivers", 1936)."""

from .._native import impulse_finder
from ..common.arrays import Samples

_BLOCK_SECONDS, _SHORTEST_BLOCK = 2e-4, 32


class Blanker:
    """Cuts impulses down to the usual level, before any filter can stretch them.

    It keeps their phase, so it does no harm to a signal that has only come on, or grown louder.
    """

    lookahead = 0.0

    def __init__(self, rate: float) -> None:
        self._finder = impulse_finder(max(round(_BLOCK_SECONDS * rate), _SHORTEST_BLOCK))

    def __call__(self, samples: Samples) -> Samples:
        if impulses := self._finder(samples):
            indices, gains = map(list, zip(*impulses, strict=True))
            samples = samples.copy()
            samples[indices] *= gains
        return samples
