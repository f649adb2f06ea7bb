// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/demodulator.h"

#include "kernels/tuning/oscillator.h"

namespace gr::differentiator::kernel::fsk {
namespace {

// Each memory is the last to be tried if the phase is found to hold for so many symbols.
struct attempt {
    float memory;
    double coherence;
};
constexpr attempt attempts[] = {{0.85, 8}, {0.6, 4}, {0, 2}};

constexpr double free_of_clicks = 1.0 / 16; // noise against the signal, in the channel
constexpr double sure_margin =
    1.1;                       // against that noise's root: five sigmas of a symbol's frequency
constexpr double misfit = 2.5; // what the model leaves, against the noise
constexpr double contradiction = 25;
constexpr double strong = 30; // Es/N0 at which two tones can be told apart with no phase

// Settings that move by less than these would not change a decision.
constexpr double steady_timing = 0.04, steady_frequency = 0.008;

bool is_steady(const settings& before, const settings& after, size_t count)
{
    const auto moved = [&](setting each) { return after[each] - before[each]; };
    return std::abs(moved(timing) + moved(clock) * count / 2) + std::abs(moved(clock) * count / 4) <
               steady_timing &&
           std::abs(moved(carrier)) + std::abs(moved(deviation)) <
               steady_frequency * std::max(2 * after[deviation], 1.0);
}

// By a chi-squared test on the timing and the clock.
bool contradicts(const measurement& measured, const settings& others)
{
    const matrix& m = measured.information;
    const double late = others[timing] - measured.at[timing],
                 slow = others[clock] - measured.at[clock];
    const double x = measured.score[timing] - m[timing][timing] * late - m[timing][clock] * slow;
    const double y = measured.score[clock] - m[timing][clock] * late - m[clock][clock] * slow;
    return x * x * m[clock][clock] - 2 * x * y * m[timing][clock] + y * y * m[timing][timing] >
           contradiction *
               (m[timing][timing] * m[clock][clock] - m[timing][clock] * m[timing][clock]);
}

} // namespace

demodulator::demodulator(link link, interpolator between_samples)
    : d_link(std::move(link)),
      d_interpolator(std::move(between_samples)),
      d_waveforms(d_link),
      d_detector(d_link),
      d_residual(d_link),
      d_meter(d_link)
{
}

demodulated demodulator::run(const stream& input, const window& where, const tracker& prior,
                             const settings& start, int most_rounds)
{
    for (settings at = start;;) {
        sample(input, where, at);
        demodulated found = decide(where, prior);
        measure(where, found);
        const settings better = found.updated.mean();
        if (--most_rounds == 0 || is_steady(at, better, where.count()))
            return found;
        at = better;
    }
}

void demodulator::sample(const stream& input, const window& where, const settings& at)
{
    const size_t sps = d_link.sps, count = where.count() * sps;
    const double step = 1 + at[clock], start = at[timing] * sps - step * (sps - 1) / 2;
    const double earliest = where.direction > 0 ? start : -(start + step * (count - 1));
    const int64_t whole = std::floor(earliest), taps = d_interpolator.length();
    d_samples.assign(count, 0);
    // Settings that have run off into noise may point anywhere.
    if (input.has(whole - taps, whole + step * count + taps))
        d_interpolator.run(input.floats_at(whole - (taps / 2 - 1)),
                           reinterpret_cast<float*>(d_samples.data()), count, earliest - whole,
                           step);
    if (where.direction < 0) {
        std::reverse(d_samples.begin(), d_samples.end());
        for (complex& each : d_samples)
            each = std::conj(each);
    }
    d_power = energy_of(d_samples.data(), count) / count;
    d_tone.resize(size_t(2) << std::ilogb(count - 1));
    oscillate(d_power > 0 ? 1 / std::sqrt(d_power) : 0, -at[carrier] * step / sps, d_tone.data(),
              d_tone.size());
    for (size_t n = 0; n < count; ++n)
        d_samples[n] = times(d_samples[n], d_tone[n]);
    d_waveforms.set(d_at = at);
}

slicer demodulator::discriminate(const window& where) const
{
    return {d_link, d_samples.data(), where.count()};
}

// The power's variance over its squared mean is about twice the noise over the signal.
double demodulator::noise_by_envelope(const window& where) const
{
    const complex* samples = &d_samples[where.first * d_link.sps];
    const size_t count = (where.last - where.first) * d_link.sps;
    float sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t n = 0; n < count; ++n)
        sum += power_of(samples[n]), squares += power_of(samples[n]) * power_of(samples[n]);
    return (count * squares / (sum * sum) - 1) / 2;
}

// A real transmitter may fit no model, so where the slicer is sure, nothing overrules it.
symbols demodulator::sure_symbols(const window& where) const
{
    const double noise = d_link.levels == 2 ? noise_by_envelope(where) : 1;
    if (!(noise < free_of_clicks))
        return where.known;
    const double margin = std::max(d_at[deviation] / 2, sure_margin * std::sqrt(noise));
    return discriminate(where).slice_beyond(margin, where.known);
}

// Detectors that trust the phase ever less compete, and the slicer is the last of them.
demodulated demodulator::decide(const window& where, const tracker& prior)
{
    const symbols known = sure_symbols(where);
    if (std::count(known.begin() + 1, known.end() - 1, unknown) == 0) {
        const symbols all = discriminate(where).slice(known, d_at[deviation]);
        return {all, judge(where, all), prior};
    }
    demodulated best{{}, {}, prior};
    bool best_is_latest = false;
    const auto compete = [&](symbols decided) {
        if (decided == best.decided)
            return;
        const quality fit = judge(where, decided);
        best_is_latest = best.decided.empty() || fit.evidence > best.fit.evidence;
        if (best_is_latest)
            best.decided = std::move(decided), best.fit = fit;
    };
    d_detector.correlate(d_samples.data(), where.count(), d_waveforms);
    // Four levels lie so close that a long memory would explain an error in the carrier as symbols.
    const attempt* first = std::begin(attempts) + (d_link.levels == 4);
    const bool is_coherent = std::any_of(first, std::end(attempts), [&](attempt each) {
        compete(d_detector.detect(known, d_waveforms, each.memory));
        return best.fit.coherence >= each.coherence;
    });
    if (!is_coherent)
        compete(discriminate(where).slice(where.known, d_at[deviation]));
    if (!best_is_latest)
        judge(where, best.decided); // for `measure`, which takes the latest residual
    return best;
}

bool demodulator::leaves_more_than_noise(const window& where, const quality& fit) const
{
    const double noise = noise_by_envelope(where);
    return noise < free_of_clicks &&
           fit.noise > std::max(misfit * noise, free_of_clicks) * fit.signal;
}

// The phase gives the more exact timing, but only for a transmitter that fits the model. If the
// signal is strong enough for the slicer to tell that it does not, the slicer's timing is taken.
void demodulator::measure(const window& where, demodulated& found)
{
    const auto measured_with = [&](const std::optional<measurement>& timing) {
        return d_meter.measure(d_residual, &found.decided[where.first], where.first, d_at,
                               found.updated, timing);
    };
    const auto slicers_timing = [&] {
        return discriminate(where).measure_timing(found.decided, where.first, where.last, d_at);
    };
    const bool is_binary = d_link.levels == 2;
    const bool is_misfit =
        found.updated.has_phase_jumps || (is_binary && leaves_more_than_noise(where, found.fit));
    auto measured = measured_with(is_misfit ? std::optional(slicers_timing()) : std::nullopt);
    // With wide tones, a jump in phase at each change looks just like another timing.
    const bool is_strong = found.fit.signal * d_link.noise_bandwidth > strong * found.fit.noise;
    if (is_binary && !is_misfit && is_strong && d_at[deviation] > widest_for_steps)
        if (const measurement timing = slicers_timing();
            contradicts(timing, measured.updated.mean()))
            measured = measured_with(timing), measured.updated.has_phase_jumps = true;
    found.updated = measured.updated, found.has_jumped = measured.has_jumped;
}

quality demodulator::judge(const window& where, const symbols& decided)
{
    d_residual.set(&d_samples[where.first * d_link.sps], where.last - where.first,
                   &decided[where.first], d_waveforms);
    quality fit = d_residual.judge();
    fit.signal *= d_power, fit.noise *= d_power;
    return fit;
}

quality demodulator::judge_as_carrier(const window& where)
{
    d_residual.set(&d_samples[where.first * d_link.sps], where.last - where.first);
    return d_residual.judge();
}

} // namespace gr::differentiator::kernel::fsk
