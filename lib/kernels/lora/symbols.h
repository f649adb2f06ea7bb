// SPDX-License-Identifier: GPL-3.0-or-later
// The work on each LoRa symbol. A symbol has `chips` chips, and two samples for each at first.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::differentiator::kernel {

// Takes each row's carrier out, in bins, advances it by its fraction of a sample, and keeps what is
// inside the bandwidth. That comes as a spectrum in FFT order, and as one sample for each chip.
void straighten_symbols(const std::complex<float>* rows, const double* carriers,
                        const double* fractions, std::complex<float>* spectra,
                        std::complex<float>* samples, size_t count, size_t chips);

struct sawtooth_reading {
    std::int64_t symbol;
    float coherence; // from 0 to 1, how steady the tone is that this symbol leaves
};

// From a symbol's frequency, in cycles per sample.
sawtooth_reading read_sawtooth(const float* track, size_t chips);

// For each bit of a label, highest first: the strongest symbol that has it set, less the strongest
// that has it clear. `symbols` gives each label's. Its neighbours within `reach` count for it too.
void weigh_bits(const float* magnitudes, const std::int64_t* symbols, size_t bits, int reach,
                float* evidence);

} // namespace gr::differentiator::kernel
