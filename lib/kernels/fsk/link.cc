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

complex correlation_of(const complex* values, const complex* others, size_t count)
{
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t n = 0; n < count; ++n) {
        const complex product = times(values[n], std::conj(others[n]));
        re += product.real(), im += product.imag();
    }
    return {re, im};
}

} // namespace gr::differentiator::kernel::fsk
