// SPDX-License-Identifier: GPL-3.0-or-later
// What the kernels make use of in their taps.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

template <class T>
constexpr unsigned channels_of = sizeof(T) / sizeof(float);

// Odd derivatives with a centred delay have odd taps, and even derivatives even ones.
enum class symmetry { odd, even, none };

// Only exact symmetry counts.
template <class Tap>
symmetry symmetry_of(const std::vector<Tap>& taps)
{
    bool odd = true, even = true;
    for (size_t k = 0, last = taps.size() - 1; 2 * k <= last; ++k) {
        odd = odd && taps[k] == -taps[last - k];
        even = even && taps[k] == taps[last - k];
    }
    return odd ? symmetry::odd : even ? symmetry::even : symmetry::none;
}

// As a differentiator's do, but for their rounding to floats.
template <class Tap>
bool sums_to_zero(const std::vector<Tap>& taps, double rounding = 0x1p-23)
{
    double sum = 0, magnitudes = 0;
    for (const double tap : taps) {
        sum += tap;
        magnitudes += std::abs(tap);
    }
    return taps.size() > 1 && std::abs(sum) <= rounding * magnitudes;
}

// Taps that sum to zero are a first difference, and then this filter, which is one tap shorter.
// Summing from both ends keeps any symmetry exact.
template <class Tap>
std::vector<Tap> running_sum(const std::vector<Tap>& taps)
{
    std::vector<Tap> sums(taps.size() - 1);
    double head = 0, tail = 0;
    for (size_t k = 0; 2 * k < sums.size(); ++k) {
        sums[sums.size() - 1 - k] = tail -= taps[sums.size() - k];
        sums[k] = head += taps[k];
    }
    return sums;
}

} // namespace gr::differentiator::kernel
