// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/structure.h"

namespace gr::differentiator::kernel {

// Direct convolution in double precision, for arrays. It has no state, so threads can share it.
class double_filter
{
public:
    explicit double_filter(const std::vector<double>& taps);

    size_t length() const { return d_taps.size() + d_on_steps; }

    // Reads count + length() - 1 samples of `channels` doubles each, and returns whether they were
    // all finite.
    bool run(const double* window, double* out, size_t count, size_t channels, double gain) const;

private:
    bool d_on_steps; // so that a constant gives exactly 0, where folding does not see to that
    std::vector<double> d_taps;
    symmetry d_mirror;
};

// As sums_to_zero(), within the rounding of doubles.
bool sums_to_zero_exactly(const std::vector<double>& taps);

} // namespace gr::differentiator::kernel
