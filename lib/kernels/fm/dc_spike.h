// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/tuning/circle_fit.h"

#include <vector>

namespace gr::differentiator::kernel {

// A radio's DC spike: the steady carrier that many add at the centre of their band.
//
// A station's own carrier can be there too, so the mean is not the spike. But FM's samples lie on
// a circle, and only a spike moves its centre. The fit is made behind the channel filter, since a
// neighbour would draw a circle round this signal's carrier.
class dc_spike
{
public:
    // `frequency` is in cycles per input sample. Each frame reads `window` of those. Its `frame`
    // filtered samples span `step` of them, from `first` on, and `tail` more follow those.
    dc_spike(double frequency, bool subtracts, size_t window, size_t first, size_t step,
             size_t frame, size_t tail);

    void next_frame();

    // The frame's input, less the spike if that helps.
    const gr_complex* remove(const gr_complex* window);

    // After a step down in the gain, the old spike may outweigh the signal. A frame that holds the
    // step fits no circle, but its tail does. If true, make the frame again: it keeps its spike.
    bool moves_during(const gr_complex* frame);

    // Takes that frame through a filter. If false, the spike has changed: make the frame again.
    bool learn(const gr_complex* frame);

    bool is_fading() const { return 0 < d_share && d_share < 1; }

    // Whether that frame held nothing but the spike and noise.
    bool is_alone() const { return d_is_alone; }

private:
    circle_moments measure(const gr_complex* frame, size_t first, size_t count);
    bool has_moved(const circle_moments& samples) const;
    bool fit(const circle_moments& frame);
    void check_if_alone(const circle_moments& frame);

    bool d_subtracts;
    double d_turns_in_a_step, d_turns = 0;
    size_t d_frame, d_frames = 0;
    std::vector<gr_complex> d_tone, d_tone_in_frame, d_samples, d_centred;

    circle_fit d_fit;
    double d_with = 0, d_without = 0; // the recent unsteadiness about that centre, and about 0
    double d_share = 0;               // of the fitted centre that is subtracted
    bool d_helps = false, d_is_moving = false;

    std::complex<double> d_at_start = 0; // the input's mean, for as long as it stays the same
    double d_power_at_start = 0, d_most_power = 0;
    size_t d_mismatches = 0;
    bool d_is_alone = false;
};

} // namespace gr::differentiator::kernel
