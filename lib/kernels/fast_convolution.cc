// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fast_convolution.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <type_traits>

namespace gr::differentiator::kernel {

// The taps are real, so two stretches of a float signal share one complex transform: the first
// as its real part and the last as its imaginary part.
template <class T>
constexpr size_t stretches = std::is_same_v<T, float> ? 2 : 1;

template <class T>
size_t stretch_length(size_t count)
{
    return (count + stretches<T> - 1) / stretches<T>;
}

template <class T>
fast_convolution<T>::fast_convolution(const std::vector<float>& taps, size_t fft_size)
    : d_reach(taps.size() - 1), d_forward(fft_size), d_inverse(fft_size), d_spectrum(fft_size)
{
    for (size_t k = 0; k < fft_size; ++k)
        d_forward.get_inbuf()[k] = k < taps.size() ? taps[k] / fft_size : 0;
    d_forward.execute();
    std::copy_n(d_forward.get_outbuf(), fft_size, d_spectrum.begin());
}

template <class T>
size_t fast_convolution<T>::capacity(size_t length, size_t fft_size)
{
    return stretches<T> * (fft_size - length + 1);
}

template <class T>
double fast_convolution<T>::cost(size_t fft_size)
{
    return 0.13 * fft_size * std::log2(fft_size);
}

template <class T>
bool fast_convolution<T>::run(const T* window, T* out, size_t count, float gain)
{
    load(window, count);
    d_forward.execute();
    volk_32fc_x2_multiply_32fc(d_inverse.get_inbuf(), d_forward.get_outbuf(), d_spectrum.data(),
                               d_spectrum.size());
    d_inverse.execute();
    const gr_complex first = d_inverse.get_outbuf()[d_reach];
    if (!std::isfinite(first.real() + first.imag()))
        return false;
    store(out, count, gain);
    return true;
}

template <class T>
void fast_convolution<T>::load(const T* window, size_t count)
{
    const size_t each = stretch_length<T>(count), used = d_reach + each;
    gr_complex* block = d_forward.get_inbuf();
    if constexpr (stretches<T> == 2)
        volk_32f_x2_interleave_32fc(block, window, window + count - each, used);
    else
        std::copy_n(window, used, block);
    std::fill(block + used, block + d_spectrum.size(), gr_complex());
}

template <class T>
void fast_convolution<T>::store(T* out, size_t count, float gain)
{
    const size_t each = stretch_length<T>(count);
    const gr_complex* block = d_inverse.get_outbuf() + d_reach;
    float* floats = reinterpret_cast<float*>(out);
    if constexpr (stretches<T> == 2) {
        volk_32fc_deinterleave_32f_x2(out, out + count - each, block, each);
        volk_32f_s32f_multiply_32f(floats, floats, gain, count);
    } else {
        volk_32f_s32f_multiply_32f(floats, reinterpret_cast<const float*>(block), gain, 2 * count);
    }
}

template class fast_convolution<float>;
template class fast_convolution<gr_complex>;

} // namespace gr::differentiator::kernel
