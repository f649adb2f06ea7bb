// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

// FM is sent with a steady envelope. What is added to it or cut from it moves the envelope's
// logarithm about as much as it moves the phase, so the envelope shows the error without the
// message. Silence gives NaN.
struct frame_measures {
    float power;
    float frequency;    // the mean, in cycles per sample
    float coherence;    // of neighbouring samples: 1 if the frequency stays still
    float unsteadiness; // the power's variance against its square: 1 for noise, 1.5 at most
    float in_band;      // the mean square of the envelope's changes within the message band
    float dips;         // the mean fourth power of its quick changes, which go with clicks
    float slips;        // the mean cube of the phase's sudden bends, which may click with no dip
};

class frame_meter
{
public:
    // Frequencies are in cycles per sample.
    frame_meter(size_t count, double message_band, double deviation);

    // It reads this many samples, which end with the frame's `count`.
    size_t span() const { return d_span; }

    frame_measures measure(const gr_complex* samples);

private:
    size_t d_count, d_averaged = 1, d_span;
    float d_least_cosine;
    std::vector<float> d_room;
};

} // namespace gr::differentiator::kernel
