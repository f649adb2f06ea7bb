// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft/fft.h"

#include <gnuradio/gr_complex.h>

#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

// One block of overlap-save convolution. It keeps nothing between calls, so it has the delay and
// the sample count of the direct form. T is float or gr_complex.
//
// With a decimation, each phase of the input has a transform of its own, and their products are
// summed before the one inverse transform.
//
// A transform's rounding is in proportion to all that goes into it. So where the taps sum to zero,
// it is given the samples less their mean, or the steps between them, whichever loses less.
template <class T>
class fast_convolution
{
public:
    fast_convolution(const std::vector<float>& taps, size_t fft_size, size_t decimation);

    // The most outputs that one block gives.
    static size_t capacity(size_t length, size_t fft_size, size_t decimation);
    size_t capacity() const { return capacity(d_length, d_size, d_decimation); }

    // Of run(), whatever its count, in folded::cost()'s units.
    static double cost(size_t fft_size, size_t decimation);
    double cost() const { return cost(d_size, d_decimation); }

    // Returns false, with `out` untouched, if a NaN or an infinity has spoilt the whole block.
    bool run(const T* window, T* out, size_t count, float gain);

private:
    struct filter {
        volk::vector<gr_complex> spectra; // one for each phase
        double norm = 0;                  // of its taps
    };

    filter transformed(std::vector<float> taps);
    const filter& remove_offset(const T* window, size_t samples, T* to) const;
    void load_phase(const T* first, size_t samples, size_t last_stretch);
    void clear_constant_stretches(const T* window, size_t samples, T* out) const;

    size_t d_length, d_size, d_decimation;
    bool d_sums_to_zero;
    fft d_fft;
    filter d_for_samples, d_for_steps;
    volk::vector<T> d_without_offset;
    volk::vector<gr_complex> d_total;
};

} // namespace gr::differentiator::kernel
