// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/blanker.h"

#include "kernels/denormals.h"

#include <algorithm>

namespace gr::differentiator::kernel {
namespace {

// A band full of signals is like Gaussian noise, and blanking its peaks would spread them over a
// weak signal. So only a steadier band has a lower limit. These are in times the usual power.
constexpr float false_alarms = 2e-9; // for each sample of Gaussian noise
const float highest_limit = -std::log(false_alarms);
constexpr float lowest_limit = 4;
constexpr size_t memory = 128; // in blocks: it outlasts a fade, or a beat's null
constexpr size_t blocks_between_fits = 8;

constexpr float least_gap = 1.2; // between the powers on the two sides of a step
// In dB, against any other change from one sample to the next: a beat or a fade has no such jump.
constexpr float least_jump = 3;
// A gain scales the noise too, and so leaves the ripple as it was. A signal that comes on does not.
constexpr float most_ripple_ratio = 8, rounding_ripple = 1e-9;
constexpr float most_gain = 20; // either way, so that errors cannot build up

bool is_within(float ratio, float most) { return 1 / most < ratio && ratio < most; }

void scale(gr_complex* first, gr_complex* end, float gain)
{
    for (; gain != 1 && first < end; ++first)
        *first *= gain;
}

float change_at(const gr_complex* sample)
{
    return std::abs(std::log(std::norm(sample[0]) / std::norm(sample[-1])));
}

bool is_step(const gr_complex* place, size_t count)
{
    const float most = change_at(place) / least_jump;
    for (size_t n = 1; n < count; ++n)
        if (!(change_at(place - n) < most && change_at(place + n) < most))
            return false;
    return is_within((envelope_ripple(place, count, 2) + rounding_ripple) /
                         (envelope_ripple(place - count, count, 2) + rounding_ripple),
                     most_ripple_ratio);
}

} // namespace

blanker::blanker(size_t block)
    : d_block(block), d_held(2 * block), d_window((4 + 2048 / block) * block)
{
}

size_t blanker::outputs_for(size_t inputs) const
{
    const size_t blocks = (d_held + inputs) / d_block - 2;
    return (blocks - (blocks > 0 && !d_has_begun)) * d_block;
}

void blanker::keep_from(size_t block)
{
    if (block == 0)
        return;
    std::copy(d_window.begin() + block * d_block, d_window.begin() + d_held, d_window.begin());
    d_held -= block * d_block, d_has_begun = true;
}

// The first and the last block are for comparison.
void blanker::clean(size_t blocks)
{
    const flush_denormals scope;
    for (size_t k = 1; k + 1 < blocks; ++k) {
        gr_complex* block = &d_window[k * d_block];
        scale(block + d_block, block + 2 * d_block, d_gain);
        d_before = d_now, d_now = d_after, d_after = summary_of(block + d_block);
        if (d_after.least > least_gap * d_before.most || least_gap * d_after.most < d_before.least)
            level(block);
        cut_down(block);
        interpolate(block);
        learn(block);
    }
}

void blanker::level(gr_complex* block)
{
    for (gr_complex* place = block; place < block + d_block; ++place) {
        if (!is_step(place, d_block))
            continue;
        const float gain = std::sqrt(energy(place - d_block, d_block) / energy(place, d_block));
        if (is_within(d_gain * gain, most_gain)) {
            scale(place, block + 2 * d_block, gain);
            d_gain *= gain;
            d_now = summary_of(block), d_after = summary_of(block + d_block);
        }
        return;
    }
}

// A signal that comes on raises the next block too.
void blanker::cut_down(gr_complex* block)
{
    const float limit = d_limit * std::max({d_usual, d_before.power, d_after.power});
    if (!(d_now.most > limit))
        return;
    for (size_t n = 0; n < d_block; ++n)
        if (std::norm(block[n]) > limit)
            block[n] *= std::sqrt(d_usual / std::norm(block[n]));
    d_now = summary_of(block);
}

// A strong signal hides an impulse in the power, but is itself easy to interpolate (Vaseghi and
// Rayner, "Detection and suppression of impulsive noise in speech communication systems", 1990).
// An impulse shows in its neighbours' errors too, at half the size.
void blanker::interpolate(gr_complex* block)
{
    const float limit = highest_limit * std::max({d_usual_error, d_before.error, d_after.error});
    if (!(std::max(d_now.most_error, d_after.most_error) > limit))
        return;
    const auto error_at = [&](const gr_complex* x) {
        return x[0] - d_weight * x[-1] - std::conj(d_weight) * x[1];
    };
    for (gr_complex* x = block; x < block + d_block; ++x)
        if (std::norm(error_at(x)) > std::max(limit, std::norm(error_at(x + 1))))
            *x -= error_at(x);
    d_now = summary_of(block);
}

void blanker::learn(const gr_complex* block)
{
    const float moment = d_now.square / d_now.power / d_now.power;
    if (!std::isfinite(moment + d_now.error))
        return;
    const float share = 1 / std::min<float>(++d_blocks, memory);
    d_usual += share * (d_now.power - d_usual);
    d_usual_error += share * (d_now.error - d_usual_error);
    d_variance += share * (std::clamp(moment - 1, 0.0f, 2.0f) - d_variance);
    d_limit =
        std::clamp(1 + (highest_limit - 1) * std::sqrt(d_variance), lowest_limit, highest_limit);
    if (d_blocks % blocks_between_fits == 1) {
        const gr_complex own =
            correlation(block + 1, d_block - 1, 1) / (d_now.power * (d_block - 1));
        d_correlation += std::min(blocks_between_fits * share, 1.0f) * (own - d_correlation);
        d_weight = d_correlation / (1 + std::norm(d_correlation));
    }
}

} // namespace gr::differentiator::kernel
