// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fm/filter_bank.h"
#include "kernels/fm/frame_meter.h"

#include <cmath>

namespace gr::differentiator::kernel {

// What the wanted signal is like. Frequencies are in cycles per filtered sample.
struct fm_signal {
    float message_band, deviation;
    float sidebands; // how far from its carrier a filter should reach, even in a pause
    float furthest;  // that its carrier can be from 0 Hz
    bool is_data;
};

// Chooses one of a bank's filters for each frame of FM, by one cost: the logarithm of the error
// that it would leave in the message. Costs add up from frame to frame, and a change of filter has
// a price, as in the forward pass of Viterbi's algorithm.
//
// A stronger neighbour is a clean signal too. So a filter counts only if its output is at the
// frequency of the wanted carrier: the strongest, with a handicap for its distance from 0 Hz.
class filter_selector
{
public:
    // It starts with the bank's first filter. A frame has `count` filtered samples.
    filter_selector(const filter_bank& bank, const fm_signal& signal, size_t count);

    // It filters this many samples before a frame too, to measure that.
    size_t lead() const { return d_meter.span() - d_count; }

    // `window` starts `lead` filtered samples before a frame.
    void select(const gr_complex* window);

    // That frame. It lasts until the next call.
    const gr_complex* through_the_best_filter() { return d_bank.through(d_chosen) + lead(); }

    size_t chosen() const { return d_chosen; }

    // The wanted carrier's mean frequency, or NaN if there is none.
    float carrier() const;

private:
    struct candidate {
        float low, high, log_width;
        frame_measures latest{};
        // The means of recent searches.
        float frequency = 0, unsteadiness = 1, level = 0, handicap = 0;
        size_t searches = 0;
        float total = INFINITY; // of the costs on the best path to it
    };

    float log_error(const frame_measures& frame) const;
    void find_carrier();
    void measure_sidebands();
    float centre() const { return std::isnan(d_carrier) ? 0 : d_carrier; }
    float calm() const;
    bool is_wanted(const candidate& filter, float nearest) const;
    float cost(const candidate& filter, float nearest) const;
    void choose();

    filter_bank d_bank;
    fm_signal d_signal;
    size_t d_count;
    frame_meter d_meter;
    std::vector<candidate> d_candidates;
    size_t d_chosen = 0, d_interval = 0, d_since_search = 0;
    float d_carrier = NAN, d_coherence = 1, d_sidebands = 0;
    float d_usual_error = 0, d_rise = 0; // logarithms
};

} // namespace gr::differentiator::kernel
