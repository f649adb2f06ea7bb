// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/recursive.h"

#include "kernels/denormals.h"

#include <algorithm>
#include <complex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/recursive.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Plain loops, which the compiler vectorises and fuses for each target: 32-bit ARM has no
// Highway vectors of doubles.
HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// Splits the feed-forward sums into their finite values and the rest (NaN, infinity or else 0).
void feed_forward(const std::vector<double>& taps, size_t channels,
                  const float* HWY_RESTRICT window, double* HWY_RESTRICT wide,
                  double* HWY_RESTRICT sums, float* HWY_RESTRICT spoilt, size_t floats)
{
    const size_t reach = (taps.size() - 1) * channels;
    for (size_t i = 0; i < reach + floats; ++i)
        wide[i] = window[i];
    for (size_t i = 0; i < floats; ++i)
        sums[i] = taps[0] * wide[reach + i];
    for (size_t k = 1; k < taps.size(); ++k) {
        const double tap = taps[k], *x = wide + reach - k * channels;
        for (size_t i = 0; i < floats; ++i)
            sums[i] += tap * x[i];
    }
    for (size_t i = 0; i < floats; ++i) {
        const double sum = sums[i];
        sums[i] = sum - sum == 0 ? sum : 0;
        spoilt[i] = static_cast<float>(sum - sum);
    }
}

// The newest output is used last, so that only one multiply-add waits for it.
template <size_t Order, size_t Channels>
void feed_back_order(const double* feedback, double* saved, double* HWY_RESTRICT y, size_t floats)
{
    double a[Order], past[Order][Channels];
    for (size_t k = 0; k < Order; ++k) {
        a[k] = feedback[k];
        for (size_t c = 0; c < Channels; ++c)
            past[k][c] = saved[k * Channels + c];
    }
    for (size_t i = 0; i < floats; i += Channels) {
        for (size_t c = 0; c < Channels; ++c) {
            double sum = y[i + c];
#pragma GCC unroll 16
            for (size_t age = 1; age <= Order; ++age) {
                const size_t k = Order - age;
                sum -= a[k] * past[k][c];
                past[k][c] = k > 0 ? past[k - 1][c] : sum;
            }
            y[i + c] = sum;
        }
    }
    for (size_t k = 0; k < Order; ++k)
        for (size_t c = 0; c < Channels; ++c)
            saved[k * Channels + c] = past[k][c];
}

template <size_t Channels>
void feed_back_channels(const std::vector<double>& feedback, double* past, double* y, size_t floats)
{
    switch (feedback.size()) {
    case 2:
        return feed_back_order<2, Channels>(feedback.data(), past, y, floats);
    case 4:
        return feed_back_order<4, Channels>(feedback.data(), past, y, floats);
    case 6:
        return feed_back_order<6, Channels>(feedback.data(), past, y, floats);
    case 8:
        return feed_back_order<8, Channels>(feedback.data(), past, y, floats);
    default:
        return feed_back_order<recursive<float>::max_order, Channels>(feedback.data(), past, y,
                                                                      floats);
    }
}

// `out` comes in holding what feed_forward set aside.
void feed_back(const std::vector<double>& feedback, size_t channels, double* past,
               double* HWY_RESTRICT sums, float* HWY_RESTRICT out, size_t floats, double gain)
{
    if (channels == 1)
        feed_back_channels<1>(feedback, past, sums, floats);
    else
        feed_back_channels<2>(feedback, past, sums, floats);
    for (size_t i = 0; i < floats; ++i)
        out[i] += static_cast<float>(gain * sums[i]);
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(feed_forward);
HWY_EXPORT(feed_back);

template <class T>
recursive<T>::recursive(const std::vector<double>& taps, const std::vector<double>& feedback_taps)
    : d_taps(taps),
      d_feedback(feedback_taps.begin() + 1, feedback_taps.end()),
      d_input((taps.size() - 1 + chunk) * channels)
{
    for (double& tap : d_taps)
        tap /= feedback_taps[0];
    for (double& tap : d_feedback)
        tap /= feedback_taps[0];
    // Zeros pad the feedback to an order that has an unrolled loop.
    const size_t sections = std::max<size_t>(1, (d_feedback.size() + 1) / 2);
    d_feedback.resize(sections <= 4 ? 2 * sections : max_order);
}

template <class T>
void recursive<T>::run(const T* window, T* out, size_t count, float gain)
{
    const flush_denormals scope;
    alignas(64) double sums[chunk * channels];
    for (size_t done = 0; done < count; done += chunk) {
        const size_t floats = std::min(chunk, count - done) * channels;
        const float* x = reinterpret_cast<const float*>(window + done);
        float* y = reinterpret_cast<float*>(out + done);
        HWY_DYNAMIC_DISPATCH(feed_forward)(d_taps, channels, x, d_input.data(), sums, y, floats);
        HWY_DYNAMIC_DISPATCH(feed_back)(d_feedback, channels, d_past.data(), sums, y, floats, gain);
    }
}

template <class T>
void recursive<T>::settle(const T* window, size_t count)
{
    d_past.fill(0);
    T unused[chunk];
    for (size_t done = 0; done < count; done += chunk)
        run(window + done, unused, std::min(chunk, count - done), 1);
}

template class recursive<float>;
template class recursive<std::complex<float>>;

} // namespace gr::differentiator::kernel
#endif
