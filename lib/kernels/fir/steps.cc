// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir/steps.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir/steps.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Plain loops, which the compiler vectorises for each target.
HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

void differences(const float* x, size_t lag, float* HWY_RESTRICT steps, size_t floats)
{
    for (size_t n = 0; n < floats; ++n)
        steps[n] = x[n + lag] - x[n];
}

// In double precision, so that a wrap adds no rounding of its own.
HWY_INLINE double wrapped(double step, double period)
{
    return step - period * __builtin_rint(step * (1 / period));
}

void wrapped_floats(const float* x, float* HWY_RESTRICT steps, size_t count, double period)
{
    for (size_t n = 0; n < count; ++n)
        steps[n] = wrapped(double(x[n + 1]) - x[n], period);
}

void wrapped_shorts(const int16_t* x, int16_t* HWY_RESTRICT steps, size_t count, double period)
{
    for (size_t n = 0; n < count; ++n)
        steps[n] = static_cast<int32_t>(wrapped(x[n + 1] - x[n], period));
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(differences);
HWY_EXPORT(wrapped_floats);
HWY_EXPORT(wrapped_shorts);

void take_steps(const float* x, float* steps, size_t count)
{
    HWY_DYNAMIC_DISPATCH(differences)(x, 1, steps, count);
}

void take_steps(const std::complex<float>* x, std::complex<float>* steps, size_t count)
{
    HWY_DYNAMIC_DISPATCH(differences)
    (reinterpret_cast<const float*>(x), 2, reinterpret_cast<float*>(steps), 2 * count);
}

void take_wrapped_steps(const float* x, float* steps, size_t count, double period)
{
    HWY_DYNAMIC_DISPATCH(wrapped_floats)(x, steps, count, period);
}

void take_wrapped_steps(const int16_t* x, int16_t* steps, size_t count, double period)
{
    HWY_DYNAMIC_DISPATCH(wrapped_shorts)(x, steps, count, period);
}

} // namespace gr::differentiator::kernel
#endif
