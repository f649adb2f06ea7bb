// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/envelope.h"

#include <volk/volk.h>

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fm/envelope.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

float ripple_of(const float* x, float* power, size_t count, size_t lag)
{
    float total = 0, changes = 0;
#pragma omp simd reduction(+ : total)
    for (size_t n = 0; n < count; ++n) {
        power[n] = x[2 * n] * x[2 * n] + x[2 * n + 1] * x[2 * n + 1];
        total += power[n];
    }
    const float scale = count / total;
    // Two lags, since one alone is blind to a beat of that period.
#pragma omp simd reduction(+ : changes)
    for (size_t n = lag; n < count; ++n) {
        const float far = scale * (power[n] - power[n - lag]);
        const float near = scale * (power[n] - power[n - lag + 1]);
        changes += far * far + near * near;
    }
    // The power's relative variance is 4 times the envelope's, and each difference doubles it.
    return changes / (16 * (count - lag));
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(ripple_of);

float envelope_ripple(const gr_complex* samples, size_t count, size_t lag)
{
    thread_local std::vector<float> room;
    room.resize(std::max(room.size(), count));
    return HWY_DYNAMIC_DISPATCH(ripple_of)(reinterpret_cast<const float*>(samples), room.data(),
                                           count, lag);
}

gr_complex correlation(const gr_complex* samples, size_t count, size_t lag)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, samples, samples - lag, count);
    return sum;
}

} // namespace gr::differentiator::kernel
#endif
