// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lora/chirp_fit.h"

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::differentiator::kernel {

// Takes the carrier, in bins, out of a symbol's samples, two for each chip, and advances them by a
// fraction of one. What is inside the bandwidth comes as a spectrum in FFT order, and as one sample
// for each chip.
void straighten_symbol(const std::complex<float>* row, double carrier, double fraction,
                       std::complex<float>* spectrum, std::complex<float>* samples, size_t chips);

// Multiplies one sample for each chip by the down-chirp, and gives the magnitudes of their FFT.
void dechirp_symbol(const std::complex<float>* samples, float* magnitudes, size_t chips);

// The part of a stream that is in memory. Before `first`, the stream counts as zeros.
struct held_samples {
    const std::complex<float>* data;
    std::int64_t first, end;
};

// Cuts a frame into symbols that are on time and on frequency, where its `chirp_fit` says they are.
// Time is in symbols from the first down-chirp, and positions are in samples of the stream.
class symbol_tracker
{
public:
    using sample = std::complex<float>;

    // Both are right at the symbol's middle.
    struct place {
        double start, carrier;
    };

    symbol_tracker(const chirp_fit& fit, double start) : d_fit(fit), d_start(start) {}

    chirp_fit& fit() { return d_fit; }
    size_t chips() const { return d_fit.chips(); }

    double position(double time) const;
    place place_of(double time) const;

    // Whether the symbol's last sample has come.
    bool can_cut(const held_samples& stream, double time) const;
    void cut(const held_samples& stream, double time, sample* spectrum, sample* samples) const;

    // Cuts and dechirps symbols from `time` on, and says how many: it stops where the samples do.
    // If it `learns`, each symbol's highest bin corrects the fit.
    size_t follow(const held_samples& stream, double time, size_t count, bool learns,
                  sample* spectra, float* magnitudes, place* places);

private:
    chirp_fit d_fit;
    double d_start;
};

} // namespace gr::differentiator::kernel
