// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/decimator.h"

#include <map>

namespace gr::differentiator::kernel {

// In cycles per input sample, at half amplitude.
struct band {
    double low, high;
};

// Band-pass filters of one length, by the window method. Such a filter is the difference of two
// terms, one for each edge, so filters that share an edge share that work.
class filter_bank
{
public:
    // `window` has an odd length.
    filter_bank(const std::vector<band>& bands, const std::vector<float>& window,
                size_t decimation);

    const std::vector<band>& bands() const { return d_bands; }
    size_t decimation() const { return d_decimation; }

    // It reads this many samples more at each end than it filters.
    size_t reach() const { return d_reach; }

    // The samples for `count` outputs. They must stay in place until the next call.
    void load(const gr_complex* samples, size_t count);

    // Those samples through a filter. They last until the next call.
    const gr_complex* through(size_t index);

private:
    // Outputs that are made only if a filter needs them.
    struct cached {
        std::vector<gr_complex> outputs;
        size_t load = 0; // which one they are for
    };
    // The terms of the edges at +f and -f are made of the same two real filters.
    struct edge_pair {
        decimator<gr_complex> sine, cosine;
        cached centred, upper, lower;
    };

    const gr_complex* centred(edge_pair& edges);
    const gr_complex* term(double edge);
    bool renew(cached& stored);

    std::vector<band> d_bands;
    std::map<double, edge_pair> d_pairs;
    size_t d_reach, d_decimation, d_count = 0, d_loads = 0;
    const gr_complex* d_samples = nullptr;
    std::vector<gr_complex> d_outputs;
};

} // namespace gr::differentiator::kernel
