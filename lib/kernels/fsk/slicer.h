// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/link.h"
#include "kernels/fsk/tracker.h"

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
    // For two levels. Symbols that are weak, or within that margin of the threshold, stay unknown.
    symbols slice_beyond(double margin, symbols known) const;

    // From the frequency midway between two symbols that differ: Gardner's detector (1986), with
    // decisions. It takes two levels, and the symbols from `first` to before `last`.
    measurement measure_timing(const symbols& decided, size_t first, size_t last,
                               const settings& at) const;

private:
    complex turn_from(size_t first) const;
    float frequency_of(complex turn) const;
    int nearest(double frequency, double deviation) const;
    eye eye_from(double centre) const;

    const link& d_link;
    const complex* d_samples;
    size_t d_lag;
    double d_gain; // the share of its deviation that a symbol reaches by itself
    std::vector<float> d_frequencies, d_weights;
};

} // namespace gr::differentiator::kernel::fsk
