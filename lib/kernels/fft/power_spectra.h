// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

namespace gr::differentiator::kernel {

// The power in each of `size` bins, for each row of `length` samples. A row is first multiplied
// by `weights`, if there are any, and padded with zeros.
void power_spectra(const std::complex<float>* in, const std::complex<float>* weights, float* out,
                   size_t rows, size_t length, size_t size);

// Each row's highest bin of power, against its mean. The size is one of `power_transform`'s.
void peak_ratios(const std::complex<float>* in, float* out, size_t rows, size_t size);

} // namespace gr::differentiator::kernel
