// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

namespace gr::differentiator::kernel {

// Whether `long_fft` takes this size. FFTW's estimated plans are as fast on shorter ones, and take
// twice as long on these.
bool is_long_fft_size(size_t size);

// One row of `fft_rows`.
void long_fft(const std::complex<float>* in, std::complex<float>* out, size_t size, bool inverse);

} // namespace gr::differentiator::kernel
