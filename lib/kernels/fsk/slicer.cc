// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/slicer.h"

#include "kernels/line_fit.h"

#include <limits>
#include <numeric>

namespace gr::differentiator::kernel::fsk {
namespace {

constexpr double least_variance = 1e-4; // of the time of a change
constexpr double steepest = 1.2; // a real change of tone, which overshoots, against an ideal one
constexpr int rounds = 3;

} // namespace

slicer::slicer(const link& link, const complex* samples, size_t count)
    : d_link(link),
      d_samples(samples),
      d_lag(std::min(link.unwrapped_lag(), link.sps / 2)),
      d_frequencies(count),
      d_weights(count)
{
    const size_t sps = link.sps;
    d_gain = (link.pulse[2 * sps - 1] - link.pulse[sps]) * sps / (sps - 1);
    for (size_t k = 0; k < count; ++k) {
        const complex turn = turn_from(k * sps);
        d_frequencies[k] = frequency_of(turn), d_weights[k] = std::sqrt(power_of(turn));
    }
}

// Over one symbol's time.
complex slicer::turn_from(size_t first) const
{
    return correlation_of(d_samples + first + d_lag, d_samples + first, d_link.sps - d_lag);
}

float slicer::frequency_of(complex turn) const
{
    return std::arg(turn) * d_link.sps / (2 * M_PI * d_lag);
}

measurement slicer::measure_timing(const symbols& decided, size_t first, size_t last,
                                   const settings& at) const
{
    const size_t sps = d_link.sps;
    const double slope = steepest * 2 * at[deviation] * sps / (sps - d_lag);
    measurement sum{at};
    line_fit errors;
    size_t changes = 0;
    for (size_t k = first + 1; k < last; ++k) {
        const int step = decided[k + 1] - decided[k];
        if (step == 0)
            continue;
        const double time = k - 0.5,
                     error = -step * frequency_of(turn_from(k * sps - sps / 2)) / slope;
        errors.add(time, error, 1), ++changes;
        sum.score[timing] += error, sum.score[clock] += error * time;
        sum.information[timing][timing] += 1, sum.information[clock][clock] += time * time;
        sum.information[clock][timing] = sum.information[timing][clock] += time;
    }
    // A few changes may agree by chance.
    const double variance =
        changes < 4 ? 0.05
                    : std::pow(errors.scatter(), 2) + 0.05 / changes / changes + least_variance;
    for (const setting row : {timing, clock}) {
        sum.score[row] /= variance;
        for (double& each : sum.information[row])
            each /= variance;
    }
    return sum;
}

int slicer::nearest(double frequency, double deviation) const
{
    const double highest = d_link.levels - 1;
    return std::lround(std::clamp((frequency / deviation + 1) * highest / 2, 0.0, highest));
}

symbols slicer::slice(const symbols& known, double deviation) const
{
    symbols sliced = known;
    for (size_t k = 0; k < sliced.size(); ++k) {
        const size_t own = std::clamp<size_t>(k, 1, d_frequencies.size()) - 1;
        if (sliced[k] == unknown)
            sliced[k] = nearest(d_frequencies[own], d_gain * std::max(deviation, 1e-3));
    }
    return sliced;
}

symbols slicer::slice_beyond(double margin, symbols known) const
{
    const float mean = std::reduce(d_weights.begin(), d_weights.end()) / d_weights.size();
    for (size_t k = 0; k < d_weights.size(); ++k)
        if (known[k + 1] == unknown && 2 * d_weights[k] > mean &&
            std::abs(d_frequencies[k]) > margin)
            known[k + 1] = d_frequencies[k] > 0;
    return known;
}

// The mean is the better start in noise, and the middle of the range if one tone is the commoner.
slicer::eye slicer::find_eye() const
{
    double weight = 1e-30, sum = 0, lowest = 0, highest = 0;
    for (size_t k = 0; k < d_weights.size(); ++k)
        weight += d_weights[k], sum += d_weights[k] * d_frequencies[k];
    const double mean = sum / weight;
    for (size_t k = 0; k < d_weights.size(); ++k)
        if (2 * d_weights[k] * d_weights.size() > weight) {
            lowest = std::min(lowest, d_frequencies[k] - mean);
            highest = std::max(highest, d_frequencies[k] - mean);
        }
    const eye by_mean = eye_from(mean), by_range = eye_from(mean + (lowest + highest) / 2);
    return by_range.closure < 0.8 * by_mean.closure ? by_range : by_mean;
}

// Lloyd's algorithm, with evenly spaced levels.
slicer::eye slicer::eye_from(double centre) const
{
    eye found{centre, d_gain * d_link.deviation, 0};
    for (int round = 0; round < rounds; ++round) {
        line_fit fit;
        for (size_t k = 0; k < d_weights.size(); ++k) {
            const int symbol = nearest(d_frequencies[k] - found.centre, found.deviation);
            fit.add(d_link.level(symbol), d_frequencies[k], d_weights[k]);
        }
        if (!(fit.slope() > 0))
            return {centre, 0, std::numeric_limits<double>::infinity()};
        found = {fit.intercept(), fit.slope(), fit.scatter() / fit.slope()};
    }
    found.deviation /= d_gain;
    return found;
}

} // namespace gr::differentiator::kernel::fsk
