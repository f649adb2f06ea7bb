// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/waveforms.h"

namespace gr::differentiator::kernel::fsk {

waveforms::waveforms(const link& link)
    : d_link(link),
      d_phasors(link.levels * 3 * link.sps),
      d_samples(link.levels * link.levels * link.levels * link.sps),
      d_turns(link.levels)
{
}

void waveforms::set(const settings& chosen)
{
    const size_t sps = d_link.sps, levels = d_link.levels, span = 3 * sps;
    for (size_t low = 0, high = levels - 1; low < high; ++low, --high) {
        const float turn = 2 * M_PI * chosen[deviation] * (1 + chosen[clock]) * d_link.level(high);
        d_turns[high] = std::polar(1.0f, turn), d_turns[low] = std::conj(d_turns[high]);
        for (size_t n = 0; n < span; ++n) {
            const float share = d_link.pulse[n] + float(chosen[shape]) * d_link.smoothing[n];
            d_phasors[high * span + n] = std::polar(1.0f, turn * share);
            d_phasors[low * span + n] = std::conj(d_phasors[high * span + n]);
        }
    }
    complex* out = d_samples.data();
    for (size_t previous = 0; previous < levels; ++previous)
        for (size_t own = 0; own < levels; ++own)
            for (size_t next = 0; next < levels; ++next)
                for (size_t n = 0; n < sps; ++n)
                    *out++ = times(times(d_phasors[previous * span + 2 * sps + n],
                                         d_phasors[own * span + sps + n]),
                                   d_phasors[next * span + n]);
}

} // namespace gr::differentiator::kernel::fsk
