// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fm/envelope.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::differentiator::kernel {

// Removes impulses, and levels steps in the gain, before any filter can ring on them. It keeps its
// own history, and holds back up to two blocks.
//
// It cuts down what stands far above the usual power. A strong signal hides an impulse from that,
// but is easy to predict. So a sample that is far from what its neighbours predict is replaced too
// (Vaseghi and Rayner, "Detection and suppression of impulsive noise in speech communication
// systems", 1990).
class blanker
{
public:
    // It measures the power in blocks of this many samples.
    explicit blanker(size_t block);

    size_t outputs_for(size_t inputs) const;

    // It calls `give(samples, count)` with pieces that are still in the processor's cache.
    template <class Give>
    void run(const gr_complex* in, size_t count, Give give)
    {
        while (count > 0) {
            const size_t piece = std::min(count, d_window.size() - d_held);
            const size_t outputs = outputs_for(piece), blocks = (d_held + piece) / d_block;
            std::copy_n(in, piece, &d_window[d_held]);
            d_held += piece, in += piece, count -= piece;
            clean(blocks);
            give(&d_window[(blocks - 1) * d_block - outputs], outputs);
            keep_from(blocks - 2);
        }
    }

private:
    gr_complex error_at(const gr_complex* x) const
    {
        return x[0] - d_weight * x[-1] - std::conj(d_weight) * x[1];
    }
    block_summary summary_of(const gr_complex* x) const { return summarise(x, d_block, d_weight); }
    void clean(size_t blocks);
    void keep_from(size_t block);
    void level(gr_complex* block);
    void cut_down(gr_complex* block);
    void interpolate(gr_complex* block);
    void fit(const gr_complex* block);

    size_t d_block, d_held, d_blocks = 0, d_fits = 0;
    std::vector<gr_complex> d_window; // it starts with two blocks of silence, which are not given
    bool d_has_begun = false;
    block_summary d_before, d_now, d_after, d_usual; // of three blocks in a row, and of many
    gr_complex d_correlation, d_weight;              // of neighbouring samples
    float d_variance = 1;                            // of the power, against its square
    float d_gain = 1;
};

} // namespace gr::differentiator::kernel
