// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fm/discriminator.h"

namespace gr::differentiator::kernel {

// Demodulates a frame of FM, and measures it at frequencies where the message has nothing. What is
// there is noise and distortion, of the kind that the message has too.
class guard_meter
{
public:
    // In cycles per sample. Each must be four cycles a frame clear of the message.
    guard_meter(const std::vector<double>& frequencies, size_t frame);

    float power(const gr_complex* frame);

private:
    phase_discriminator d_discriminator{{1, -1}};
    std::vector<float> d_steps;
    std::vector<std::vector<float>> d_probes; // a windowed cosine and sine for each frequency
};

} // namespace gr::differentiator::kernel
