// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/tuning/oscillator.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/tuning/oscillator.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// Each round doubles what there is, so rounding errors hardly add up.
void extend_tone(float* tone, std::complex<double> step, size_t count)
{
    for (size_t done = 1; done < count; done *= 2, step *= step) {
        const float re = step.real(), im = step.imag();
        float* next = tone + 2 * done;
#pragma omp simd
        for (size_t n = 0; n < done; ++n) {
            next[2 * n] = tone[2 * n] * re - tone[2 * n + 1] * im;
            next[2 * n + 1] = tone[2 * n] * im + tone[2 * n + 1] * re;
        }
    }
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(extend_tone);

void oscillate(std::complex<float> first, double cycles, std::complex<float>* out, size_t count)
{
    out[0] = first;
    HWY_DYNAMIC_DISPATCH(extend_tone)
    (reinterpret_cast<float*>(out), std::polar(1.0, 2 * M_PI * cycles), count);
}

} // namespace gr::differentiator::kernel
#endif
