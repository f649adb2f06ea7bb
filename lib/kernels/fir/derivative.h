// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/step_filter.h"
#include "kernels/fir/steps.h"

namespace gr::differentiator::kernel {

// The FIR blocks' kernel. Taps that sum to zero give exactly 0 for a constant, and an offset costs
// them nothing. It works on the steps between samples where the plain filter cannot promise that,
// and for an input that wraps round. T is float or gr_complex.
template <class T>
class derivative
{
public:
    derivative(const std::vector<float>& taps, size_t decimation, std::optional<double> period = {})
        : d_period(period)
    {
        if (!period && (d_plain.emplace(taps, decimation).rejects_offset() || !sums_to_zero(taps)))
            return;
        d_plain.reset();
        d_on_steps.emplace(taps, decimation);
    }

    size_t length() const { return d_plain ? d_plain->length() : d_on_steps->length(); }
    size_t granule() const { return d_plain ? d_plain->granule() : d_on_steps->granule(); }

    // Reads (count - 1) * decimation + length() samples.
    void run(const T* window, T* out, size_t count, float gain)
    {
        if (d_plain)
            return d_plain->run(window, out, count, gain);
        d_on_steps->run(window, out, count, gain, [this](const T* x, T* steps, size_t n) {
            if constexpr (std::is_same_v<T, float>) {
                if (d_period)
                    return take_wrapped_steps(x, steps, n, *d_period);
            }
            take_steps(x, steps, n);
        });
    }

private:
    std::optional<double> d_period;
    std::optional<decimator<T>> d_plain;
    std::optional<step_filter<T>> d_on_steps;
};

} // namespace gr::differentiator::kernel
