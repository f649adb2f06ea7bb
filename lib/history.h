// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/taps.h>

#include <algorithm>
#include <vector>

namespace gr::differentiator {

// The recent input of a block, enough for the longest filter, so that new taps are right from
// their first output. The scheduler's own history cannot grow without dropping samples.
template <class T>
class sample_history
{
public:
    static constexpr size_t depth = max_taps - 1;

    sample_history() : d_samples(2 * depth + longest_head) {}

    // As if the input had always been `value`.
    void fill(T value)
    {
        std::fill_n(d_samples.begin(), depth, value);
        d_end = depth;
    }

    // The last `depth` samples, oldest first.
    const T* recent() const { return &d_samples[d_end - depth]; }

    // Takes `count` samples, of which those at `skip`, `skip + step` ... give outputs. Calls
    // filter(window, first, n) for outputs first .. first + n - 1, with `reach` samples of history
    // at the start of the window. Only the head of the input is copied to join it to the history;
    // the rest is filtered where it lies.
    template <class Filter>
    void feed(const T* in, size_t count, size_t skip, size_t step, size_t reach, size_t granule,
              const Filter& filter)
    {
        const auto outputs_in = [&](size_t samples) { return (samples + step - 1 - skip) / step; };
        const size_t stride = granule * step;
        const size_t head = std::min({count, (reach + stride - 1) / stride * stride, longest_head});
        const size_t early = outputs_in(head), late = outputs_in(count) - early;
        append(in, head);
        if (early > 0)
            filter(&d_samples[d_end - head - reach + skip], 0, early);
        if (late > 0)
            filter(in + (skip + early * step - reach), early, late);
        const size_t kept = std::min(count - head, depth);
        if (kept == depth)
            d_end = 0;
        append(in + count - kept, kept);
    }

private:
    static constexpr size_t longest_head = 32768;

    void append(const T* in, size_t count)
    {
        if (d_end + count > d_samples.size()) {
            std::copy_n(recent(), depth, d_samples.begin());
            d_end = depth;
        }
        std::copy_n(in, count, &d_samples[d_end]);
        d_end += count;
    }

    std::vector<T> d_samples;
    size_t d_end = depth;
};

} // namespace gr::differentiator
