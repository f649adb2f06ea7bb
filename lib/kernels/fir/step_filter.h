// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/denormals.h"
#include "kernels/fir/decimator.h"

#include <algorithm>

namespace gr::differentiator::kernel {

// A differentiator as a first difference, and then a smoothing filter: the running sum of its taps.
// The caller takes the steps, so it can unwrap each one, and no sum grows for ever.
template <class T>
class step_filter
{
public:
    step_filter(const std::vector<float>& taps, size_t decimation)
        : d_filter(running_sum(taps), decimation), d_decimation(decimation)
    {
        // A chunk takes the steps of one filter length again, so it should be several long.
        const size_t granules = std::max(cached_samples, 4 * taps.size()) / decimation / granule();
        const bool is_mostly_gaps = decimation > 2 * taps.size() + 64;
        d_chunk = is_mostly_gaps ? 1 : granule() * std::max<size_t>(1, granules);
        d_steps.resize((d_chunk - 1) * decimation + d_filter.length());
    }

    size_t length() const { return d_filter.length() + 1; }
    size_t granule() const { return d_filter.granule(); }

    // `take(x, steps, count)` writes the steps between count + 1 samples.
    template <class In, class Take>
    void run(const In* window, T* out, size_t count, float gain, const Take& take)
    {
        const flush_denormals scope;
        for (size_t done = 0; done < count; done += d_chunk) {
            const size_t piece = std::min(d_chunk, count - done);
            take(window + done * d_decimation, d_steps.data(),
                 (piece - 1) * d_decimation + d_filter.length());
            d_filter.run(d_steps.data(), out + done, piece, gain);
        }
    }

private:
    decimator<T> d_filter;
    size_t d_decimation, d_chunk;
    volk::vector<T> d_steps;
};

} // namespace gr::differentiator::kernel
