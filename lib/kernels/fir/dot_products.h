// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

// Direct convolution for outputs that lie `decimation` samples apart, vectorised along the taps.
// Several outputs share each load of the taps. Complex samples are two interleaved `channels`.
// Taps that sum to zero take each sample less the middle one, so a constant gives exactly 0.
class dot_products
{
public:
    struct plan {
        volk::vector<float> weights; // oldest first, and repeated for each channel
        size_t step, middle;         // in floats
    };

    using routine = void (*)(const plan&, const float* x, float* y, size_t outputs, float gain);

    // The outputs that are made together: enough to keep the multipliers busy.
    static constexpr size_t granule = 8;

    dot_products(const std::vector<float>& taps, size_t decimation, unsigned channels);

    // Reads (count - 1) * decimation + length samples.
    void run(const float* window, float* out, size_t count, float gain) const
    {
        d_routine(d_plan, window, out, count, gain);
    }

    // Of an output, in folded::cost()'s units.
    double cost() const { return d_cost; }

private:
    plan d_plan;
    routine d_routine;
    double d_cost;
};

} // namespace gr::differentiator::kernel
