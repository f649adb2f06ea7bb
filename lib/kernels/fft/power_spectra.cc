// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/power_spectra.h"

#include "kernels/denormals.h"
#include "kernels/fft/fft_rows.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <algorithm>

namespace gr::differentiator::kernel {

void power_spectra(const std::complex<float>* in, const std::complex<float>* weights, float* out,
                   size_t rows, size_t length, size_t size)
{
    const flush_denormals scope;
    volk::vector<std::complex<float>> padded(size), spectrum(size);
    for (size_t row = 0; row < rows; ++row, in += length, out += size) {
        if (weights)
            volk_32fc_x2_multiply_32fc(padded.data(), in, weights, length);
        else
            std::copy_n(in, length, padded.data());
        fft_rows(padded.data(), spectrum.data(), 1, size, false);
        volk_32fc_magnitude_squared_32f(out, spectrum.data(), size);
    }
}

} // namespace gr::differentiator::kernel
