// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::differentiator::kernel {

// Integer taps without a multiplier: each signed binary digit of a tap is one shift and one add.
// Taps that mirror each other share theirs. With a period, the running sum of the taps is applied
// to the wrapped steps.
class shift_add
{
public:
    // (x[first] + partner_sign * x[second]) << shift, added or subtracted
    struct term {
        unsigned first, second;
        int partner_sign, shift;
        bool subtracts;
    };

    explicit shift_add(std::vector<int> taps, std::optional<double> period = {});

    size_t length() const { return d_length; }
    size_t granule() const { return 64; }

    void run(const std::int16_t* window, std::int32_t* out, size_t count);

private:
    size_t d_length;
    std::optional<double> d_period;
    std::vector<term> d_terms;
    std::vector<std::int16_t> d_steps;
};

} // namespace gr::differentiator::kernel
