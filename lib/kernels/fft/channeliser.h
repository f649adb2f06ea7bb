// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::differentiator::kernel {

// Splits a band into decimated channels, by overlap-save. It keeps its own history.
//
// It does no mixing, so each channel's centre must turn a whole number of times in a hop.
class channeliser
{
public:
    using sample = std::complex<float>;

    // `gains` is a channel's filter, bin by bin from its lowest frequency, and `centres` are in
    // those bins. Of a channel's samples from each transform, it keeps the middle `kept`.
    channeliser(size_t decimation, const std::vector<float>& gains,
                const std::vector<std::int64_t>& centres, size_t kept);

    size_t channels() const { return d_lowest_bins.size(); }
    size_t kept() const { return d_kept; }

    // Each channel goes to a ring of `ring` samples, from `position` on. Returns how many each got.
    size_t run(const sample* in, size_t count, sample* rings, size_t ring, size_t position);

private:
    void transform(sample* rings, size_t ring, size_t position);

    std::vector<float> d_gains;
    std::vector<size_t> d_lowest_bins;
    size_t d_kept, d_hop, d_filled;
    volk::vector<sample> d_input, d_spectrum, d_slice, d_output;
};

} // namespace gr::differentiator::kernel
