// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

// A recursive filter in direct form I and double precision. T is float or gr_complex.
//
// Each output waits for the one before, so the feedback always runs two chains side by side: I and
// Q, or the even and the odd samples of a float signal. The latter become independent once both
// sides of B(z) / A(z) are multiplied by A(-z), since A(z) A(-z) has only even powers.
//
// A NaN or an infinity gives one NaN. The filter then starts again, as if its input had always been
// the next good sample.
template <class T>
class recursive
{
public:
    static constexpr size_t max_order = 16;

    // As SciPy's b and a.
    recursive(const std::vector<double>& taps, const std::vector<double>& feedback_taps);

    size_t length() const { return d_taps.size(); }
    size_t granule() const { return chunk; }

    void run(const T* window, T* out, size_t count, float gain);

    // Starts again from rest and runs over `count` samples for their effect on the feedback alone.
    void settle(const T* window, size_t count);

private:
    static constexpr size_t chunk = 256;
    static constexpr size_t channels = sizeof(T) / sizeof(float);
    static constexpr size_t past = 2 * max_order;

    // The end of the last chunk, and then this one.
    using stage = std::array<double, past + chunk * channels>;

    bool run_finite(const T* window, T* out, size_t count, float gain);
    T run_one(const T* window, float gain);
    void settle_on(T value);

    std::vector<double> d_taps, d_splitter, d_feedback;
    std::vector<double> d_input;
    std::vector<T> d_window;
    double d_feedback_sum;
    bool d_is_interrupted = false;
    alignas(64) stage d_sums{}, d_outputs{};
};

} // namespace gr::differentiator::kernel
