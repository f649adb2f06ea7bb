// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/waveforms.h"

namespace gr::differentiator::kernel::fsk {

// The log-likelihood ratio of each of a symbol's bits. A positive one is a 1.
using soft_bits = std::array<float, 2>;

// The forward-backward algorithm on the sequence detector's trellis, with the carrier's phase as a
// part of the state (Peleg, Shamai and Galán, "Iterative decoding for coded noncoherent MPSK
// communications over phase-noisy AWGN channel", 2000).
class forward_backward
{
public:
    static constexpr size_t phases = 32;

    explicit forward_backward(const link& link) : d_link(link) {}

    // What the channel does to one symbol.
    struct channel {
        float weight;      // turns a correlation into nats
        float wander;      // the variance that the phase gains, in radians squared
        float jump_chance; // that the phase is lost altogether
    };
    // Gives the log-likelihood of the samples, summed over all that `known` leaves open, less a
    // term that does not depend on `known`. `correlations` are the sequence detector's.
    double forward(const float* correlations, const std::vector<channel>& channels,
                   const symbols& known, const waveforms& expected);
    // Follows `forward`, and gives the bits of each symbol of the window.
    std::vector<soft_bits> backward(const std::vector<channel>& channels);

    // How a symbol turns the phase, in steps of the grid, and as a phasor.
    struct turn {
        size_t whole;
        float fraction;
        complex phasor;
    };

private:
    const link& d_link;
    std::array<turn, 4> d_turns{};
    std::vector<float> d_forward, d_likelihoods; // of each state, and of each branch
};

} // namespace gr::differentiator::kernel::fsk
