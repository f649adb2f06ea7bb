// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft/fft.h"

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::differentiator::kernel {

// Finds a symbol clock's phase and rate, with no loop.
//
// A pulse's upper and lower band edges carry the same symbols, so their product is a tone at the
// symbol rate (Godard, "Passband timing recovery in an all-digital modem receiver", 1978). This
// looks for that tone in windows that are centred on each estimate. It takes the shortest window in
// which the two edges are more coherent than noise could be, which does not depend on the level
// (Carter, Knapp and Nuttall, "Estimation of the magnitude-squared coherence function", 1973).
// Where the lookahead is too short to centre a window, it ends early and the phase is extrapolated.
//
// In offset QPSK each edge's square is a tone, at twice the carrier's frequency plus or minus the
// symbol rate. The pair is found together, and their difference turns twice in a symbol.
class clock_search
{
public:
    // Sums over a few outputs of the band-edge filters.
    struct block {
        // Both are turned back by the nominal clock. In offset QPSK the first is the upper square.
        std::complex<float> product, lower_square;
        double power, squared_power;
    };

    // Times are in blocks, and phases in symbols.
    struct settings {
        size_t hop;         // between estimates
        size_t scales;      // how many lengths of window there are, each twice the last
        double clock_range; // how far from nominal the rate may be
        double block_size;  // outputs in a block
        double independent; // the share of those that are independent
        int64_t lookahead;  // the most past an estimate. It may be negative
        bool is_offset_qpsk;
    };

    struct estimate {
        double phase, rate; // both are beyond the nominal clock's, and the phase is unwrapped
        size_t scale;
        bool is_locked;
    };

    explicit clock_search(const settings& chosen);

    // In blocks.
    int64_t lookahead() const { return d_ahead + d_settings.hop; }

    void push(const block& next);

    // Estimate k is for block k * hop. It gives nothing until it has the blocks for that.
    std::optional<estimate> next();

private:
    static constexpr size_t hops_in_a_window = 4; // the shortest

    struct tone {
        std::complex<double> amplitude = 0;
        double rate = 0;
        size_t scale = 0;
        double evidence = 0;

        std::complex<double> after(double blocks) const;
    };

    struct window {
        std::vector<float> weights;
        std::vector<fft> transforms; // of the products, and of any lower squares
        std::vector<std::vector<std::complex<float>>> chirps = {}; // the weights, for each drift
        int64_t wanted = -1, centre = 0; // of the tone that was last found in it
        tone found = {};
    };

    bool is_ready() const { return d_first + int64_t(d_blocks.size()) >= d_next_centre + d_ahead; }
    tone shortest_sure_tone(int64_t centre);
    tone strongest_tone(window& each) const;
    tone strongest_pair(window& each, const block* blocks) const;
    estimate blend();

    settings d_settings;
    int64_t d_reach = 0, d_ahead; // before and after the newest tone
    std::vector<window> d_windows;
    std::vector<block> d_blocks;
    int64_t d_first, d_next_centre = 0;
    std::array<tone, 3> d_tones; // one hop before an estimate, at it, and one hop after
    estimate d_latest{};
};

} // namespace gr::differentiator::kernel
