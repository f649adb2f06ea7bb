// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"

#include "kernels/denormals.h"

#include <algorithm>

namespace gr::differentiator::kernel {

constexpr size_t largest_fft = 16384;

template <class T>
fir<T>::fir(const std::vector<float>& taps, symmetry mirror)
    : d_length(taps.size()), d_direct(taps, mirror, sizeof(T) / sizeof(float))
{
    using transform = fast_convolution<T>;
    const auto cost_per_output = [&](size_t size) {
        return transform::cost(size) / transform::capacity(d_length, size);
    };
    // The best size for long calls. Half of it serves short ones.
    size_t size = 512;
    while (size < 2 * d_length ||
           (size < largest_fft && cost_per_output(2 * size) < cost_per_output(size)))
        size *= 2;
    if (cost_per_output(size) < d_direct.cost()) {
        d_small.emplace(taps, size / 2);
        d_large.emplace(taps, size);
    }
}

template <class T>
void fir<T>::run(const T* window, T* out, size_t count, float gain)
{
    const flush_denormals scope;
    while (count > 0) {
        size_t piece = count;
        bool done = false;
        if (d_large) {
            auto& transform = count <= d_small->capacity() ? *d_small : *d_large;
            piece = std::min(count, transform.capacity());
            done = transform.cost() < d_direct.cost() * piece &&
                   transform.run(window, out, piece, gain);
        }
        if (!done) {
            d_direct.run(reinterpret_cast<const float*>(window), reinterpret_cast<float*>(out),
                         piece, gain);
        }
        window += piece;
        out += piece;
        count -= piece;
    }
}

template class fir<float>;
template class fir<gr_complex>;

} // namespace gr::differentiator::kernel
