# SPDX-License-Identifier: GPL-3.0-or-later
"""PyNumDiff's search for Savitzky-Golay's settings, from JSON on standard input to the same out.

It needs a bandwidth, and is told the one that holds 99% of the true derivative's power.
"""

import json
import sys
import time

import numpy as np
from pynumdiff.optimize import optimize
from pynumdiff.polynomial_fit import savgoldiff
from scipy import signal

_STEP = 0.01  # its rule for the smoothing was fitted near this


def main() -> None:
    x, truth = np.array(json.load(sys.stdin))
    freqs, powers = signal.periodogram(truth, 1 / _STEP, "hann", detrend=False)
    band = max(freqs[np.searchsorted(np.cumsum(powers), 0.99 * powers.sum())], freqs[1])
    start = time.perf_counter()
    settings, _ = optimize(savgoldiff, x, _STEP, bandlimit=band)
    slopes = savgoldiff(x, _STEP, **settings)[1] * _STEP
    print(json.dumps([slopes.tolist(), time.perf_counter() - start]))


if __name__ == "__main__":
    main()
