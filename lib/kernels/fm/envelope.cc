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

// On `count` floats, with the weight a + jb.
block_summary summary_of(const float* HWY_RESTRICT x, float* HWY_RESTRICT errors, size_t count,
                         float a, float b)
{
    const float *early = x - 2, *late = x + 2;
    for (size_t n = 0; n < count; n += 2) {
        errors[n] = x[n] - a * (early[n] + late[n]) + b * (early[n + 1] - late[n + 1]);
        errors[n + 1] = x[n + 1] - a * (early[n + 1] + late[n + 1]) + -b * (early[n] - late[n]);
    }
    float power = 0, error = 0, most = 0, most_error = 0;
#pragma omp simd reduction(+ : power, error) reduction(max : most, most_error)
    for (size_t n = 0; n < count; ++n) {
        const float own = late[n] * late[n], off = errors[n] * errors[n];
        power += own, most = own > most ? own : most;
        error += off, most_error = off > most_error ? off : most_error;
    }
    return {2 * power / count, 2 * error / count, 2 * most, 2 * most_error};
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(ripple_of);
HWY_EXPORT(summary_of);

static float* scratch(size_t count)
{
    thread_local std::vector<float> room;
    room.resize(std::max(room.size(), count));
    return room.data();
}

block_summary summarise(const gr_complex* samples, size_t count, gr_complex weight)
{
    const auto* x = reinterpret_cast<const float*>(samples - 1);
    return HWY_DYNAMIC_DISPATCH(summary_of)(x, scratch(2 * count), 2 * count, weight.real(),
                                            weight.imag());
}

float envelope_ripple(const gr_complex* samples, size_t count, size_t lag)
{
    const auto* x = reinterpret_cast<const float*>(samples);
    return HWY_DYNAMIC_DISPATCH(ripple_of)(x, scratch(count), count, lag);
}

gr_complex correlation(const gr_complex* samples, size_t count, size_t lag)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, samples, samples - lag, count);
    return sum;
}

} // namespace gr::differentiator::kernel
#endif
