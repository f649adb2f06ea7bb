// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/decimator.h"

#include <complex>

namespace gr::differentiator::kernel {

// Measures the FM signal at 0 Hz, through the widest filter that has no other signal in it. It goes
// from the narrowest outwards, so a stronger signal beside comes second. It keeps its own history.
//
// Its filters halve the rate. Frames and frequencies are at that lower rate.
class channel_meter
{
public:
    // The taps all have one odd length. `lag` is as in `envelope_ripple`, and `scale` turns that
    // ripple into unsteadiness: 1 for noise, and 0 for a clean carrier.
    struct filter {
        std::vector<float> taps;
        double width;
        size_t lag;
        double scale;
    };

    struct reading {
        size_t free;         // that filter's index
        size_t whole;        // that of the narrowest which does the signal little harm
        double unsteadiness; // of this frame alone, through it
        double frequency;    // the recent mean, through it
        double disturbance;  // the recent noise against the carrier, through the best up to it
    };

    // A carrier that is more than `furthest` from 0 Hz is always another signal. For data it also
    // remembers a neighbour: a moment of it costs bits, and a filter that is too narrow seldom
    // does.
    channel_meter(const std::vector<filter>& filters, size_t frame, double furthest, bool for_data);

    // Gives a reading for each frame that these samples end.
    std::vector<reading> run(const gr_complex* samples, size_t count);

private:
    // The sums fade, and each frame counts by its power, so a new carrier takes over at once.
    struct path {
        filter settings;
        decimator<gr_complex> kernel;
        std::vector<gr_complex> frame;
        double latest = 0, latest_power = 0; // of the last frame
        double power = 0, unsteady_power = 0, agreement = 0;
        double crowded = 0; // the share of recent frames in which it had another signal
        std::complex<double> step = 0;

        double unsteadiness() const { return power > 0 ? unsteady_power / power : 1; }
        double frequency() const { return std::arg(step) / (2 * M_PI); }
    };

    void measure(const gr_complex* window);
    size_t usually_free(size_t free_now);
    reading choose() const;

    std::vector<path> d_paths;
    size_t d_frame;
    double d_furthest;
    bool d_is_for_data;
    std::vector<gr_complex> d_input;
};

} // namespace gr::differentiator::kernel
