// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/power_spectra.h"

#include "kernels/denormals.h"
#include "kernels/fft/fft_rows.h"
#include "kernels/fft/power_transform.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <algorithm>
#include <numeric>
#include <optional>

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

void peak_ratios(const std::complex<float>* in, float* out, size_t rows, size_t size)
{
    const flush_denormals scope;
    thread_local std::optional<power_transform> transform;
    thread_local power_transform::spectrum powers;
    if (!transform || transform->size() != size)
        transform.emplace(std::vector<std::complex<float>>(size, 1), size);
    for (size_t row = 0; row < rows; ++row, in += size) {
        transform->run(in, false, powers);
        const float total = std::accumulate(powers.sums.begin(), powers.sums.end(), 0.0f);
        out[row] = *std::max_element(powers.highest.begin(), powers.highest.end()) * size / total;
    }
}

} // namespace gr::differentiator::kernel
