// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <cstddef>

namespace gr::differentiator::kernel {

// A matched filter and its derivative, at any time between two samples. It takes the nearest row
// of taps, and the derivative covers the rest of the way. Complex samples are two interleaved
// `channels` of floats.
class matched_pair
{
public:
    // Both have phases + 1 rows of `length` taps, as for `interpolator`.
    matched_pair(const float* matched, const float* derivative, size_t phases, size_t length,
                 unsigned channels);

    // The samples that an output reads. It is rounded up to whole vectors.
    size_t length() const { return d_pitch / d_channels; }

    // Output n reads from sample floor(first + n * step) of the window on.
    void run(const float* window, float* values, float* slopes, size_t count, double first,
             double step) const;

private:
    size_t d_phases, d_pitch;
    unsigned d_channels;
    volk::vector<float> d_rows; // each of the matched filter's, and then the derivative's
};

} // namespace gr::differentiator::kernel
