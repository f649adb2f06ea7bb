// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/follower.h"

namespace gr::differentiator::kernel::fsk {
namespace {

// In symbols. A window has known ones, then those of this step, and then some to look ahead.
constexpr size_t context = foothold::length - 1, lookahead = 8;
constexpr size_t shortest_step = 16, longest_step = 128;
constexpr double largest_timing_error = 0.12; // rms, at the end of a step
constexpr int most_rounds = 3;

constexpr double gap = 8;          // symbols without the signal, which end it
constexpr double faintest = 4;     // power that still counts as the signal, against the noise
constexpr double ringing = 0.05;   // power after the last symbol, against that before
constexpr double rise = 6;         // in power, which may be another transmitter
constexpr size_t rise_length = 6;  // symbols
constexpr double plain_end = 20;   // signal to noise at which the last symbol is certain
constexpr size_t doubtful_end = 4; // symbols
constexpr double strong = 100;     // Es/N0 that needs no hindsight
constexpr size_t enough_to_judge = 20;

} // namespace

foothold foothold::reversed() const
{
    foothold back{{decided.rbegin(), decided.rend()}, settings.moved(length - 1), fit};
    back.settings.reverse();
    return back;
}

follower::follower(const foothold& start, int direction, size_t sps)
    : d_direction(direction),
      d_sps(sps),
      d_latest(start.decided),
      d_tracker(start.settings.moved(1)),
      d_signal(start.fit.signal),
      d_noise(start.fit.noise),
      d_recent_power(d_signal + d_noise)
{
    d_end_time = time_of(0);
}

double follower::time_of(double symbols_on) const
{
    const settings at = d_tracker.mean();
    return at[timing] + (context + symbols_on) * (1 + at[clock]);
}

size_t follower::next_count(size_t most) const
{
    size_t count = longest_step;
    while (count > shortest_step &&
           d_tracker.timing_variance(context + count) > std::pow(largest_timing_error, 2))
        count /= 2;
    // A clock that seems exact may still be wrong, so no step goes beyond what has been seen so
    // far.
    return std::min({count, most, std::max(d_is_coherent ? d_count : 0, 2 * shortest_step)});
}

size_t follower::worth_keeping() const
{
    return std::min(d_present + (d_signal > plain_end * d_noise ? 0 : doubtful_end), d_count);
}

int64_t follower::reach(size_t most) const
{
    return std::ceil((time_of(1.05 * (next_count(most) + lookahead)) + 8) * d_sps);
}

void follower::step(demodulator& demodulator, const stream& input, size_t most)
{
    const bool had_ended = d_has_ended;
    const size_t count = had_ended ? next_count(most) : watch_power(input, next_count(most));
    const size_t measured = had_ended ? count : std::max(d_present, d_count) - d_count;
    window where{d_latest, context / 2, context + measured, d_direction};
    where.known.resize(context + count + lookahead + 2, unknown);
    demodulated latest = demodulator.run(input, where, d_tracker, d_tracker.mean(), most_rounds);

    const bool can_judge = where.last - where.first >= enough_to_judge;
    const bool fits = latest.fit.evidence > demodulator.signal().choice(where.last - where.first);
    if (std::exchange(d_has_risen, false) && (latest.has_jumped || !fits)) {
        d_has_ended = true, d_present = std::min(d_present, d_count), d_end_time = time_of(0);
        return;
    }
    if (!d_has_ended && can_judge && !fits)
        d_has_ended = true, d_end_time = time_of(0);
    if (fits) {
        d_tracker = latest.updated;
        if (!had_ended)
            add_to_summary(latest.fit, measured);
    }
    d_is_coherent = latest.fit.coherence >= 2 || !can_judge;
    const double first = time_of(0), period = time_of(1) - first;
    for (size_t k = 0; k < count; ++k)
        found.push_back({latest.decided[foothold::length + k], first + k * period});
    std::copy_n(&latest.decided[count], foothold::length, d_latest.begin());
    d_tracker = d_tracker.moved(count);
    d_count += count;
    const bool is_in_run = std::equal(d_latest.begin() + 1, d_latest.end(), d_latest.begin());
    if (!std::exchange(d_is_in_run, is_in_run) && is_in_run)
        d_tracker.favour_exact_clock();
}

// Page's cumulative sum test on each symbol's power. Returns how many symbols to take: fewer if
// the signal ends among them, or a stronger one may start.
size_t follower::watch_power(const stream& input, size_t count)
{
    const double first = time_of(0), period = time_of(1) - first;
    std::vector<float> powers(count + rise_length);
    for (size_t k = 0; k < powers.size(); ++k) {
        const int64_t start = (d_direction * (first + k * period) - 0.5) * d_sps + 1;
        if (input.has(start, start + d_sps))
            powers[k] = energy_of(input.at(start), d_sps) / d_sps;
    }
    const double span = std::min(std::sqrt(1 + d_signal / d_noise), faintest);
    const double threshold = span * d_noise;
    for (size_t k = 0; k < count; ++k) {
        const double power = powers[k];
        const auto is_risen = [&](double each) { return each > rise * d_recent_power; };
        if (std::all_of(&powers[k], &powers[k] + rise_length, is_risen)) {
            if (k > 0)
                return k;
            d_has_risen = true, d_recent_power = power;
        }
        const double score =
            power > span * threshold ? 1 : std::log(power / threshold) / std::log(span);
        d_shortfall = std::max(d_shortfall - (score > -1 ? score : -1), 0.0);
        if (d_shortfall == 0 && power > ringing * d_recent_power)
            d_present = d_count + k + 1, d_end_time = first + (k + 1) * period;
        if (d_shortfall >= gap) {
            d_has_ended = true;
            return k + 1;
        }
        d_recent_power += (power - d_recent_power) / 8;
    }
    return count;
}

void follower::add_to_summary(const quality& fit, size_t count)
{
    const double share = count / double(count + shortest_step);
    d_signal += share * (fit.signal - d_signal), d_noise += share * (fit.noise - d_noise);
    d_sums.signal += count * fit.signal, d_sums.noise += count * fit.noise;
    d_sums.carrier += count * d_tracker.mean()[carrier];
    d_summed += count;
}

follower::summary follower::take_summary()
{
    const settings& now = d_tracker.mean();
    summary means{d_signal, d_noise, now[carrier], now[deviation], now[clock]};
    if (d_summed > 0) {
        means.signal = d_sums.signal / d_summed, means.noise = d_sums.noise / d_summed;
        means.carrier = d_sums.carrier / d_summed;
    }
    d_sums = {}, d_summed = 0;
    return means;
}

tracker follower::settings_at_start() const { return d_tracker.moved(-1.0 - d_count); }

tracker with_hindsight(const foothold& start, demodulator& demodulator, const stream& input,
                       size_t most)
{
    const link& signal = demodulator.signal();
    if (start.fit.signal * signal.noise_bandwidth > strong * start.fit.noise)
        return start.settings;
    follower ahead(start, 1, signal.sps);
    while (!ahead.has_ended() && ahead.count() < most)
        ahead.step(demodulator, input, most - ahead.count());
    return ahead.settings_at_start();
}

} // namespace gr::differentiator::kernel::fsk
