// SPDX-License-Identifier: GPL-3.0-or-later
// Reads a LoRa symbol from its frequency. A symbol has `chips` chips, and two samples for each.
#pragma once

#include "kernels/fm/discriminator.h"

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::differentiator::kernel {

// The samples of a symbol, from the spectrum that `straighten_symbol` gives.
void oversample_symbol(const gr_complex* spectrum, gr_complex gain, gr_complex* samples,
                       size_t chips);

// The discriminator's output for that symbol, moved `lag` samples earlier to undo its delay. A
// symbol is periodic, so its own ends give the filter its history and its future.
void discriminate_symbol(discriminator& filter, const gr_complex* spectrum, int lag, float* track,
                         size_t chips);

struct sawtooth_reading {
    std::int64_t symbol;
    float coherence; // from 0 to 1, how steady the tone is that this symbol leaves
};

// From a symbol's frequency, in cycles per sample.
sawtooth_reading read_sawtooth(const float* track, size_t chips);

} // namespace gr::differentiator::kernel
