// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

// How hard a phase tracker tries. A cost is minus the logarithm of a likelihood.
struct quick_search {
    static constexpr size_t order = 4;     // past frequencies in the prediction
    static constexpr double hopeless = 10; // a path that costs this much more is dropped
    static constexpr double alike = 0.5;   // so is one this near a better: squared, in sigmas
};

// For data, where one slip loses a packet. It learns that a modem's tones leave the low frequencies
// empty, which shows a slip long after it. Tuned on benchmarks/packets.py.
struct thorough_search {
    static constexpr size_t order = 16;
    static constexpr double hopeless = 20, alike = 0.02;
};

// Follows a noisy FM carrier's phase without slipping turns.
//
// A Kalman filter predicts each phase from the last few frequencies. A sample only gives the phase
// to within whole turns, so where it is far from the prediction, both ways round are followed
// until later samples show which was right. The paths share one covariance.
template <class Search>
class phase_tracker
{
public:
    static constexpr size_t order = Search::order, most_paths = 4;

    // Of the frequency, in radians per sample, at lags 0 to `order`.
    using autocorrelation = std::array<double, order + 1>;

    // It remembers this many samples of each path.
    explicit phase_tracker(size_t memory);

    // What the message is like. Its mean is the carrier's offset.
    void expect(double mean, const autocorrelation& lags);

    // `variance` is that of the phase's noise.
    void measure(double phase, double variance);

    // The likeliest path's phase steps, oldest first, for the samples that it remembers.
    void best_steps(float* steps) const;

private:
    static constexpr size_t size = order + 1;
    using state = std::array<double, size>; // the phase, and then the newest frequencies

    struct path {
        state estimate;
        double cost, step;
        size_t parent;
    };
    struct trace {
        float step;
        unsigned parent;
    };

    state predicted(const state& now) const;
    state update_covariance(double variance);
    void keep_the_best(path* candidates, size_t count);

    std::array<double, order> d_predictor{};
    double d_mean = 0, d_innovation = 1, d_spread = 1;
    std::array<state, size> d_covariance{};
    std::array<path, most_paths> d_paths{};
    size_t d_alive = 1, d_next = 0;
    std::vector<std::array<trace, most_paths>> d_traces;
};

} // namespace gr::differentiator::kernel
