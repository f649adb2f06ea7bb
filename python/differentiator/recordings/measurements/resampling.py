# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes rows at uneven times to an even grid, and a result on that grid back to the rows."""

import math

import numpy as np
from scipy import interpolate, ndimage

from ...common.arrays import Floats, Samples, lower_quantile
from ...common.messages import refusal
from ...design.solvers.records import likely_period
from ...design.taps.gaps import unwrapped
from .measurement import Measurement, warn
from .outliers import running_median
from .splines import LONGEST_STEP, Splines
from .steps import PAUSE

LONGEST_GAP = 2048  # samples: no filter bridges one as long, so more would only take memory
_USUAL_SHARE, _NEARBY = 0.95, 9  # a pause is far longer than that share of steps, and those nearby
_AVERAGED = 33  # steps, whose mean gives the local rate
_MOST_SAMPLES_A_ROW = 4
_MOST_ROWS_A_SAMPLE, _CROWDED_SHARE = 20, 0.01
_ROUNDING = 1e-12  # of the signal: white noise of that size hides the fit's own rounding
_MEDIAN_OF_NOISE = 0.6745  # of its size, if it is Gaussian and 1 rms


def resampled(read: Measurement, order: Samples, times: Floats, values: Samples) -> Measurement:
    """Takes the rows in the `order` that makes their times rise. Its rate is for each count."""
    is_known = np.isfinite(values)
    times, which = np.unique(times[is_known], return_inverse=True)
    if len(times) < 2:
        raise refusal("{} has readings at only one time; give more", read.path)
    values = _unwrapped(read, values[is_known].astype(np.promote_types(values.dtype, float)))
    values = _mean_at_each_time(read, values, which)
    step, slowest, pauses = _step_of_grid(read, np.diff(times))

    pieces, start, places = [], 0, np.full(len(times), np.nan)
    rng, gap = np.random.default_rng(0), np.full((2, LONGEST_GAP), np.nan)
    for part in np.split(np.arange(len(times)), pauses + 1):
        at = (times[part] - times[part[0]]) / step
        if last := round(at[-1]):
            at += (last - at[-1]) / 2
            pieces += [_on_grid(at, values[part], last + 1, slowest / step, rng), gap]
            places[part], start = start + at, start + last + 1 + LONGEST_GAP
    samples, for_design = np.hstack(pieces[:-1])
    rows = np.full(read.samples.shape, np.nan)
    rows[order[is_known]] = places[which]
    read = read._replace(samples=samples, for_design=for_design, rows=rows, period=None)
    return read._replace(rate=1 / step, length=np.ptp(times) / step)


def _mean_at_each_time(read: Measurement, values: Samples, which: Samples) -> Samples:
    repeats = np.bincount(which)
    if np.count_nonzero(np.diff(values)) > 1.5 * len(repeats):
        problem = (
            "has uneven times, with several readings at each, which are averaged; if its rows "
        )
        warn(read.path, problem + "are evenly spaced, give {samp_rate}")
    return np.add.reduceat(values, np.cumsum(repeats) - repeats) / repeats


def _step_of_grid(read: Measurement, steps: Floats) -> tuple[float, float, Samples]:
    """That of the fastest rows, within limits. Also that of the slowest, and where they pause."""
    nearby = running_median(steps, _NEARBY)  # a slower rate is no pause
    is_pause = steps > PAUSE * np.maximum(nearby, lower_quantile(steps, _USUAL_SHARE))
    kept = steps[~is_pause]
    local = ndimage.uniform_filter1d(kept, _AVERAGED)
    step = max(local.min(), kept.mean() / _MOST_SAMPLES_A_ROW, kept.max() / LONGEST_STEP)
    if np.mean(nearby < step / _MOST_ROWS_A_SAMPLE) > _CROWDED_SHARE:
        problem = (
            "has rows over {} times closer together than its grid, which cannot follow what "
            "happens among them; for that, put them in a file of their own"
        )
        warn(read.path, problem, _MOST_ROWS_A_SAMPLE)
    return step, local.max(), np.flatnonzero(is_pause)


def _on_grid(
    places: Floats, values: Samples, count: int, slowest: float, rng: np.random.Generator
) -> Samples:
    """Two rows: the samples, and those to design from.

    A smooth curve crosses the long steps. What it leaves is put back, for the design to judge.
    """
    splines = Splines(places, count)
    curve, rest = splines.smoothed(values)
    samples = curve + splines.followed(rest)

    # The rows' noise is now neither white nor steady, and a design would take it for signal. So it
    # is made up to white noise at the slowest rate's level, less the part that it stands in for.
    white = rng.normal(0, math.sqrt(slowest), count)
    edges = np.r_[0, (places[1:] + places[:-1] + 1) / 2, count]
    sums = np.diff(np.interp(edges, np.arange(count + 1), np.r_[0, np.cumsum(white)]))
    widths = np.maximum(np.diff(edges), np.finfo(float).eps)
    shares = sums / widths * (1 - np.sqrt(1 - np.minimum(widths / slowest, 1)))
    noise: complex = _noise_rms(places, rest.real)
    if np.iscomplexobj(rest):
        noise += 1j * _noise_rms(places, rest.imag)
    floor = _ROUNDING * np.abs(values - values[0]).max() * white
    return np.array([samples, samples + noise * (white - splines.followed(shares)) + floor])


def _noise_rms(places: Floats, values: Floats) -> float:
    """From fourth divided differences, which leave little of a smooth signal."""
    if len(places) < 5:
        return 0.0
    near = [slice(k, len(places) - 4 + k) for k in range(5)]
    weights = [1 / math.prod(places[a] - places[b] for b in near if b != a) for a in near]
    sums = sum(weight * values[each] for weight, each in zip(weights, near, strict=True))
    return float(np.median(np.abs(sums) / np.linalg.norm(weights, axis=0))) / _MEDIAN_OF_NOISE


def _unwrapped(read: Measurement, values: Samples) -> Samples:
    if values.dtype.kind == "c":
        return values
    if read.period:
        return unwrapped(values[None], read.period)[0]
    if wrap := likely_period([values]):  # the grid will blur them, so the design cannot say it
        problem = "has jumps of about {:.6g} that look like wraps; if so, give that as {period}"
        warn(read.path, problem, wrap)
    return values


def at_rows(measured: Measurement, result: Samples) -> Samples:
    """One value for each row that was read, from one for each sample."""
    if measured.rows is None:
        return result
    known = np.flatnonzero(np.isfinite(measured.rows))
    known = known[np.argsort(measured.rows[known], kind="stable")]
    places, values = measured.rows[known], np.full(len(measured.rows), np.nan, result.dtype)
    if not measured.is_resampled:
        values[known] = result[places.astype(int)]
        return values
    for run in np.ma.clump_unmasked(np.ma.masked_invalid(result)):
        some = slice(*np.searchsorted(places, [run.start - 1, run.stop]))
        curve = interpolate.CubicSpline(np.arange(run.start, run.stop), result[run])
        values[known[some]] = curve(places[some])
    return values
