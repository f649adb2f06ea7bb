// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir/decimator.h"

#include "kernels/denormals.h"

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

constexpr size_t largest_fft = 16384, largest_block = 32768; // in samples
constexpr double cost_of_picking = 0.2;                      // one output from the full rate's

// Working on steps magnifies the rounding of a wide-band input, in proportion to the length.
constexpr size_t longest_on_steps = 160;

template <class T>
double transform_cost(size_t length, size_t fft_size, size_t decimation)
{
    return fast_convolution<T>::cost(fft_size, decimation) /
           fast_convolution<T>::capacity(length, fft_size, decimation);
}

// The best for long calls. Half of it serves short ones.
template <class T>
size_t best_fft_size(size_t length, size_t decimation)
{
    const auto cost = [&](size_t size) { return transform_cost<T>(length, size, decimation); };
    size_t size = decimation == 1 ? 512 : 128;
    while (size * decimation < 2 * (length + decimation - 1) ||
           (size < largest_fft && 2 * size * decimation <= largest_block &&
            cost(2 * size) < cost(size)))
        size *= 2;
    return size;
}

} // namespace

template <class T>
decimator<T>::decimator(const std::vector<float>& taps, size_t decimation)
    : d_length(taps.size()),
      d_decimation(decimation),
      d_one_by_one(taps, decimation, channels_of<T>)
{
    const folded full_rate(taps, channels_of<T>);
    const double at_full_rate = decimation * full_rate.cost() + (decimation > 1) * cost_of_picking;
    const double in_segments =
        decimation > 1 ? segmented::cost(taps, decimation, channels_of<T>) : HUGE_VAL;
    const double one_by_one = decimation > 1 ? d_one_by_one.cost() : HUGE_VAL;
    d_direct_cost = std::min({at_full_rate, in_segments, one_by_one});
    const size_t size = best_fft_size<T>(d_length, decimation);
    const bool transforms =
        d_length > decimation && transform_cost<T>(d_length, size, decimation) < d_direct_cost;

    // Of taps that sum to zero, the folding methods reject an offset only if they subtract.
    const bool subtracts = symmetry_of(taps) == symmetry::odd || !sums_to_zero(taps);
    d_rejects_offset = sums_to_zero(taps);
    if (d_direct_cost == one_by_one ||
        (!subtracts && (transforms || d_length > longest_on_steps))) {
        d_direct_cost = d_one_by_one.cost();
    } else if (d_direct_cost == in_segments) {
        d_granule = d_in_segments.emplace(taps, decimation, channels_of<T>).capacity();
        d_rejects_offset &= subtracts;
    } else {
        d_full_rate = full_rate;
        d_every_output.resize(decimation > 1 ? cached_samples : 0);
        d_granule = decimation > 1 ? (cached_samples - 1) / decimation + 1 : folded::granule;
        d_rejects_offset &= subtracts || (3 <= d_length && d_length <= folded::longest_stencil);
    }
    if (transforms) {
        d_small.emplace(taps, size / 2, decimation);
        d_granule = d_large.emplace(taps, size, decimation).capacity();
    }
}

template <class T>
void decimator<T>::run(const T* window, T* out, size_t count, float gain)
{
    const flush_denormals scope;
    if (!d_large)
        return run_directly(window, out, count, gain);
    while (count > 0) {
        auto& transform = count <= d_small->capacity() ? *d_small : *d_large;
        const size_t piece = std::min(count, transform.capacity());
        if (!(transform.cost() < d_direct_cost * piece && transform.run(window, out, piece, gain)))
            run_directly(window, out, piece, gain);
        window += piece * d_decimation, out += piece, count -= piece;
    }
}

template <class T>
void decimator<T>::run_directly(const T* window, T* out, size_t count, float gain)
{
    const size_t done = d_full_rate     ? run_at_full_rate(window, out, count, gain)
                        : d_in_segments ? run_in_segments(window, out, count, gain)
                                        : 0;
    if (done < count) {
        d_one_by_one.run(reinterpret_cast<const float*>(window + done * d_decimation),
                         reinterpret_cast<float*>(out + done), count - done, gain);
    }
}

template <class T>
size_t decimator<T>::run_in_segments(const T* window, T* out, size_t count, float gain)
{
    size_t done = 0;
    for (const size_t piece = d_in_segments->capacity(); done + piece <= count; done += piece) {
        d_in_segments->run(reinterpret_cast<const float*>(window + done * d_decimation),
                           reinterpret_cast<float*>(out + done), gain);
    }
    return done;
}

template <class T>
size_t decimator<T>::run_at_full_rate(const T* window, T* out, size_t count, float gain)
{
    const auto filter = [&](const T* x, T* y, size_t n) {
        d_full_rate->run(reinterpret_cast<const float*>(x), reinterpret_cast<float*>(y), n, gain);
    };
    const size_t step = d_decimation;
    if (step == 1)
        filter(window, out, count);
    for (size_t done = 0; step > 1 && done < count;) {
        const size_t piece = std::min(count - done, (cached_samples - 1) / step + 1);
        filter(window + done * step, d_every_output.data(), (piece - 1) * step + 1);
        for (size_t n = 0; n < piece; ++n)
            out[done++] = d_every_output[n * step];
    }
    return count;
}

template class decimator<float>;
template class decimator<gr_complex>;

} // namespace gr::differentiator::kernel
