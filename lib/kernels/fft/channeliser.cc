// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/channeliser.h"

#include "kernels/denormals.h"
#include "kernels/fft/fft_rows.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::differentiator::kernel {

channeliser::channeliser(size_t decimation, const std::vector<float>& gains,
                         const std::vector<std::int64_t>& centres, size_t kept)
    : d_gains(gains),
      d_kept(kept),
      d_hop(kept * decimation),
      d_filled((gains.size() - kept) / 2 * decimation),
      d_input(gains.size() * decimation),
      d_spectrum(d_input.size() + gains.size()),
      d_slice(gains.size()),
      d_output(gains.size())
{
    const std::int64_t size = d_input.size(), half = gains.size() / 2;
    for (const std::int64_t centre : centres)
        d_lowest_bins.push_back(((centre - half) % size + size) % size);
    for (float& gain : d_gains)
        gain /= size;
}

size_t channeliser::run(const sample* in, size_t count, sample* rings, size_t ring, size_t position)
{
    const flush_denormals scope;
    size_t given = 0;
    while (count > 0) {
        const size_t piece = std::min(count, d_input.size() - d_filled);
        std::copy_n(in, piece, &d_input[d_filled]);
        in += piece, count -= piece;
        if ((d_filled += piece) == d_input.size()) {
            transform(rings, ring, (position + given) % ring);
            std::copy(d_input.begin() + d_hop, d_input.end(), d_input.begin());
            d_filled -= d_hop, given += d_kept;
        }
    }
    return given;
}

void channeliser::transform(sample* rings, size_t ring, size_t position)
{
    const size_t size = d_input.size(), width = d_gains.size(), half = width / 2;
    fft_rows(d_input.data(), d_spectrum.data(), 1, size, false);
    std::copy_n(d_spectrum.begin(), width, d_spectrum.begin() + size); // for a channel that wraps
    const sample* good = &d_output[(width - d_kept) / 2];
    const size_t before_end = std::min(d_kept, ring - position);
    for (const size_t lowest : d_lowest_bins) {
        const sample* bins = &d_spectrum[lowest];
        volk_32fc_32f_multiply_32fc(&d_slice[half], bins, d_gains.data(), half);
        volk_32fc_32f_multiply_32fc(d_slice.data(), bins + half, &d_gains[half], half);
        fft_rows(d_slice.data(), d_output.data(), 1, width, true);
        std::copy_n(good, before_end, rings + position);
        std::copy(good + before_end, good + d_kept, rings);
        rings += ring;
    }
}

} // namespace gr::differentiator::kernel
