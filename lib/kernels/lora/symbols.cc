// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lora/symbols.h"

#include "kernels/denormals.h"
#include "kernels/fft/fft_rows.h"
#include "kernels/lora/oscillator.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

namespace gr::differentiator::kernel {
namespace {

using sample = std::complex<float>;

// Correlates with the sawtooth, which comes down to a running sum that peaks at the step.
size_t find_step(const float* track, size_t chips)
{
    // A click of noise is a whole turn in one or two samples; no chirp is that fast.
    const auto limited = [&](size_t n) { return std::min(std::max(track[n], -0.25f), 0.25f); };
    float mean = 0;
#pragma omp simd reduction(+ : mean)
    for (size_t n = 0; n < 2 * chips; ++n)
        mean += limited(n) / chips;
    float sum = 0, highest = -HUGE_VALF;
    size_t step = 0;
    for (size_t n = 0; n < chips; ++n) {
        sum += limited(2 * n) + limited(2 * n + 1) - mean;
        if (sum > highest)
            highest = sum, step = n;
    }
    return chips - 1 - step;
}

// What a symbol's sawtooth leaves of the track is a tone, and clicks that are whole turns. Back on
// the unit circle the clicks vanish.
void leave_tone(const float* track, size_t chips, size_t symbol, sample* tone)
{
    constexpr int steps = 1024;
    static const auto circle = [] {
        std::array<sample, steps> points;
        oscillate(1, 1.0 / steps, points.data(), steps);
        return points;
    }();
    const double rise = 0.5 / chips;
    double turns = 0;
    for (size_t n = 0; n < chips; ++n) {
        // Over a chip's two samples. The one on the step is halfway down it, at zero.
        const int chip = (n + symbol) & (chips - 1);
        const double sawtooth = chip ? (2 * chip + 0.5) * rise - 0.5 : rise / 2 - 0.25;
        turns += track[2 * n] + track[2 * n + 1] - sawtooth;
        tone[n] = circle[static_cast<std::int64_t>(turns * steps) & (steps - 1)];
    }
}

} // namespace

// A symbol is periodic, so its spectrum can filter it and shift it by part of a sample.
void straighten_symbols(const sample* rows, const double* carriers, const double* fractions,
                        sample* spectra, sample* samples, size_t count, size_t chips)
{
    const flush_denormals scope;
    const size_t row = 2 * chips, half = chips / 2;
    volk::vector<sample> turned(row), wide(row);
    for (size_t k = 0; k < count; ++k) {
        oscillate(1, -carriers[k] / row, turned.data(), row);
        volk_32fc_x2_multiply_32fc(turned.data(), turned.data(), rows + k * row, row);
        fft_rows(turned.data(), wide.data(), 1, row, false);

        sample* spectrum = spectra + k * chips;
        const sample lowest(std::polar(1.0 / row, -M_PI / 2 * fractions[k]));
        oscillate(lowest, fractions[k] / row, turned.data(), chips);
        volk_32fc_x2_multiply_32fc(spectrum, wide.data(), &turned[half], half);
        volk_32fc_x2_multiply_32fc(spectrum + half, &wide[row - half], turned.data(), half);
    }
    fft_rows(spectra, samples, count, chips, true);
}

// Averaging lifts the tone out of the noise, and the derivative of its phase is how many bins the
// guess is short by. Each round leaves a slower tone, which can be averaged for longer.
sawtooth_reading read_sawtooth(const float* track, size_t chips)
{
    const auto is_sane = [](float cycles) { return std::abs(cycles) < 1e6f; };
    if (std::count_if(track, track + 2 * chips, is_sane) < std::ptrdiff_t(2 * chips))
        return {0, 0};
    const size_t guess = find_step(track, chips);
    std::vector<sample> tone(chips);
    leave_tone(track, chips, guess, tone.data());

    double correction = 0;
    sample total;
    for (size_t points = chips; points > 4;) {
        for (int halvings = points > 32 ? 2 : 3; halvings > 0; --halvings) {
            points /= 2;
            for (size_t n = 0; n < points; ++n)
                tone[n] = tone[2 * n] + tone[2 * n + 1];
        }
        sample turn, *steadying = &tone[points];
        volk_32fc_x2_conjugate_dot_prod_32fc(&turn, &tone[1], tone.data(), points - 1);
        const double cycles = std::arg(turn) / (2 * M_PI);
        correction += cycles * points;
        oscillate(1, -cycles, steadying, points);
        volk_32fc_x2_multiply_32fc(tone.data(), tone.data(), steadying, points);
        total = std::accumulate(tone.data(), steadying, sample());
    }
    const std::int64_t symbol = (guess + std::llround(correction)) & (chips - 1);
    return {symbol, float(std::abs(total) / chips * std::pow(std::cos(M_PI * correction), 2))};
}

void weigh_bits(const float* magnitudes, const std::int64_t* symbols, size_t bits, int reach,
                float* evidence)
{
    std::vector<float> best(size_t(1) << bits);
    for (int aside = -reach; aside <= reach; ++aside)
        for (size_t label = 0; label < best.size(); ++label)
            best[label] = std::max(best[label], magnitudes[symbols[label] + aside]);
    for (size_t half = best.size() / 2; half > 0; half /= 2) {
        float clear = 0, set = 0, *low = best.data();
        const float* high = low + half;
#pragma omp simd reduction(max : clear, set)
        for (size_t n = 0; n < half; ++n) {
            const float without = low[n], with = high[n];
            clear = clear > without ? clear : without;
            set = set > with ? set : with;
            low[n] = without > with ? without : with;
        }
        *evidence++ = set - clear;
    }
}

} // namespace gr::differentiator::kernel
