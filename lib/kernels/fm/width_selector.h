// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/decimator.h"

namespace gr::differentiator::kernel {

// Chooses one of several channel filters for each frame of FM.
//
// Too wide a filter lets in noise and neighbours, and too narrow a one cuts off sidebands. All of
// those ripple the envelope as they disturb the phase, and the envelope carries no programme. So
// the filter that leaves the least ripple is about the best.
class width_selector
{
public:
    // The filters have one odd length, and the widest is first. That one is not applied: the input
    // has been through it. A frame is `count` samples, and `lag` is as in `envelope_ripple`. Near
    // the FM threshold, no filter before the one at `widest_when_weak` is chosen.
    width_selector(const std::vector<std::vector<float>>& filters, size_t count, size_t lag,
                   size_t widest_when_weak);

    // A window has this many samples more at each end than its result.
    size_t reach() const { return d_filters[0].length() / 2; }

    size_t chosen() const { return d_chosen; }

    // Of the latest frame, through the chosen filter.
    float ripple() const { return d_ripple; }

    // Chooses the filter for a frame, and gives the frame through it. It tries none before `first`.
    const gr_complex* select(const gr_complex* window, size_t first = 0);

    // Gives any samples through any of the filters. They are put in `room`, if they need it.
    const gr_complex* through(size_t index, const gr_complex* window, gr_complex* room,
                              size_t count);

    // The ripple that the chosen filter would give these samples if their envelope were steady.
    float own_ripple(const gr_complex* frame);

private:
    const gr_complex* search(const gr_complex* window, size_t first);
    const gr_complex* least_costly(const gr_complex* window, size_t first, float unfiltered,
                                   float exponent);
    float audible_ripple(const gr_complex* frame, float ripple) const;
    float most_noise_gain(const gr_complex* frame) const;

    std::vector<decimator<gr_complex>> d_filters;
    std::vector<float> d_noise_gains;
    size_t d_count, d_widest_when_weak, d_lag, d_chosen = 0, d_until_search = 0;
    float d_ripple = 0, d_searched_ripple = 0, d_earlier_ripple = 0, d_usual_energy = 0,
          d_latest_energy = 0;
    std::vector<gr_complex> d_best, d_trial;
};

} // namespace gr::differentiator::kernel
