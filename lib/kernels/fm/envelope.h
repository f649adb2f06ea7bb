// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::differentiator::kernel {

// The envelope's variance against its square. FM has none of its own, so this measures what was
// added or cut off: noise N on a carrier C gives N / 2C. It is taken from changes over about `lag`
// samples, which fading is too slow to show in. Silence gives NaN.
float envelope_ripple(const gr_complex* samples, size_t count, size_t lag);

// The mean power and a bound on the highest: of the samples, and of their errors against `weight`
// x[n - 1] + conj(`weight`) x[n + 1]. The errors start a sample early, so it reads two before.
struct block_summary {
    float power = 0, error = 0, most = 0, most_error = 0;
};
block_summary summarise(const gr_complex* samples, size_t count, gr_complex weight);

// The sum of each sample times the conjugate of the one `lag` before, which it reads too.
gr_complex correlation(const gr_complex* samples, size_t count, size_t lag);

inline float energy(const gr_complex* samples, size_t count)
{
    return correlation(samples, count, 0).real();
}

} // namespace gr::differentiator::kernel
