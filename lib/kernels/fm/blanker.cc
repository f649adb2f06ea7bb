// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/blanker.h"

#include "kernels/denormals.h"

namespace gr::differentiator::kernel {
namespace {

// A band full of signals is like Gaussian noise, and blanking its peaks would spread them over a
// weak signal. So only a steadier band has a lower limit. These are in times the usual power.
constexpr float false_alarms = 2e-9; // for each sample of Gaussian noise
const float highest_limit = -std::log(false_alarms), lowest_limit = 4;
constexpr float least_gain_of_repair = 4; // over the errors that it leaves on either side
constexpr size_t blocks_in_a_fit = 8;
constexpr size_t memory = 16; // in fits: it outlasts a fade, or a beat's null

constexpr float least_gap = 1.5; // between the powers on the two sides of a step
// In dB, a step is larger than any other change from one sample to the next. Among few samples that
// may be chance, so it needs a margin: this over their number.
constexpr float jump_margin = 32;
// A gain scales the noise too, and so leaves the ripple as it was. A signal that comes on does not.
constexpr float most_ripple_ratio = 8, rounding_ripple = 1e-9;
constexpr float most_gain = 20; // either way, so that errors cannot build up

bool is_within(float ratio, float most) { return 1 / most < ratio && ratio < most; }

void scale(gr_complex* first, gr_complex* end, float gain)
{
    for (; gain != 1 && first < end; ++first)
        *first *= gain;
}

bool is_step(const gr_complex* place, size_t count)
{
    const auto change_at = [](const gr_complex* x) { return std::norm(x[0]) / std::norm(x[-1]); };
    if (is_within(change_at(place), least_gap))
        return false;
    const float most = std::exp(std::abs(std::log(change_at(place))) / (1 + jump_margin / count));
    const float middle = std::abs(place[0] * place[-1]); // of the powers: neither side may cross it
    for (size_t n = 1; n < count; ++n)
        if (!is_within(change_at(place - n), most) || !is_within(change_at(place + n), most) ||
            (std::norm(place[n]) > middle) == (std::norm(*(place - 1 - n)) > middle))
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
        if (!is_within(d_after.power / d_before.power, least_gap))
            level(block);
        cut_down(block);
        interpolate(block);
        if (d_blocks++ % blocks_in_a_fit == 1)
            fit(block);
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
            d_gain *= gain, d_now = summary_of(block), d_after = summary_of(block + d_block);
        }
        return;
    }
}

// A signal that comes on raises the next block too.
void blanker::cut_down(gr_complex* block)
{
    const float ratio = 1 + (highest_limit - 1) * std::sqrt(d_variance);
    const float limit = std::clamp(ratio, lowest_limit, highest_limit) *
                        std::max({d_usual.power, d_before.power, d_after.power});
    if (!(d_now.most > limit))
        return;
    for (gr_complex* x = block; x < block + d_block; ++x)
        if (std::norm(*x) > limit)
            *x *= std::sqrt(d_usual.power / std::norm(*x));
    d_now = summary_of(block);
}

// The next block may hold an impulse too, which adds up to half as much again in its neighbours.
void blanker::interpolate(gr_complex* block)
{
    const float later = d_after.error - 1.5f * d_after.most_error / d_block;
    const float limit = highest_limit * std::max({d_usual.error, d_before.error, later});
    if (!(std::max(d_now.most_error, d_after.most_error) > limit))
        return;
    // A peak of the modulation is badly predicted too, but no single sample accounts for that.
    for (gr_complex* x = block; x < block + d_block; ++x) {
        const gr_complex error = error_at(x);
        const float left = std::norm(error_at(x - 1) + std::conj(d_weight) * error) +
                           std::norm(error_at(x + 1) + d_weight * error);
        if (std::norm(error) > std::max(limit, least_gain_of_repair * left))
            *x -= error;
    }
    d_now = summary_of(block);
}

// The weight is the best for an autoregressive signal of the first order.
void blanker::fit(const gr_complex* block)
{
    const gr_complex own = correlation(block, d_block, 1) / energy(block - 1, d_block + 1);
    float moment = 0;
#pragma omp simd reduction(+ : moment)
    for (size_t n = 0; n < d_block; ++n)
        moment += (std::norm(block[n]) / d_now.power) * (std::norm(block[n]) / d_now.power);
    if (!std::isfinite(std::norm(own) + moment + d_now.error))
        return;
    const float share = 1.0f / std::min(++d_fits, memory);
    d_usual.power += share * (d_now.power - d_usual.power);
    d_usual.error += share * (d_now.error - d_usual.error);
    d_variance += share * (std::clamp(moment / d_block - 1, 0.0f, 2.0f) - d_variance);
    d_correlation += share * (own - d_correlation);
    d_weight = d_correlation / (1 + std::norm(d_correlation));
}

} // namespace gr::differentiator::kernel
