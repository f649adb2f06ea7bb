// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::differentiator {

// Holds each tag until its sample leaves the filter, so that it follows a change of delay.
//
// It counts samples itself: the ports' counts start again at every unlock().
class tag_delay
{
public:
    tag_delay() { d_waiting.reserve(usual_tags); }

    static constexpr size_t usual_tags = 256;

    void clear() { d_waiting.clear(); }

    // Takes a tag that arrived on the index-th sample of this call.
    void hold(const gr::tag_t& tag, std::uint64_t index)
    {
        d_waiting.push_back(tag);
        d_waiting.back().offset = d_position + index;
    }

    // Ends a call of `count` samples, with emit(tag, index) for each tag that is due. One that a
    // shorter delay has made overdue goes on the first sample.
    template <class Emit>
    void release(size_t count, size_t delay, const Emit& emit)
    {
        auto tag = d_waiting.begin();
        for (; tag != d_waiting.end() && tag->offset + delay < d_position + count; ++tag)
            emit(*tag, std::max(tag->offset + delay, d_position) - d_position);
        d_waiting.erase(d_waiting.begin(), tag);
        d_position += count;
    }

private:
    std::vector<gr::tag_t> d_waiting;
    std::uint64_t d_position = 0;
};

} // namespace gr::differentiator
