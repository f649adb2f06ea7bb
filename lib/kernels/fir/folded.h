// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/structure.h"

#include <cstddef>
#include <iterator>
#include <vector>

namespace gr::differentiator::kernel {

// Direct convolution, vectorised across outputs. Where the taps have a symmetry it folds them, so
// that a pair takes one multiply. Odd taps then give exactly 0 for a constant. So does any stencil
// that sums to zero, since it works on the steps between samples.
//
// Like every kernel here, it reads a window: length - 1 samples of history, then one sample for
// each output. Complex samples are two interleaved `channels` of floats.
class folded
{
public:
    // A comb is a few pairs of taps that lie one vector apart. Neighbouring output vectors need the
    // same loads for them, and loads, not arithmetic, set the pace. Pair j adds
    // weights[j] * (x[newer - j * lanes] -/+ x[older + j * lanes]), or with no symmetry,
    // weights[j] * x[older + j * lanes].
    static constexpr unsigned most_pairs = 4;
    struct comb {
        float weights[most_pairs];
        unsigned newer, older;
    };

    // Each shape of comb has its own unrolled loop. With a span, `newer` is that many whole
    // vectors after `older`, and one run of loads serves both.
    struct shape {
        unsigned pairs, span;
    };
    static constexpr shape shapes[] = {{1, 1}, {1, 2}, {2, 3}, {2, 4}, {3, 6},
                                       {4, 7}, {1, 0}, {2, 0}, {3, 0}, {4, 0}};

    struct plan {
        std::vector<float> taps; // for a stencil on steps, their running sum
        std::vector<comb> combs[std::size(shapes)];
    };

    using routine = void (*)(const plan&, const float* x, float* y, size_t floats, float gain);

    // A multiple of the outputs that any target makes in one step.
    static constexpr size_t granule = 256;

    // Up to this many taps have an unrolled loop for each length.
    static constexpr size_t longest_stencil = 7;

    // The output vectors that are made together.
    static constexpr size_t tile = 16;

    // The floats in a vector, on the target in use.
    static unsigned lanes();

    folded(const std::vector<float>& taps, unsigned channels);

    // For samples that are whole vectors. The window's n-th is places[n] floats in, and the one
    // `decimation` samples later is the next vector.
    folded(const std::vector<float>& taps, const std::vector<unsigned>& places,
           unsigned decimation);

    void run(const float* window, float* out, size_t count, float gain) const
    {
        d_routine(d_plan, window, out, count * d_channels, gain);
    }

    // Roughly the time that an output takes, to weigh the methods against each other.
    double cost() const { return d_cost; }

private:
    plan d_plan;
    routine d_routine;
    unsigned d_channels;
    double d_cost = 0;
};

} // namespace gr::differentiator::kernel
