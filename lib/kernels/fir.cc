// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"

#include "kernels/denormals.h"

#include <algorithm>

namespace gr::differentiator::kernel {

template <class T>
fir<T>::fir(const std::vector<float>& taps, symmetry mirror)
    : d_length(taps.size()), d_direct(taps, mirror, sizeof(T) / sizeof(float))
{
    // Four times the length is the best size for long calls; half of that serves short ones.
    size_t size = 512;
    while (size < 4 * d_length)
        size *= 2;
    using transform = fast_convolution<T>;
    if (transform::cost(size) < d_direct.cost() * transform::capacity(d_length, size)) {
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
