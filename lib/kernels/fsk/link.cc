// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/link.h"

namespace gr::differentiator::kernel::fsk {

float energy_of(const complex* values, size_t count)
{
    const float* parts = reinterpret_cast<const float*>(values);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t n = 0; n < 2 * count; ++n)
        sum += parts[n] * parts[n];
    return sum;
}

} // namespace gr::differentiator::kernel::fsk
