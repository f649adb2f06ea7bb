// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace gr::differentiator::kernel {

// The recent part of a stream, by each sample's place in it. There are zeros before the start, and
// in place of what is not finite or too large to square.
template <class T>
class input_buffer
{
public:
    explicit input_buffer(size_t zeros) : d_samples(zeros), d_size(zeros), d_first(-int64_t(zeros))
    {
    }

    int64_t end() const { return d_first + d_size; }
    bool has(int64_t from, int64_t to) const { return from >= d_first && to <= end(); }
    const T* at(int64_t place) const { return d_samples.data() + (place - d_first); }
    const float* floats_at(int64_t place) const
    {
        return reinterpret_cast<const float*>(at(place));
    }

    // What is before `needed_from` may be dropped.
    void append(const T* samples, size_t count, int64_t needed_from)
    {
        if (d_size + count > d_samples.size()) {
            const size_t dropped = std::clamp<int64_t>(needed_from - d_first, 0, d_size);
            if (dropped > 0)
                std::copy(at(d_first + dropped), at(end()), d_samples.begin());
            d_first += dropped, d_size -= dropped;
            d_samples.resize(std::max(d_samples.size(), 2 * (d_size + count)));
        }
        const float* from = reinterpret_cast<const float*>(samples);
        float* to = reinterpret_cast<float*>(d_samples.data() + d_size);
        for (size_t n = 0; n < count * (sizeof(T) / sizeof(float)); ++n)
            to[n] = std::abs(from[n]) < largest ? from[n] : 0;
        d_size += count;
    }

private:
    static constexpr float largest = 1e12;

    std::vector<T> d_samples;
    size_t d_size;
    int64_t d_first;
};

} // namespace gr::differentiator::kernel
