// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir/fast_convolution.h"

#include "kernels/fir/steps.h"
#include "kernels/fir/structure.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir/fast_convolution.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// The passes between the transforms: plain loops over interleaved floats, vectorised by the
// compiler for each target.
HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

using in_floats = const float* HWY_RESTRICT;
using out_floats = float* HWY_RESTRICT;

void interleave(in_floats first, in_floats last, out_floats block, size_t count)
{
    for (size_t n = 0; n < count; ++n) {
        block[2 * n] = first[n];
        block[2 * n + 1] = last[n];
    }
}

void subtract_pair(in_floats x, float even, float odd, out_floats y, size_t floats)
{
    for (size_t n = 0; n + 1 < floats; n += 2) {
        y[n] = x[n] - even;
        y[n + 1] = x[n + 1] - odd;
    }
    if (floats % 2)
        y[floats - 1] = x[floats - 1] - even;
}

// conj(a * b)
void conjugate_product(in_floats a, in_floats b, out_floats product, size_t count)
{
    for (size_t n = 0; n < 2 * count; n += 2) {
        product[n] = a[n] * b[n] - a[n + 1] * b[n + 1];
        product[n + 1] = -a[n] * b[n + 1] - a[n + 1] * b[n];
    }
}

void add_conjugate_product(in_floats a, in_floats b, out_floats total, size_t count)
{
    for (size_t n = 0; n < 2 * count; n += 2) {
        total[n] += a[n] * b[n] - a[n + 1] * b[n + 1];
        total[n + 1] -= a[n] * b[n + 1] + a[n + 1] * b[n];
    }
}

void conjugate_scaled(in_floats block, out_floats out, size_t count, float gain)
{
    for (size_t n = 0; n < 2 * count; n += 2) {
        out[n] = gain * block[n];
        out[n + 1] = -gain * block[n + 1];
    }
}

void every_other_scaled(in_floats block, out_floats out, size_t count, float gain)
{
    for (size_t n = 0; n < count; ++n)
        out[n] = gain * block[2 * n];
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(interleave);
HWY_EXPORT(subtract_pair);
HWY_EXPORT(conjugate_product);
HWY_EXPORT(add_conjugate_product);
HWY_EXPORT(conjugate_scaled);
HWY_EXPORT(every_other_scaled);

// The taps are real, so two stretches of a float signal share one complex transform: the first
// as its real part and the last as its imaginary part.
template <class T>
constexpr size_t stretches = std::is_same_v<T, float> ? 2 : 1;

static float* floats(void* samples) { return static_cast<float*>(samples); }
static const float* floats(const void* samples) { return static_cast<const float*>(samples); }

// How many taps each phase has, less one.
static size_t reach_of(size_t length, size_t decimation) { return (length - 1) / decimation; }

template <class T>
fast_convolution<T>::fast_convolution(const std::vector<float>& taps, size_t fft_size,
                                      size_t decimation)
    : d_length(taps.size()),
      d_size(fft_size),
      d_decimation(decimation),
      d_sums_to_zero(sums_to_zero(taps)),
      d_fft(fft_size),
      d_for_samples(transformed(taps)),
      d_total(decimation > 1 ? fft_size : 0)
{
    if (d_sums_to_zero) {
        d_for_steps = transformed(running_sum(taps));
        d_without_offset.resize((capacity() - 1) * decimation + d_length);
    }
}

template <class T>
auto fast_convolution<T>::transformed(std::vector<float> taps) -> filter
{
    filter result{{}, std::sqrt(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0))};
    const size_t reach = reach_of(d_length, d_decimation);
    std::reverse(taps.begin(), taps.end()); // oldest first, as the window is
    taps.resize((reach + 1) * d_decimation);
    for (size_t phase = 0; phase < d_decimation; ++phase) {
        for (size_t k = 0; k < d_size; ++k)
            d_fft.input()[k] = k <= reach ? taps[(reach - k) * d_decimation + phase] / d_size : 0;
        d_fft.execute();
        result.spectra.insert(result.spectra.end(), d_fft.output(), d_fft.output() + d_size);
    }
    return result;
}

template <class T>
size_t fast_convolution<T>::capacity(size_t length, size_t fft_size, size_t decimation)
{
    return stretches<T> * (fft_size - reach_of(length, decimation));
}

template <class T>
double fast_convolution<T>::cost(size_t fft_size, size_t decimation)
{
    // Measured. Above 4,096 points the work no longer fits the fastest caches.
    const double transform = (fft_size <= 4096 ? 0.06 : 0.08) * std::log2(fft_size);
    const double gathering = decimation > 1 ? 0.6 : 0.35;
    return fft_size * (transform + decimation * (transform + gathering));
}

template <class T>
bool fast_convolution<T>::run(const T* window, T* out, size_t count, float gain)
{
    const size_t each = (count + stretches<T> - 1) / stretches<T>;
    const size_t samples = (count - 1) * d_decimation + d_length;
    const size_t last_stretch = (count - each) * d_decimation;
    gr_complex *in = d_fft.input(), *result = d_fft.output();
    const T* signal = window;
    const filter* chosen = &d_for_samples;
    if (d_sums_to_zero) {
        const bool is_one_row = stretches<T> == 1 && d_decimation == 1;
        T* to = is_one_row ? reinterpret_cast<T*>(in) : d_without_offset.data();
        chosen = &remove_offset(window, samples, to);
        signal = to;
    }

    // The inverse is the forward transform between two conjugations. One plan with one pair of
    // buffers keeps more of the work in the cache.
    std::fill(d_total.begin(), d_total.end(), gr_complex());
    for (size_t phase = 0; phase < d_decimation; ++phase) {
        load_phase(signal + phase, samples - last_stretch - phase, last_stretch);
        d_fft.execute();
        const float* taps = floats(&chosen->spectra[phase * d_size]);
        if (d_decimation == 1)
            HWY_DYNAMIC_DISPATCH(conjugate_product)(floats(result), taps, floats(in), d_size);
        else
            HWY_DYNAMIC_DISPATCH(add_conjugate_product)
        (floats(result), taps, floats(d_total.data()), d_size);
    }
    std::copy(d_total.begin(), d_total.end(), in);
    d_fft.execute();

    const float* kept = floats(result + reach_of(d_length, d_decimation));
    if (!std::isfinite(kept[0] + kept[1]))
        return false;
    if constexpr (stretches<T> == 2) {
        HWY_DYNAMIC_DISPATCH(every_other_scaled)(kept, out, each, gain);
        HWY_DYNAMIC_DISPATCH(every_other_scaled)(kept + 1, out + count - each, each, -gain);
    } else {
        HWY_DYNAMIC_DISPATCH(conjugate_scaled)(kept, floats(out), each, gain);
    }
    if (d_sums_to_zero)
        clear_constant_stretches(window, samples, out);
    return true;
}

// Returns the filter for what it has written. Either choice is right, so a few samples decide.
template <class T>
auto fast_convolution<T>::remove_offset(const T* window, size_t samples, T* to) const
    -> const filter&
{
    constexpr size_t probes = 16;
    const size_t spacing = (samples - 1) / probes;
    T mean = 0;
    for (size_t k = 0; k < probes; ++k)
        mean += window[k * spacing] / float(probes);
    double spread = 0, steps = 0;
    for (size_t k = 0; k < probes; ++k) {
        spread += std::norm(window[k * spacing] - mean);
        steps += std::norm(window[k * spacing + 1] - window[k * spacing]);
    }
    if (std::sqrt(steps) * d_for_steps.norm <= std::sqrt(spread) * d_for_samples.norm) {
        take_steps(window, to, samples - 1);
        to[samples - 1] = 0;
        return d_for_steps;
    }
    const float second = stretches<T> == 2 ? std::real(mean) : std::imag(mean);
    HWY_DYNAMIC_DISPATCH(subtract_pair)
    (floats(window), std::real(mean), second, floats(to), samples * channels_of<T>);
    return d_for_samples;
}

// Takes one in every d_decimation of these samples, and as many from `last_stretch` further on.
template <class T>
void fast_convolution<T>::load_phase(const T* first, size_t samples, size_t last_stretch)
{
    const size_t step = d_decimation, count = (samples + step - 1) / step;
    gr_complex* in = d_fft.input();
    if constexpr (stretches<T> == 2) {
        if (step == 1)
            HWY_DYNAMIC_DISPATCH(interleave)(first, first + last_stretch, floats(in), count);
        for (size_t n = 0; step > 1 && n < count; ++n)
            in[n] = {first[n * step], first[n * step + last_stretch]};
    } else if (step > 1) {
        for (size_t n = 0; n < count; ++n)
            std::memcpy(in + n, first + n * step, sizeof(T)); // one move, where = makes two
    } else if (first != in) {
        std::copy_n(first, count, in);
    }
    std::fill(in + count, in + d_size, gr_complex());
}

// The rest of the block leaves its rounding on outputs that should be exactly 0. A whole window of
// one value has it at two samples that are half a window apart.
template <class T>
void fast_convolution<T>::clear_constant_stretches(const T* window, size_t samples, T* out) const
{
    const size_t half = d_length / 2, step = d_decimation;
    for (size_t probe = 0; probe + half < samples;) {
        size_t start = probe, end = probe + 1;
        if (window[probe] == window[probe + half]) {
            while (start > 0 && window[start - 1] == window[probe])
                --start;
            while (end < samples && window[end] == window[probe])
                ++end;
            for (size_t n = (start + step - 1) / step; n * step + d_length <= end; ++n)
                out[n] = 0;
        }
        probe = (end + half - 1) / half * half;
    }
}

template class fast_convolution<float>;
template class fast_convolution<gr_complex>;

} // namespace gr::differentiator::kernel
#endif
