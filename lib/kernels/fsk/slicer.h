// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/link.h"

namespace gr::differentiator::kernel::fsk {

// A discriminator and a slicer. They need no steady phase, and no close knowledge of the settings.
class slicer
{
public:
    // Takes a window of so many symbols.
    slicer(const link& link, const complex* samples, size_t count);

    // The centre and the deviation of the tones, and their scatter against that deviation.
    struct eye {
        double centre, deviation, closure;
    };
    eye find_eye() const;

    // Fills in what is unknown. There is one more symbol on each side of the window.
    symbols slice(const symbols& known, double deviation) const;

private:
    int nearest(double frequency, double deviation) const;
    eye eye_from(double centre) const;

    const link& d_link;
    double d_gain; // the share of its deviation that a symbol reaches by itself
    std::vector<float> d_frequencies, d_weights;
};

} // namespace gr::differentiator::kernel::fsk
