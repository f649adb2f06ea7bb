// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::differentiator::kernel {

// Antisymmetric integer taps without a multiplier: each mirrored pair is subtracted, and each
// signed binary digit of its tap is one shift and one add.
class shift_add
{
public:
    // (x[plus] - x[minus]) << shift
    struct term {
        unsigned plus, minus;
        int shift;
    };

    explicit shift_add(const std::vector<int>& taps);

    size_t length() const { return d_length; }
    size_t granule() const { return 64; }

    void run(const std::int16_t* window, std::int32_t* out, size_t count) const;

private:
    size_t d_length;
    std::vector<term> d_terms;
};

} // namespace gr::differentiator::kernel
