// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/link.h"
#include "kernels/fsk/tracker.h"

namespace gr::differentiator::kernel::fsk {

// What one symbol's samples can be. They depend on it and its two neighbours, which together make
// a branch. The phase counts from what all earlier symbols have added.
class waveforms
{
public:
    explicit waveforms(const link& link);

    void set(const settings& chosen);

    size_t branch(const int8_t* previous) const
    {
        return (previous[0] * d_link.levels + previous[1]) * d_link.levels + previous[2];
    }
    const complex* samples(size_t branch) const { return &d_samples[branch * d_link.sps]; }
    // The whole turn of phase that a symbol adds.
    complex turn(int symbol) const { return d_turns[symbol]; }

private:
    const link& d_link;
    std::vector<complex> d_phasors, d_samples, d_turns;
};

} // namespace gr::differentiator::kernel::fsk
