// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/error_meter.h"
#include "kernels/fsk/sequence_detector.h"
#include "kernels/fsk/slicer.h"
#include "kernels/tuning/interpolator.h"

namespace gr::differentiator::kernel::fsk {

// A run of symbols to demodulate.
struct window {
    symbols known;      // with one more on each side
    size_t first, last; // the settings are measured between these
    int direction = 1;  // -1 plays the signal backwards

    size_t count() const { return known.size() - 2; }
};

struct demodulated {
    symbols decided; // as `known`
    quality fit;
    tracker updated;
    bool has_jumped = false;
};

// Decides a window's symbols and measures the settings from them, in turn, until both are steady.
class demodulator
{
public:
    // The interpolator has as many taps on each side.
    demodulator(link link, interpolator between_samples);
    demodulator(const demodulator&) = delete;

    const link& signal() const { return d_link; }

    // Starts from `start`, which may know more than `prior` does.
    demodulated run(const stream& input, const window& where, const tracker& prior,
                    const settings& start, int most_rounds);

    // The steps of that. `sample` comes first.
    void sample(const stream& input, const window& where, const settings& at);
    slicer discriminate(const window& where) const;
    demodulated decide(const window& where, const tracker& prior);
    void measure(const window& where, demodulated& found);
    quality judge(const window& where, const symbols& decided);
    quality judge_as_carrier(const window& where);

private:
    double noise_by_envelope(const window& where) const;
    bool leaves_more_than_noise(const window& where, const quality& fit) const;
    symbols sure_symbols(const window& where) const;
    const link d_link;
    const interpolator d_interpolator;
    waveforms d_waveforms;
    sequence_detector d_detector;
    residual d_residual;
    error_meter d_meter;
    settings d_at{};
    std::vector<complex> d_samples, d_tone;
    double d_power = 0; // of the input; the samples are scaled to 1
};

} // namespace gr::differentiator::kernel::fsk
