// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/slicer.h"

#include "kernels/line_fit.h"

#include <limits>

namespace gr::differentiator::kernel::fsk {
namespace {

// With the carrier a deviation off, and that deviation too large, the phase still does not wrap.
constexpr double cycles_in_lag = 0.2;
constexpr int rounds = 3;

} // namespace

slicer::slicer(const link& link, const complex* samples, size_t count)
    : d_link(link), d_frequencies(count), d_weights(count)
{
    const size_t sps = link.sps, lag = std::min(link.lag_for(cycles_in_lag), sps / 2);
    d_gain = (link.pulse[2 * sps - 1] - link.pulse[sps]) * sps / (sps - 1);
    for (size_t k = 0; k < count; ++k, samples += sps) {
        complex sum;
        for (size_t n = lag; n < sps; ++n)
            sum += times(samples[n], std::conj(samples[n - lag]));
        d_frequencies[k] = std::arg(sum) * sps / (2 * M_PI * lag);
        d_weights[k] = std::sqrt(power_of(sum));
    }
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
