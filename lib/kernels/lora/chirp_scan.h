// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft/power_transform.h"

#include <complex>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::differentiator::kernel {

struct chirp_hit {
    std::int64_t position; // of the window's middle
    size_t channel;
    double frequency; // there, in cycles per sample
};

// Looks for repeated chirps of one rate, at any frequency.
//
// Dechirped, a window of a preamble holds a tone, and so do the windows a whole period either side.
// So only a few windows need a transform, and only its peaks need a second look.
class chirp_scan
{
public:
    using sample = std::complex<float>;

    // The period is in samples and the rate in cycles per sample, each sample.
    chirp_scan(double period, double rate);

    // Of a window: a period, or a little less.
    size_t length() const { return d_dechirp.size(); }

    // Each channel is a ring of `ring` samples. It must hold two periods either side of each
    // window.
    std::vector<chirp_hit> run(const sample* rings, size_t channels, size_t ring,
                               const std::vector<std::int64_t>& positions) const;

private:
    void dechirp(const sample* samples, size_t ring, std::int64_t position, sample* out) const;
    bool are_twins(double one, double other) const;

    // If two more windows have the tone at this bin, where the better of the nearest starts.
    std::optional<std::int64_t> repeat_of(const sample* samples, size_t ring, std::int64_t position,
                                          size_t bin, float noise, sample* scratch) const;

    double d_period, d_sweep;
    size_t d_size;
    std::vector<sample> d_dechirp;
    power_transform d_transform;
};

} // namespace gr::differentiator::kernel
