// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/error_meter.h"
#include "kernels/fsk/forward_backward.h"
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
    // Where a bare carrier starts. The fit and the settings are of the symbols before it.
    std::optional<size_t> carrier_from{};
};

// Settings further than this from the link's belong to another signal.
inline bool is_plausible(const link& link, const settings& found)
{
    return found[deviation] > 0.5 * link.deviation && found[deviation] < 1.8 * link.deviation &&
           std::abs(found[clock]) < 0.03;
}

// How many of the symbols from `first` to before `last` differ from the one before.
size_t changes_in(const symbols& decided, size_t first, size_t last);

// Decides a window's symbols and measures the settings from them, in turn, until both are steady.
class demodulator
{
public:
    // The interpolator has as many taps on each side.
    demodulator(link link, interpolator between_samples, bool gives_soft_bits);
    demodulator(const demodulator&) = delete;

    const link& signal() const { return d_link; }

    bool gives_soft_bits() const { return d_gives_soft_bits; }

    // Iterates from `start`, which may be a better estimate than the mean of `prior`.
    demodulated run(const stream& input, const window& where, const tracker& prior,
                    const settings& start, int most_rounds);

    // The steps of `run`. Call `sample` first.
    void sample(const stream& input, const window& where, const settings& at);
    slicer discriminate(const window& where) const;
    demodulated decide(const window& where, const tracker& prior);
    void measure(const window& where, demodulated& found);
    quality judge(const window& where, const symbols& decided);
    quality judge_as_carrier(const window& where);
    // The noise power over the signal's. It does not depend on the symbols or the settings.
    double noise_by_envelope(const window& where) const;

    // Gives each symbol's soft bits, if they are wanted, and revises a weak signal's symbols by
    // them. Their signs always agree with the symbols. `noise` is its power.
    std::vector<soft_bits> weigh(const stream& input, const window& where, settings at,
                                 demodulated& found, double noise);
    static constexpr size_t weighing_margin = 12; // more symbols on each side, which give the phase
    // The log-probability that the known symbols of `where` were sent, given the samples from the
    // last call of `sample`.
    double log_chance(const window& where, const quality& fit);

private:
    float power_as_tone(const complex* samples) const;
    std::optional<size_t> find_carrier(const window& where, const demodulated& found) const;
    std::vector<forward_backward::channel> channels(const window& where, double coherence,
                                                    double noise) const;
    bool leaves_more_than_noise(const window& where, const quality& fit) const;
    symbols sure_symbols(const window& where) const;
    const link d_link;
    const interpolator d_interpolator;
    const bool d_gives_soft_bits;
    waveforms d_waveforms;
    sequence_detector d_detector;
    forward_backward d_forward_backward;
    residual d_residual;
    error_meter d_meter;
    settings d_at{};
    std::vector<complex> d_samples, d_tone;
    double d_power = 0; // of the input; the samples are scaled to 1
};

} // namespace gr::differentiator::kernel::fsk
