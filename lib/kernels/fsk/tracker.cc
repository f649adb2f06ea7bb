// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel::fsk {
namespace {

// Standard deviations: before any measurement, and of the change over one symbol.
constexpr double first_timing = 0.1, first_clock = 0.007, first_shape = 0.3;
constexpr double first_carrier = 0.3, first_deviation = 0.15; // against the deviation
constexpr settings wander = {3e-4, 3e-6, 6e-4, 1e-4, 1e-3};

constexpr double most_clock = 0.04, most_shape = 1.2;
constexpr double crystal_odds = 3;
constexpr double jump_sigmas = 5;
constexpr double jump_symbols = 64; // over which a wrong clock may have built up a jump

double squared(double value) { return value * value; }

// By Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting.
matrix inverse(matrix m)
{
    for (size_t k = 0; k < setting_count; ++k) {
        const double scale = 1 / m[k][k];
        m[k][k] = 1;
        for (double& each : m[k])
            each *= scale;
        for (size_t row = 0; row < setting_count; ++row) {
            if (row == k)
                continue;
            const double share = m[row][k];
            m[row][k] = 0;
            for (size_t column = 0; column < setting_count; ++column)
                m[row][column] -= share * m[k][column];
        }
    }
    return m;
}

} // namespace

tracker::tracker(double time, double offset, double nominal) : d_mean{time, 0, offset, nominal, 0}
{
    const settings spread = {first_timing, first_clock, first_carrier * nominal,
                             first_deviation * nominal, first_shape};
    for (size_t k = 0; k < setting_count; ++k)
        d_covariance[k][k] = squared(spread[k]);
}

void tracker::advance(double symbols)
{
    d_mean[timing] += symbols * (1 + d_mean[clock]);
    for (size_t k = 0; k < setting_count; ++k)
        d_covariance[timing][k] += symbols * d_covariance[clock][k];
    for (size_t k = 0; k < setting_count; ++k)
        d_covariance[k][timing] += symbols * d_covariance[k][clock];
    for (size_t k = 0; k < setting_count; ++k) {
        const double scale = k == carrier || k == deviation ? d_mean[deviation] : 1;
        d_covariance[k][k] += std::abs(symbols) * squared(scale * wander[k]);
    }
}

tracker tracker::moved(double symbols) const
{
    tracker other = *this;
    other.advance(symbols);
    return other;
}

void tracker::reverse()
{
    d_mean[timing] = -d_mean[timing];
    for (size_t k = 0; k < setting_count; ++k)
        d_covariance[timing][k] *= -1, d_covariance[k][timing] *= -1;
}

bool tracker::allow_jump(const measurement& measured)
{
    bool has_jumped = false;
    for (const setting each : {timing, carrier}) {
        const settings& row = measured.information[each];
        if (!(row[each] > 0))
            continue;
        double surprise = measured.score[each], variance = row[each];
        for (size_t j = 0; j < setting_count; ++j) {
            surprise += row[j] * (measured.at[j] - d_mean[j]);
            for (size_t k = 0; k < setting_count; ++k)
                variance += row[j] * d_covariance[j][k] * row[k];
        }
        if (squared(surprise) > squared(jump_sigmas) * variance) {
            d_covariance[each][each] += squared(surprise / row[each]);
            if (each == timing) // the likeliest cause
                d_covariance[clock][clock] += squared(surprise / row[each] / jump_symbols);
            has_jumped = true;
        }
    }
    return has_jumped;
}

tracker tracker::after(const measurement& measured) const
{
    matrix information = inverse(d_covariance);
    settings score = measured.score;
    for (size_t j = 0; j < setting_count; ++j)
        for (size_t k = 0; k < setting_count; ++k) {
            information[j][k] += measured.information[j][k];
            score[j] += measured.information[j][k] * (measured.at[k] - d_mean[k]);
        }
    tracker next = *this;
    const matrix covariance = inverse(information);
    for (size_t j = 0; j < setting_count; ++j)
        for (size_t k = 0; k < setting_count; ++k) {
            next.d_mean[j] += covariance[j][k] * score[k];
            next.d_covariance[j][k] = (covariance[j][k] + covariance[k][j]) / 2;
        }
    const bool is_sane = std::abs(next.d_mean[timing] - measured.at[timing]) < 2; // and no NaN
    next.d_mean[clock] = std::clamp(next.d_mean[clock], -most_clock, most_clock);
    next.d_mean[shape] = std::clamp(next.d_mean[shape], -most_shape, most_shape);
    return is_sane ? next : *this;
}

void tracker::favour_exact_clock()
{
    // The Savage-Dickey ratio: how much likelier an exact clock has become.
    const double variance = d_covariance[clock][clock], error = d_mean[clock];
    const double odds =
        crystal_odds * first_clock / std::sqrt(variance) * std::exp(-error * error / variance / 2);
    for (size_t k = 0; k < setting_count; ++k)
        d_mean[k] -= odds / (1 + odds) * d_covariance[k][clock] / variance * error;
}

double tracker::timing_variance(double later) const
{
    return d_covariance[timing][timing] + 2 * later * d_covariance[timing][clock] +
           later * later * d_covariance[clock][clock];
}

} // namespace gr::differentiator::kernel::fsk
