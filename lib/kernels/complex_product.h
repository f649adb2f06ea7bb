// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

namespace gr::differentiator::kernel {

// std::complex's own product checks for infinities, which stops a loop from being vectorised.
template <class Real>
std::complex<Real> times(std::complex<Real> a, std::complex<Real> b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

} // namespace gr::differentiator::kernel
