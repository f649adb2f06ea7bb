// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::differentiator::kernel {

struct placed_chirp {
    double start;        // in samples
    double carrier;      // in bins
    std::int64_t symbol; // negative for a down-chirp
    size_t length;       // in samples: a symbol's, or less
};

// Subtracts known chirps from samples at twice the bandwidth.
//
// Each chirp has a complex gain of its own, so nothing is assumed of the transmitter's phase. The
// channel's response across the band is a cubic in frequency. That is taken from the neighbouring
// chirps, so that the fit takes little of any other signal with it.
class chirp_canceller
{
public:
    using sample = std::complex<float>;

    // `chirp` is symbol 0.
    chirp_canceller(const sample* chirp, size_t length);

    size_t row() const { return d_row; }

    // It leaves out any chirp that is not wholly inside the samples.
    void run(sample* samples, size_t count, const std::vector<placed_chirp>& chirps);

private:
    using response = std::array<sample, 4>; // the weights of the first Legendre polynomials

    size_t shift_of(const placed_chirp& chirp) const;
    const float* frequencies(const placed_chirp& chirp) const;
    void make_replica(const placed_chirp& chirp, sample* replica) const;
    response measure(const sample* samples, const placed_chirp& chirp, const sample* replica) const;
    void subtract(sample* samples, const placed_chirp& chirp, sample* replica,
                  const response& shape) const;

    size_t d_row;
    // Twice over, so that a symbol is a slice. The frequency is -1 and 1 at the band's edges.
    volk::vector<sample> d_up, d_down;
    std::vector<float> d_rising, d_falling;
    volk::vector<sample> d_replicas; // of a chirp and its later neighbours
};

} // namespace gr::differentiator::kernel
