// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lora/sawtooth.h"

#include "kernels/complex_product.h"
#include "kernels/denormals.h"
#include "kernels/fft/fft_rows.h"
#include "kernels/tuning/oscillator.h"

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

// The running sums are of whole numbers, which add several times as fast as floats do in series.
constexpr int turn_bits = 20;
constexpr float one_turn = 1 << turn_bits;
constexpr float most_cycles = 500; // in a sample: two of them then fit 32 bits

// Correlates with the sawtooth, which comes down to a running sum that peaks at the step.
size_t find_step(const float* track, size_t chips, std::int32_t* scratch)
{
    // A click of noise is a whole turn in one or two samples; no chirp is that fast.
    const auto limited = [&](size_t n) { return std::min(std::max(track[n], -0.25f), 0.25f); };
    std::int64_t total = 0;
    for (size_t n = 0; n < chips; ++n)
        total += scratch[n] = one_turn * (limited(2 * n) + limited(2 * n + 1));
    const std::int64_t mean = total / std::int64_t(chips);
    std::int64_t sum = 0, highest = INT64_MIN;
    size_t step = 0;
    for (size_t n = 0; n < chips; ++n) {
        sum += scratch[n] - mean;
        step = sum > highest ? n : step;
        highest = std::max(sum, highest);
    }
    return chips - 1 - step;
}

// What a symbol's sawtooth leaves of the track is a tone, and clicks that are whole turns. Back on
// the unit circle the clicks vanish.
void leave_tone(const float* track, int chips, int symbol, std::int32_t* scratch, sample* tone)
{
    constexpr int step_bits = 10, steps = 1 << step_bits;
    static const auto circle = [] {
        std::array<sample, steps> points;
        oscillate(1, 1.0 / steps, points.data(), steps);
        return points;
    }();
    const float rise = 0.5f / chips;
    for (int n = 0; n < chips; ++n) {
        // Over a chip's two samples. The one on the step is halfway down it, at zero.
        const int chip = (n + symbol) & (chips - 1);
        const float sawtooth = chip ? (2 * chip + 0.5f) * rise - 0.5f : rise / 2 - 0.25f;
        scratch[n] = one_turn * (track[2 * n] + track[2 * n + 1] - sawtooth);
    }
    std::uint32_t phase = 0;
    for (int n = 0; n < chips; ++n)
        tone[n] = circle[(phase += scratch[n]) >> (turn_bits - step_bits) & (steps - 1)];
}

// The amplitude dips at the step, and there an I/Q discriminator's output does not add up to the
// phase. This joins the phase up over the point that has the step.
void bridge_step(sample* tone, size_t points, size_t step)
{
    if (step == 0 || step + 1 == points)
        return;
    const sample back = std::polar(1.0f, std::arg(tone[step - 1] * std::conj(tone[step + 1])));
    for (size_t n = step + 1; n < points; ++n)
        tone[n] *= back;
    tone[step] = (tone[step - 1] + tone[step + 1]) / 2.0f;
}

} // namespace

void oversample_symbol(const sample* spectrum, sample gain, sample* samples, size_t chips)
{
    thread_local volk::vector<sample> wide;
    wide.assign(2 * chips, 0);
    for (size_t n = 0, half = chips / 2; n < half; ++n)
        wide[n] = times(spectrum[n], gain), wide[3 * half + n] = times(spectrum[half + n], gain);
    fft_rows(wide.data(), samples, 1, wide.size(), true);
}

void discriminate_symbol(discriminator& filter, const sample* spectrum, int lag, float* track,
                         size_t chips)
{
    const flush_denormals scope;
    const size_t row = 2 * chips;
    thread_local volk::vector<sample> samples, window;
    samples.resize(row), window.resize(row + filter.length() - 1);
    oversample_symbol(spectrum, 1, samples.data(), chips);
    size_t from = (lag - filter.length() + 1) & (row - 1);
    for (size_t done = 0; done < window.size(); done += row - from, from = 0)
        std::copy_n(&samples[from], std::min(row - from, window.size() - done), &window[done]);
    filter.run(window.data(), track, row, 1);
}

// Averaging lifts the tone out of the noise, and the derivative of its phase is how many bins the
// guess is short by. Each round leaves a slower tone, which can be averaged for longer.
sawtooth_reading read_sawtooth(const float* track, size_t chips)
{
    int sane = 0;
    for (size_t n = 0; n < 2 * chips; ++n)
        sane += std::abs(track[n]) < most_cycles;
    if (size_t(sane) < 2 * chips)
        return {0, 0};
    thread_local std::vector<std::int32_t> scratch;
    thread_local volk::vector<sample> tone;
    scratch.resize(chips), tone.resize(chips);
    const size_t guess = find_step(track, chips, scratch.data());
    leave_tone(track, chips, guess, scratch.data(), tone.data());

    double correction = 0;
    sample total;
    for (size_t points = chips; points > 4;) {
        if (points <= 16)
            bridge_step(tone.data(), points, (chips - 1 - guess) * points / chips);
        for (int halvings = 0; halvings < 2 && points > 4; ++halvings) {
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

} // namespace gr::differentiator::kernel
