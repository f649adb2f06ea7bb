// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/impulse_finder.h"

#include "kernels/denormals.h"
#include "kernels/fm/envelope.h"

#include <algorithm>

namespace gr::differentiator::kernel {
namespace {

// A band full of signals is like Gaussian noise, whose power varies by as much as its mean.
// Blanking its peaks would spread them over a weak signal, so only a steadier band has a lower
// limit. These are in times the usual power.
constexpr double highest_limit = 20; // Gaussian noise gets there once in 500 million samples
constexpr double lowest_limit = 4;
constexpr double most_afterwards =
    3;                        // any more is a signal that has come on, or a step in the gain
constexpr double memory = 64; // in blocks: it outlasts a fade, or a beat's null
constexpr size_t most_in_a_block = 4; // as a divisor

} // namespace

auto impulse_finder::find(const gr_complex* samples, size_t count) -> std::pair<impulses, size_t>
{
    impulses found;
    const flush_denormals scope;
    for (size_t first = 0, end; first < count; first = end) {
        end = std::min(first + d_block - d_filled, count);
        power_summary power = summarise_power(samples + first, end - first);
        if (power.most > d_limit && end + lookahead() > count) {
            if (first + lookahead() >= count)
                return {found, first};
            end = count - lookahead();
            power = summarise_power(samples + first, end - first);
        }
        for (size_t n = first; power.most > d_limit && n < end; ++n)
            if (std::norm(samples[n]) > d_limit && ++d_found <= d_block / most_in_a_block &&
                falls_back(samples + n))
                found.emplace_back(n, std::sqrt(d_usual / std::norm(samples[n])));
        d_sum += power.sum, d_sum_of_squares += power.sum_of_squares, d_filled += end - first;
        if (d_filled == d_block)
            finish_block();
    }
    return {found, count};
}

bool impulse_finder::falls_back(const gr_complex* sample) const
{
    const size_t half = lookahead() / 2;
    return energy(sample + half, half) < most_afterwards * half * d_level;
}

void impulse_finder::finish_block()
{
    const double power = d_sum / d_block;
    if (const double moment = d_sum_of_squares / d_block / (power * power); std::isfinite(moment)) {
        const double weight = 1 / std::min<double>(++d_blocks, memory);
        d_usual += weight * (power - d_usual);
        d_variance += weight * (std::clamp(moment - 1, 0.0, 2.0) - d_variance);
    }
    const double limit = 1 + (highest_limit - 1) * std::sqrt(d_variance);
    d_level = std::max(power, d_usual);
    d_limit = std::clamp(limit, lowest_limit, highest_limit) * d_level;
    if (!(power > 0))
        d_limit = INFINITY;
    d_sum = d_sum_of_squares = d_filled = d_found = 0;
}

} // namespace gr::differentiator::kernel
