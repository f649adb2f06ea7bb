// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iir/recursive.h"

#include "kernels/denormals.h"

#include <algorithm>
#include <complex>
#include <cstring>
#include <limits>
#include <numeric>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iir/recursive.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Plain loops, which the compiler vectorises and fuses for each target: 32-bit ARM has no
// Highway vectors of doubles.
HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// `x` is the first output's newest sample.
void convolve(const std::vector<double>& taps, size_t stride, const double* HWY_RESTRICT x,
              double* HWY_RESTRICT y, size_t count)
{
    constexpr size_t tile = 32;
    size_t i = 0;
    for (; i + tile <= count; i += tile) {
        double* sums = y + i;
        for (size_t n = 0; n < tile; ++n)
            sums[n] = taps[0] * x[i + n];
        for (size_t k = 1; k < taps.size(); ++k) {
            const double tap = taps[k], *older = x + i - k * stride;
#pragma omp simd
            for (size_t n = 0; n < tile; ++n)
                sums[n] += tap * older[n];
        }
    }
    for (; i < count; ++i) {
        y[i] = 0;
        for (size_t k = 0; k < taps.size(); ++k)
            y[i] += taps[k] * *(x + i - k * stride);
    }
}

// Returns false, having done nothing of use, if a sample is not finite.
bool feed_forward(const std::vector<double>& taps, size_t channels,
                  const float* HWY_RESTRICT window, double* wide, double* sums, size_t floats)
{
    const size_t reach = (taps.size() - 1) * channels;
    float zero_or_nan = 0;
#pragma omp simd reduction(+ : zero_or_nan)
    for (size_t i = 0; i < reach + floats; ++i)
        wide[i] = window[i], zero_or_nan += window[i] - window[i];
    convolve(taps, channels, wide + reach, sums, floats);
    return zero_or_nan == 0;
}

// In place, on two interleaved chains whose past lies before y. An odd count spoils y[count].
template <size_t Order>
void feed_back_order(const double* feedback, double* y, size_t count)
{
    using both = double __attribute__((vector_size(2 * sizeof(double))));
    both a[Order], past[Order];
    for (size_t k = 0; k < Order; ++k) {
        a[k] = both{feedback[k], feedback[k]};
        std::memcpy(&past[k], y - 2 * (k + 1), sizeof(both));
    }
    for (size_t i = 0; i < count; i += 2) {
        both sum{y[i], y[i + 1]};
        // The newest output is used last, so that only one multiply-add waits for it.
#pragma GCC unroll 16
        for (size_t step = 1; step <= Order; ++step) {
            const size_t k = Order - step;
            sum -= a[k] * past[k];
            past[k] = k > 0 ? past[k - 1] : sum;
        }
        std::memcpy(y + i, &sum, sizeof sum);
    }
}

void feed_back(const std::vector<double>& feedback, double* HWY_RESTRICT y, float* HWY_RESTRICT out,
               size_t floats, double gain)
{
    constexpr decltype(&feed_back_order<2>) by_sections[] = {
        feed_back_order<2>, feed_back_order<4>, feed_back_order<6>, feed_back_order<8>,
        feed_back_order<recursive<float>::max_order>};
    by_sections[std::min<size_t>(feedback.size() / 2 - 1, 4)](feedback.data(), y, floats);
    for (size_t i = 0; i < floats; ++i)
        out[i] = static_cast<float>(gain * y[i]);
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(convolve);
HWY_EXPORT(feed_forward);
HWY_EXPORT(feed_back);

template <class T>
recursive<T>::recursive(const std::vector<double>& taps, const std::vector<double>& feedback_taps)
    : d_taps(taps), d_input((taps.size() - 1 + chunk) * channels), d_window(taps.size())
{
    std::vector<double> a = feedback_taps;
    for (auto* side : {&d_taps, &a})
        for (double& tap : *side)
            tap /= feedback_taps[0];
    const size_t order = a.size() - 1;
    d_feedback_sum = std::accumulate(a.begin(), a.end(), 0.0);

    // Zeros pad the feedback to an order that has an unrolled loop.
    const size_t sections = std::max<size_t>(1, (order + 1) / 2);
    d_feedback.resize(sections <= 4 ? 2 * sections : max_order);
    if (channels == 2) {
        d_splitter = {1};
        std::copy(a.begin() + 1, a.end(), d_feedback.begin());
        return;
    }
    for (size_t k = 0; k <= order; ++k)
        d_splitter.push_back(k % 2 ? -a[k] : a[k]);
    for (size_t lag = 1; lag <= order; ++lag) {
        long double sum = 0; // the terms nearly cancel
        for (size_t k = 2 * lag > order ? 2 * lag - order : 0; k <= std::min(order, 2 * lag); ++k)
            sum += static_cast<long double>(a[k]) * d_splitter[2 * lag - k];
        d_feedback[lag - 1] = sum;
    }
}

template <class T>
void recursive<T>::run(const T* window, T* out, size_t count, float gain)
{
    const flush_denormals scope;
    for (size_t done = 0; done < count; done += chunk) {
        const size_t some = std::min(chunk, count - done);
        if (d_is_interrupted || !run_finite(window + done, out + done, some, gain))
            for (size_t n = done; n < done + some; ++n)
                out[n] = run_one(window + n, gain);
    }
}

template <class T>
bool recursive<T>::run_finite(const T* window, T* out, size_t count, float gain)
{
    double *sums = &d_sums[past], *outputs = &d_outputs[past];
    const size_t floats = count * channels;
    const float* x = reinterpret_cast<const float*>(window);
    if (!HWY_DYNAMIC_DISPATCH(feed_forward)(d_taps, channels, x, d_input.data(), sums, floats))
        return false;
    HWY_DYNAMIC_DISPATCH(convolve)(d_splitter, 1, sums, outputs, floats);
    HWY_DYNAMIC_DISPATCH(feed_back)
    (d_feedback, outputs, reinterpret_cast<float*>(out), floats, gain);
    for (stage* values : {&d_sums, &d_outputs})
        std::copy_n(values->begin() + floats, past, values->begin());
    return true;
}

template <class T>
T recursive<T>::run_one(const T* window, float gain)
{
    const size_t newest = d_taps.size() - 1;
    size_t first = newest + 1; // of the good samples at the window's end
    while (first > 0 && window[first - 1] - window[first - 1] == T(0))
        --first;
    d_is_interrupted |= first > newest;
    if (first > newest)
        return T(1) * std::numeric_limits<float>::quiet_NaN();
    if (std::exchange(d_is_interrupted, false))
        settle_on(window[first]);
    for (size_t k = 0; k <= newest; ++k)
        d_window[k] = window[std::max(k, first)];
    T out;
    run_finite(d_window.data(), &out, 1, gain);
    return out;
}

template <class T>
void recursive<T>::settle_on(T value)
{
    const double sum = std::accumulate(d_taps.begin(), d_taps.end(), 0.0);
    for (size_t k = 0; k < past; ++k) {
        d_sums[k] = sum * reinterpret_cast<const float*>(&value)[k % channels];
        d_outputs[k] = d_sums[k] / d_feedback_sum;
    }
}

template <class T>
void recursive<T>::settle(const T* window, size_t count)
{
    d_sums = d_outputs = {}, d_is_interrupted = false;
    T unused[chunk];
    for (size_t done = 0; done < count; done += chunk)
        run(window + done, unused, std::min(chunk, count - done), 1);
}

template class recursive<float>;
template class recursive<std::complex<float>>;

} // namespace gr::differentiator::kernel
#endif
