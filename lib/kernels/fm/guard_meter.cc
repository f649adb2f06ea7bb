// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/guard_meter.h"

#include <gnuradio/fft/window.h>

#include <cmath>

namespace gr::differentiator::kernel {

guard_meter::guard_meter(const std::vector<double>& frequencies, size_t frame) : d_steps(frame - 1)
{
    const std::vector<float> window = gr::fft::window::blackman_harris(d_steps.size());
    for (const double frequency : frequencies) {
        for (const double start : {0.0, M_PI / 2}) {
            std::vector<float>& probe = d_probes.emplace_back(window);
            for (size_t n = 0; n < probe.size(); ++n)
                probe[n] *= std::cos(start + 2 * M_PI * frequency * n);
        }
    }
}

float guard_meter::power(const gr_complex* frame)
{
    d_discriminator.run(frame, d_steps.data(), d_steps.size(), 1);
    float total = 0;
    for (const std::vector<float>& probe : d_probes) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t n = 0; n < probe.size(); ++n)
            sum += probe[n] * d_steps[n];
        total += sum * sum;
    }
    return total;
}

} // namespace gr::differentiator::kernel
