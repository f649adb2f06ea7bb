// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/dot_products.h"
#include "kernels/fir/fast_convolution.h"
#include "kernels/fir/segmented.h"

#include <optional>

namespace gr::differentiator::kernel {

// Samples between two passes of a kernel: few enough to stay in the L1 cache.
constexpr size_t cached_samples = 4 * folded::granule;

// An FIR filter that keeps every decimation-th output, by the cheapest method for its taps and for
// each call. T is float or gr_complex.
template <class T>
class decimator
{
public:
    decimator(const std::vector<float>& taps, size_t decimation = 1);

    size_t length() const { return d_length; }

    // Calls are most efficient with a multiple of this many outputs.
    size_t granule() const { return d_granule; }

    // Whether a constant gives exactly 0.
    bool rejects_offset() const { return d_rejects_offset; }

    // Reads (count - 1) * decimation + length() samples.
    void run(const T* window, T* out, size_t count, float gain);

private:
    void run_directly(const T* window, T* out, size_t count, float gain);

    // Each returns how many outputs it made.
    size_t run_in_segments(const T* window, T* out, size_t count, float gain);
    size_t run_at_full_rate(const T* window, T* out, size_t count, float gain);

    size_t d_length, d_decimation, d_granule = dot_products::granule;
    bool d_rejects_offset;
    double d_direct_cost;
    dot_products d_one_by_one; // also for what the others leave over
    std::optional<segmented> d_in_segments;
    std::optional<folded> d_full_rate;
    std::optional<fast_convolution<T>> d_small, d_large;
    volk::vector<T> d_every_output;
};

} // namespace gr::differentiator::kernel
