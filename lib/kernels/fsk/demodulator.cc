// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/demodulator.h"

#include "kernels/fsk/bits.h"
#include "kernels/fsk/tilt.h"
#include "kernels/tuning/oscillator.h"

#include <numeric>

namespace gr::differentiator::kernel::fsk {
namespace {

// The sequence detector's memories, in the order they are tried. The search stops once the phase is
// coherent over `coherence` symbols.
struct attempt {
    float memory;
    double coherence;
};
constexpr attempt attempts[] = {{0.85, 8}, {0.6, 4}, {0, 2}};

constexpr double free_of_clicks = 1.0 / 16; // the most noise power, over the signal's
constexpr double sure_margin =
    1.1;                       // against that noise's root: five sigmas of a symbol's frequency
constexpr double misfit = 2.5; // a residual this far over the noise marks a poor fit
constexpr double contradiction = 25;
constexpr double strong = 30; // Es/N0 at which two tones can be told apart with no phase

// A bare carrier is declared when it fits several spans in a row better than the symbols do. The
// evidence is in nats: the most that one span adds, and the total that is needed.
constexpr size_t carrier_span = 4; // symbols
constexpr double carrier_in_span = 4, carrier_in_all = 14;
// Off the centre, its frequency is measured, which lets it fit noise better by half this price.
constexpr double price_of_frequency = 1;

constexpr double weak = 20;        // Es/N0 under which soft bits decide better than a sequence
constexpr double surest = 100;     // Es/N0: no real transmitter fits the model better
constexpr size_t level_reach = 12; // symbols on each side, over which the level is measured
constexpr double wander = 0.25;    // of the phase in radians squared, at a coherence of 1
constexpr float overruled = 1e-3;  // the size of a soft bit that the decision contradicts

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

size_t changes_in(const symbols& decided, size_t first, size_t last)
{
    return std::inner_product(&decided[first + 1], &decided[last + 1], &decided[first], 0,
                              std::plus<>(), std::not_equal_to<>());
}

demodulator::demodulator(link link, interpolator between_samples, bool gives_soft_bits)
    : d_link(std::move(link)),
      d_interpolator(std::move(between_samples)),
      d_gives_soft_bits(gives_soft_bits),
      d_waveforms(d_link),
      d_detector(d_link),
      d_forward_backward(d_link),
      d_residual(d_link),
      d_meter(d_link)
{
}

demodulated demodulator::run(const stream& input, const window& where, const tracker& prior,
                             const settings& start, int most_rounds)
{
    bool has_jumped = false;
    for (settings at = start;;) {
        sample(input, where, at);
        demodulated found = decide(where, prior);
        found.carrier_from = find_carrier(where, found);
        if (found.carrier_from) {
            window before = where;
            before.last = *found.carrier_from;
            if (before.last > before.first)
                found.fit = judge(before, found.decided), measure(before, found);
            found.has_jumped |= has_jumped;
            return found;
        }
        measure(where, found);
        has_jumped = found.has_jumped;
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
    // Settings that were tracked through noise may point outside the input.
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
    if (d_link.may_tilt)
        remove_tilt(d_samples, 2 * M_PI * d_link.deviation / sps);
    d_waveforms.set(d_at = at);
}

slicer demodulator::discriminate(const window& where) const
{
    return {d_link, d_samples.data(), where.count()};
}

// From the second and fourth moments (Pauluzzi and Beaulieu, "A comparison of SNR estimation
// techniques for the AWGN channel", 2000).
double demodulator::noise_by_envelope(const window& where) const
{
    const complex* samples = &d_samples[where.first * d_link.sps];
    const size_t count = (where.last - where.first) * d_link.sps;
    float sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t n = 0; n < count; ++n)
        sum += power_of(samples[n]), squares += power_of(samples[n]) * power_of(samples[n]);
    const double kurtosis = count * squares / (sum * sum);
    return 1 / std::sqrt(std::max(2 - kurtosis, 1e-6)) - 1;
}

// A real transmitter may not fit the model, so the slicer's confident decisions are final.
symbols demodulator::sure_symbols(const window& where) const
{
    const double noise = d_link.levels == 2 ? noise_by_envelope(where) : 1;
    if (!(noise < free_of_clicks))
        return where.known;
    const double margin = std::max(d_at[deviation] / 2, sure_margin * std::sqrt(noise));
    return discriminate(where).slice_beyond(margin, where.known);
}

// Tries sequence detectors with ever shorter phase memory, then the slicer, and keeps the best fit.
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

// The squared sum of a span's samples, once their own mean frequency is taken out.
float demodulator::power_as_tone(const complex* samples) const
{
    const size_t length = carrier_span * d_link.sps, lag = d_link.unwrapped_lag();
    const complex turn = correlation_of(samples + lag, samples, length - lag);
    const complex step = std::polar(1.0f, -std::arg(turn) / lag);
    complex sum;
    for (size_t n = length; n-- > 0;)
        sum = times(sum, step) + samples[n];
    return power_of(sum);
}

// Page's cumulative sum test. The samples have the centre at 0 Hz, and the residual is the latest.
std::optional<size_t> demodulator::find_carrier(const window& where, const demodulated& found) const
{
    const size_t length = carrier_span * d_link.sps;
    const double to_nats =
        d_link.noise_bandwidth * d_power / (found.fit.noise * length * d_link.sps);
    const complex* explained = d_residual.sums(length).data();
    double evidence = 0;
    for (size_t k = where.first, from = k; k + carrier_span <= where.last; k += carrier_span) {
        const complex* samples = &d_samples[k * d_link.sps];
        const float as_symbols = power_of(*explained++);
        const double at_centre =
            to_nats * (power_of(std::reduce(samples, samples + length)) - as_symbols);
        double elsewhere = to_nats * (power_as_tone(samples) - as_symbols) - price_of_frequency;
        if (changes_in(found.decided, k, k + carrier_span) == 0) // a run is a tone too
            elsewhere = std::min(elsewhere, 0.0);
        evidence += std::min(std::max(at_centre, elsewhere), carrier_in_span);
        if (!(evidence > 0))
            evidence = 0, from = k + carrier_span;
        if (evidence > carrier_in_all)
            return from;
    }
    return std::nullopt;
}

bool demodulator::leaves_more_than_noise(const window& where, const quality& fit) const
{
    const double noise = noise_by_envelope(where);
    return noise < free_of_clicks &&
           fit.noise > std::max(misfit * noise, free_of_clicks) * fit.signal;
}

// The phase gives the more exact timing, but only if the transmitter fits the model. Where a strong
// signal shows that it does not, the slicer's timing is used.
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

// The level is measured around each symbol. The phase is allowed to move faster in a fade.
auto demodulator::channels(const window& where, double coherence, double noise) const
    -> std::vector<forward_backward::channel>
{
    const size_t sps = d_link.sps, count = where.count();
    std::vector<double> energies(count + 1);
    for (size_t k = 0; k < count; ++k)
        energies[k + 1] = energies[k] + energy_of(&d_samples[k * sps], sps) / sps;
    noise = d_power > 0 ? noise / d_power : 1;
    const double steadiness = std::pow(std::max(coherence, 1.0), 2);
    std::vector<forward_backward::channel> all(count);
    for (size_t k = 0; k < count; ++k) {
        const size_t from = k - std::min(k, level_reach), to = std::min(k + level_reach + 1, count);
        const double power = (energies[to] - energies[from]) / (to - from);
        const double signal = std::max({power - noise, noise / 20, 1e-9});
        const double density = std::max(noise / d_link.noise_bandwidth, signal / surest);
        all[k] = {float(2 * std::sqrt(signal) / density / sps),
                  float(wander / steadiness * std::max((1 - noise) / signal, 1.0)),
                  float(1 / steadiness / steadiness)};
    }
    return all;
}

std::vector<soft_bits> demodulator::weigh(const stream& input, const window& where, settings at,
                                          demodulated& found, double noise)
{
    const bool revises = found.fit.signal * d_link.noise_bandwidth < weak * found.fit.noise &&
                         found.fit.coherence >= 4;
    if (!revises && !d_gives_soft_bits)
        return std::vector<soft_bits>(where.count());
    const window wider{symbols(where.known.size() + 2 * weighing_margin, unknown), 0, 0,
                       where.direction};
    at[timing] -= weighing_margin * (1 + at[clock]);
    sample(input, wider, at);
    const auto all = channels(wider, found.fit.coherence, noise);
    d_detector.correlate(d_samples.data(), wider.count(), d_waveforms);
    d_forward_backward.forward(d_detector.correlations(), all, wider.known, d_waveforms);
    std::vector<soft_bits> soft = d_forward_backward.backward(all);
    soft = {soft.begin() + weighing_margin, soft.end() - weighing_margin};
    for (size_t k = 0; k < soft.size(); ++k) {
        int8_t& symbol = found.decided[k + 1];
        if (revises)
            symbol = symbol_of(soft[k][0] > 0, soft[k][1] > 0, d_link.levels);
        for (size_t bit = 0; bit < d_link.levels / 2; ++bit) {
            const float sign = bit_of(symbol, bit, d_link.levels) ? 1 : -1;
            soft[k][bit] = sign * std::max(sign * soft[k][bit], overruled);
        }
    }
    return soft;
}

double demodulator::log_chance(const window& where, const quality& fit)
{
    const auto all = channels(where, fit.coherence, fit.noise);
    d_detector.correlate(d_samples.data(), where.count(), d_waveforms);
    const auto likelihood = [&](const symbols& known) {
        return d_forward_backward.forward(d_detector.correlations(), all, known, d_waveforms);
    };
    return likelihood(where.known) - likelihood(symbols(where.known.size(), unknown));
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
