// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/cma_equaliser.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fm/cma_equaliser.cc"
#include <hwy/foreach_target.h>

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

using in_floats = const float*;

// out[n] is the sum over k of w[k] x[n + k].
void sliding_products(in_floats x_re, in_floats x_im, in_floats w_re, in_floats w_im, size_t terms,
                      float* out_re, float* out_im, size_t count)
{
    for_each_vector<float>(count, [&](auto d, size_t n) HWY_ATTR {
        auto rr = hn::Zero(d), ii = rr, ri = rr, ir = rr;
        for (size_t k = 0; k < terms; ++k) {
            const auto re = load_once(d, x_re + n + k), im = load_once(d, x_im + n + k);
            const auto by_re = hn::Set(d, w_re[k]), by_im = hn::Set(d, w_im[k]);
            rr = hn::MulAdd(re, by_re, rr);
            ii = hn::MulAdd(im, by_im, ii);
            ri = hn::MulAdd(re, by_im, ri);
            ir = hn::MulAdd(im, by_re, ir);
        }
        hn::StoreU(hn::Sub(rr, ii), d, out_re + n);
        hn::StoreU(hn::Add(ri, ir), d, out_im + n);
    });
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(sliding_products);

namespace {

// Tuned on the echoes in benchmarks/conditions.py, with speech and with tones.
constexpr float step_share = 0.15;    // of the step that would be best for one block alone
constexpr float momentum = 0.8;       // speeds up the taps that the envelope says little about
constexpr float least_curvature = 1;  // keeps the step short where a block has little to teach
constexpr float future_weight = 0.07; // an echo is seldom early
constexpr float proportion = 2;       // how much faster than the rest a tap of the mean size moves
constexpr float leakage = 2;          // towards no echo, for each unit of ripple
constexpr float most_error = 1;       // so that one spike of noise cannot throw the taps
constexpr float least_tap = 1e-3;     // taps that are all smaller move at one speed

} // namespace

cma_equaliser::cma_equaliser(size_t past, size_t future, size_t block)
    : d_past(past),
      d_future(future),
      d_block(block),
      d_taps(past + 1 + future),
      d_velocity(length()),
      d_gradient(length()),
      d_direction(length()),
      d_input(block + length() - 1),
      d_output(block),
      d_scratch(std::max(block, length())),
      d_padded(2 * length() - 1),
      d_limited(d_input.size()),
      d_errors(block + future)
{
    reset();
}

void cma_equaliser::reset()
{
    d_taps = d_velocity = planes(length());
    d_taps.re[d_past] = 1;
    d_limited = planes(d_limited.size());
    d_errors = planes(d_errors.size());
}

void cma_equaliser::run(const gr_complex* window, gr_complex* out, size_t count)
{
    for (size_t done = 0; done < count; done += d_block) {
        const size_t piece = std::min(d_block, count - done);
        for (size_t n = 0; n < piece + length() - 1; ++n)
            d_input.set(n, window[done + n]);
        slide(d_input, d_taps, length(), d_output, piece);
        for (size_t n = 0; n < piece; ++n)
            out[done + n] = d_output.at(n);
    }
}

void cma_equaliser::adapt(const gr_complex* window, gr_complex* out, size_t count)
{
    for (size_t done = 0; done < count; done += d_block) {
        const size_t piece = std::min(d_block, count - done);
        run(window + done, out + done, piece);
        step(piece);
    }
}

void cma_equaliser::slide(const planes& input, const planes& weights, size_t terms, planes& out,
                          size_t count)
{
    HWY_DYNAMIC_DISPATCH(sliding_products)
    (input.re.data(), input.im.data(), weights.re.data(), weights.im.data(), terms, out.re.data(),
     out.im.data(), count);
}

void cma_equaliser::step(size_t count)
{
    const float ripple = measure_errors(count);
    find_gradient(count);
    const float slope = choose_direction(ripple);
    const float size = step_share * slope / (curvature(count) + least_curvature * slope);
    if (!std::isfinite(size))
        return;
    float energy = 0;
    for (size_t k = 0; k < length(); ++k) {
        d_velocity.set(k, momentum * d_velocity.at(k) - size * d_direction.at(k));
        d_taps.set(k, d_taps.at(k) + d_velocity.at(k));
        energy += std::norm(d_taps.at(k));
    }
    for (size_t k = 0; k < length(); ++k)
        d_taps.set(k, d_taps.at(k) / std::sqrt(energy));
}

// The error is the envelope against the block's own mean, so neither gain nor fading counts. It
// leaves the output divided by its energy, and returns the error's mean square.
float cma_equaliser::measure_errors(size_t count)
{
    float energy = 0, squares = 0;
#pragma omp simd reduction(+ : energy)
    for (size_t n = 0; n < count; ++n)
        energy += std::norm(d_output.at(n));
    const float mean = energy / count;
    for (size_t n = 0; n < count; ++n) {
        const float power = std::norm(d_output.at(n));
        const float error = std::min((power / mean - 1) / 2, most_error);
        const gr_complex limited = d_output.at(n) / std::sqrt(power + 1e-6f * mean);
        d_limited.set(length() - 1 + n, limited);
        d_errors.set(d_future + n, std::conj(limited) * (error / count));
        d_output.set(n, d_output.at(n) / energy);
        squares += error * error;
    }
    return squares / count;
}

// The textbook correlates the error with the input. The noise that is in both then narrows the
// filter, and the next loud syllable is distorted. This correlates it with the limited output,
// which gives the gradient of a filter that would follow the taps.
void cma_equaliser::find_gradient(size_t count)
{
    slide(d_limited, d_errors, count, d_gradient, length());
    d_limited.drop(count);
    d_errors.drop(count);
}

// Echoes are few, so the lags at which the taps are large already move fastest. The result is
// convolved with the taps. Returns the slope that way.
float cma_equaliser::choose_direction(float ripple)
{
    const auto size_of = [&](size_t k) {
        return k == d_past ? 0 : std::sqrt(std::norm(d_taps.at(k)));
    };
    float mean = least_tap, slope = 0;
    for (size_t k = 0; k < length(); ++k)
        mean += size_of(k) / length();
    for (size_t k = 0; k < length(); ++k) {
        const float weight = (k > d_past ? future_weight : 1) *
                             (1 + proportion * size_of(k) / mean) / (1 + proportion);
        d_padded.set(d_future + k, weight * std::conj(d_gradient.at(k)));
        d_scratch.set(length() - 1 - k, d_taps.at(k));
        slope += weight * std::norm(d_gradient.at(k));
    }
    slide(d_padded, d_scratch, length(), d_direction, length());
    for (size_t k = 0; k < length(); ++k) {
        const gr_complex from_plain = d_taps.at(k) - (k == d_past ? 1.0f : 0.0f);
        d_direction.set(k, d_direction.at(k) + leakage * ripple * from_plain);
    }
    return slope;
}

// The variance of the change that a unit step would make to the envelope.
float cma_equaliser::curvature(size_t count)
{
    slide(d_input, d_direction, length(), d_scratch, count);
    float sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t n = 0; n < count; ++n) {
        const float change = d_scratch.re[n] * d_output.re[n] + d_scratch.im[n] * d_output.im[n];
        sum += change, squares += change * change;
    }
    return squares * count - sum * sum;
}

void cma_equaliser::planes::drop(size_t count)
{
    std::copy(re.begin() + count, re.end(), re.begin());
    std::copy(im.begin() + count, im.end(), im.begin());
}

} // namespace gr::differentiator::kernel
#endif
