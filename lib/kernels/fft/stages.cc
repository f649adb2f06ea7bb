// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/stages.h"

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

volk::vector<float> stage_twiddles(size_t size, size_t radix)
{
    volk::vector<float> rows(2 * size / radix * (radix - 1));
    for (size_t n = 0; n < size / radix; ++n)
        for (size_t k = 1; k < radix; ++k)
            set_sample(&rows[(n / row_lanes * (radix - 1) + k - 1) * 2 * row_lanes], n % row_lanes,
                       twiddle(n * k, size));
    return rows;
}

} // namespace

size_t transform_size_from(size_t least)
{
    size_t best = SIZE_MAX;
    for (size_t size : {block_size, 3 * block_size, 5 * block_size}) {
        while (size < least)
            size *= 2;
        best = std::min(best, size);
    }
    return best;
}

std::complex<double> twiddle(size_t turns, size_t of)
{
    return std::polar(1.0, -2 * M_PI * turns / of);
}

void set_sample(float* rows, size_t index, std::complex<double> value)
{
    float* real = rows + index / row_lanes * 2 * row_lanes + sample_in_lane[index % row_lanes];
    real[0] = value.real(), real[row_lanes] = value.imag();
}

stage_plan::stage_plan(size_t size) : blocks(size / block_size), block_of_bin(blocks)
{
    for (size_t count = blocks; count > 1; count /= radix_for(count))
        twiddles.push_back(stage_twiddles(count * block_size, radix_for(count)));
    twiddles.push_back(stage_twiddles(block_size, row_lanes));
    for (size_t bin = 0; bin < blocks; ++bin) {
        size_t block = 0;
        for (size_t count = blocks, digits = bin; count > 1;) {
            const size_t radix = radix_for(count);
            block += digits % radix * (count /= radix), digits /= radix;
        }
        block_of_bin[bin] = block;
    }
}

} // namespace gr::differentiator::kernel
