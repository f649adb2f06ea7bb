// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>
#include <cstddef>

namespace gr::differentiator::kernel {

// Each round doubles what there is, so rounding errors hardly add up. `count` is a power of two.
inline void oscillate(std::complex<float> first, double cycles, std::complex<float>* out,
                      size_t count)
{
    out[0] = first;
    std::complex<double> step = std::polar(1.0, 2 * M_PI * cycles);
    for (size_t done = 1; done < count; done *= 2, step *= step) {
        const float re = step.real(), im = step.imag();
        for (size_t n = 0; n < done; ++n)
            out[done + n] = {out[n].real() * re - out[n].imag() * im,
                             out[n].real() * im + out[n].imag() * re};
    }
}

} // namespace gr::differentiator::kernel
