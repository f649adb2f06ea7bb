// SPDX-License-Identifier: GPL-3.0-or-later
// Our own transform, by decimation in frequency on rows of eight samples. stages-inl.h runs it.
#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <vector>

namespace gr::differentiator::kernel {

// A row is eight samples, in the order that splits into real and imaginary parts most cheaply.
constexpr size_t row_lanes = 8, sample_in_lane[row_lanes] = {0, 1, 4, 5, 2, 3, 6, 7};

// Decimation in frequency leaves blocks of eight rows. The block for bin k, of those below
// `blocks`, then gives the bins k + blocks * q.
constexpr size_t block_size = row_lanes * row_lanes;

constexpr size_t odd_factor(size_t size) { return size % 5 == 0 ? 5 : size % 3 == 0 ? 3 : 1; }

constexpr size_t radix_for(size_t blocks)
{
    return odd_factor(blocks) > 1 ? odd_factor(blocks) : blocks <= 8 ? blocks : 4;
}

// The least size from this one up. Each is 64, 192 or 320 times a power of two.
size_t transform_size_from(size_t least);

std::complex<double> twiddle(size_t turns, size_t of);
void set_sample(float* rows, size_t index, std::complex<double> value);

struct stage_plan {
    explicit stage_plan(size_t size);

    size_t blocks;
    std::vector<volk::vector<float>> twiddles; // in rows, for each stage and then for a block
    std::vector<std::uint32_t> block_of_bin;
};

// Each size's plan is made once, and kept.
template <class Plan>
const Plan& plan_for(size_t size)
{
    static std::mutex guard;
    static std::map<size_t, Plan> plans;
    const std::lock_guard lock(guard);
    return plans.try_emplace(size, size).first->second;
}

} // namespace gr::differentiator::kernel
