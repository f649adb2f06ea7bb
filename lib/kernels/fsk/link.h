// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/complex_product.h"
#include "kernels/input_buffer.h"

#include <complex>
#include <cstdint>
#include <vector>

// Throughout, times are in nominal symbols, and frequencies in cycles for each of those.
namespace gr::differentiator::kernel::fsk {

using complex = std::complex<float>;
using stream = input_buffer<complex>;

// Each is the number of a tone, from the lowest.
using symbols = std::vector<int8_t>;
constexpr int8_t unknown = -1;

// The signal's parameters as the user gave them, and how it is sampled.
struct link {
    size_t sps;    // a power of two, from 4
    size_t levels; // 2 or 4
    double deviation, max_offset, noise_bandwidth;
    // The phase that one symbol adds, from 0 to 1 over three symbols, and what a smoother pulse
    // adds to that.
    std::vector<float> pulse, smoothing;
    bool may_tilt; // as de-emphasis leaves one tone weaker than the other

    float level(int symbol) const { return 2.0f * symbol / (levels - 1) - 1; }

    int8_t inverted(int symbol) const { return levels - 1 - symbol; }

    // The evidence, in nats, that so many freely chosen symbols find even in noise.
    double choice(size_t count) const { return count * std::log(levels); }

    // The longest lag, a power of two, over which the deviation adds at most so many cycles.
    size_t lag_for(double cycles) const
    {
        size_t lag = 1;
        while (lag < sps && 2 * lag * deviation <= cycles * sps)
            lag *= 2;
        return lag;
    }

    // With the carrier a deviation off, and that deviation too large, the phase does not wrap.
    size_t unwrapped_lag() const { return lag_for(0.2); }
};

inline float power_of(complex a) { return a.real() * a.real() + a.imag() * a.imag(); }

float energy_of(const complex* values, size_t count);
// The sum of each value times the other's conjugate.
complex correlation_of(const complex* values, const complex* others, size_t count);

} // namespace gr::differentiator::kernel::fsk
