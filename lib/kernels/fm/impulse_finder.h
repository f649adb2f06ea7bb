// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cmath>
#include <utility>
#include <vector>

namespace gr::differentiator::kernel {

// For a noise blanker: finds the samples that stand far above those on both sides of them.
class impulse_finder
{
public:
    // It measures the power in blocks of this many samples.
    explicit impulse_finder(size_t block) : d_block(block) {}

    // Each one's index, and the gain that would bring it down to the usual power.
    using impulses = std::vector<std::pair<size_t, float>>;

    size_t lookahead() const { return d_block / 2; }

    // Also gives how many samples it has judged. The rest must start the next call.
    std::pair<impulses, size_t> find(const gr_complex* samples, size_t count);

private:
    bool falls_back(const gr_complex* sample) const;
    void finish_block();

    size_t d_block, d_filled = 0, d_found = 0, d_blocks = 0;
    double d_sum = 0, d_sum_of_squares = 0; // of this block's powers
    double d_usual = 0, d_variance = 0;     // the power, and its variance against its square
    float d_level = 0, d_limit = INFINITY;
};

} // namespace gr::differentiator::kernel
