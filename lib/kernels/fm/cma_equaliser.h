// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

// The constant-modulus algorithm: an FIR filter that adapts until its output's envelope is steady,
// which for FM undoes echoes.
class cma_equaliser
{
public:
    // It has this many taps on either side of the main one. `block` samples make one step.
    cma_equaliser(size_t past, size_t future, size_t block);

    size_t length() const { return d_taps.size(); }
    size_t past() const { return d_past; }

    // It then passes the input as it is.
    void reset();

    // Each reads count + length() - 1 samples.
    void run(const gr_complex* window, gr_complex* out, size_t count);
    // Its outputs are made before the taps have learnt from them, so they are a fair test.
    void adapt(const gr_complex* window, gr_complex* out, size_t count);

private:
    struct planes { // complex numbers, laid out for vector arithmetic
        explicit planes(size_t size) : re(size), im(size) {}
        size_t size() const { return re.size(); }
        gr_complex at(size_t index) const { return {re[index], im[index]}; }
        void set(size_t index, gr_complex value)
        {
            re[index] = value.real(), im[index] = value.imag();
        }
        void drop(size_t count); // the first so many, and moves the rest up
        std::vector<float> re, im;
    };

    static void slide(const planes& input, const planes& weights, size_t terms, planes& out,
                      size_t count);

    void step(size_t count);
    float measure_errors(size_t count);
    void find_gradient(size_t count);
    float choose_direction(float ripple);
    float curvature(size_t count);

    size_t d_past, d_future, d_block;
    planes d_taps, d_velocity, d_gradient, d_direction;
    planes d_input, d_output, d_scratch, d_padded;
    // The output with a steady envelope, and its conjugate times the error. Each ends with a block.
    planes d_limited, d_errors;
};

} // namespace gr::differentiator::kernel
