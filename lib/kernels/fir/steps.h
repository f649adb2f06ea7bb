// SPDX-License-Identifier: GPL-3.0-or-later
// The steps from each sample to the next. Each function reads count + 1 samples.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::differentiator::kernel {

void take_steps(const float* x, float* steps, size_t count);
void take_steps(const std::complex<float>* x, std::complex<float>* steps, size_t count);

// For an input that wraps round. Each step is the shorter way.
void take_wrapped_steps(const float* x, float* steps, size_t count, double period);
void take_wrapped_steps(const std::int16_t* x, std::int16_t* steps, size_t count, double period);

} // namespace gr::differentiator::kernel
