// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/follower.h"

namespace gr::differentiator::kernel::fsk {
namespace {

// In symbols. A window has known ones, then those of this step, and then some to look ahead.
constexpr size_t context = acquisition::length - 1, lookahead = 8;
constexpr size_t shortest_step = 16, longest_step = 128;
constexpr double largest_timing_error = 0.12; // rms, at the end of a step
constexpr int most_rounds = 3;

constexpr double gap = 8;          // missing symbols that end a strong signal
constexpr double nats_in_gap = 14; // the evidence of absence that ends a weak one
constexpr double faintest = 50;    // a signal that fades to this SNR is still present
constexpr double ringing = 0.05;   // power after the last symbol, against that before
constexpr double rise = 6;         // in power, which may be another transmitter
constexpr size_t rise_length = 6;  // symbols
constexpr double plain_end = 20;   // signal to noise at which the last symbol is certain
constexpr size_t doubtful_end = 4; // symbols
constexpr double strong = 100;     // above this Es/N0, the settings need no refinement
constexpr size_t enough_to_judge = 20, long_run = 24;
constexpr double locked = 16; // symbols over which the phase holds
// A window is a misfit if its residual is `misfit` times both the worst so far and the noise that
// the envelope shows. Less will do after a run, since a bare carrier keeps no clock.
constexpr double misfit = 4, misfit_after_run = 2, least_misfit = 0.02;

bool leaves_too_much(const demodulator& demodulator, const window& where, const quality& fit)
{
    return fit.noise >
           std::max(misfit * demodulator.noise_by_envelope(where), least_misfit) * fit.signal;
}

} // namespace

acquisition acquisition::reversed() const
{
    acquisition back{{decided.rbegin(), decided.rend()}, settings.moved(length - 1), fit};
    back.settings.reverse();
    return back;
}

follower::follower(const acquisition& start, int direction, const link& link, bool only_measures)
    : d_direction(direction),
      d_sps(link.sps),
      d_noise_bandwidth(link.noise_bandwidth),
      d_only_measures(only_measures),
      d_latest(start.decided),
      d_tracker(start.settings.moved(1)),
      d_signal(start.fit.signal),
      d_noise(start.fit.noise),
      d_recent_power(d_signal + d_noise),
      d_worst_fit(d_noise / d_signal)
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
    // A clock that seems exact may be wrong, so a step is no longer than the signal so far.
    return std::min({count, most, std::max(d_trusted, 2 * shortest_step)});
}

size_t follower::worth_keeping() const
{
    const double doubt = doubtful_end * std::max(2 * d_noise / d_signal, 1.0);
    return std::min<double>(d_present + (d_signal > plain_end * d_noise ? 0 : doubt), d_count);
}

int64_t follower::reach(size_t most) const
{
    return std::ceil(
        (time_of(1.05 * (next_count(most) + lookahead + demodulator::weighing_margin)) + 8) *
        d_sps);
}

void follower::step(demodulator& demodulator, const stream& input, size_t most)
{
    const state before = d_state;
    if (before == state::misfit)
        d_state = state::following;
    const bool had_ended = before == state::ended;
    size_t count = had_ended ? next_count(most) : watch_power(input, next_count(most));
    const size_t measured = had_ended ? count : std::max(d_present, d_count) - d_count;
    window where{d_latest, context / 2, context + measured, d_direction};
    where.known.resize(context + count + lookahead + 2, unknown);
    demodulated latest = demodulate(demodulator, input, where);

    // A long run may have been a bare carrier, so what follows it gets a window of its own.
    const size_t resumes_at = end_of_long_run(latest.decided, count);
    if (d_state == state::following && resumes_at > 2 * doubtful_end && resumes_at < count &&
        !latest.carrier_from) {
        count = resumes_at - doubtful_end;
        where.last = std::min(where.last, context + count);
        latest = demodulate(demodulator, input, where);
        end_after(count, state::following);
    }
    const bool follows_run = resumes_at <= 2 * doubtful_end && resumes_at < count;
    // A steady tone that needs a jump in the settings is not part of this signal.
    if (latest.has_jumped && changes_in(latest.decided, where.first, where.last) == 0)
        latest.carrier_from = where.first;
    // The settings after a jump do not fit the symbols before it, so shorter steps find its place.
    if (d_state == state::following && latest.has_jumped && count > shortest_step && !follows_run) {
        end_after(0, state::following);
        return step(demodulator, input, count / 2);
    }
    where.last = latest.carrier_from.value_or(where.last);
    const size_t judged = where.last - where.first;
    // Freely chosen symbols fit even noise a little, but cannot make its phase coherent.
    const bool is_locked = latest.fit.coherence >= locked;
    const double by_choice = demodulator.signal().choice(judged);
    const bool fits = judged > 0 && latest.fit.evidence > (is_locked ? 0.7 : 1) * by_choice;
    if (d_state == state::risen && (latest.has_jumped || !fits))
        return end_after(0, state::ended);
    if (d_state == state::risen)
        d_state = state::following;

    if (!had_ended && latest.carrier_from) {
        count = std::clamp(where.last + doubtful_end, context + 1, context + count) - context;
        end_after(count, state::ended);
    } else if (d_state == state::following && judged >= enough_to_judge && !fits) {
        d_state = state::ended, d_end_time = time_of(0);
    } else if (d_state == state::following && before != state::misfit && judged >= context) {
        // A word alone is too short to say how well its transmitter fits the model.
        const bool is_poor = d_count > 0 && is_misfit(demodulator, where, latest, follows_run);
        if (follows_run ? is_poor || latest.has_jumped : is_poor && count <= context)
            return end_after(0, state::misfit);
        if (is_poor) { // ever shorter steps find where the misfit starts
            end_after(0, state::following);
            return step(demodulator, input, count / 2);
        }
    }
    if (fits && is_plausible(demodulator.signal(), latest.updated.mean())) {
        d_tracker = latest.updated;
        d_evidence += is_locked ? latest.fit.evidence - by_choice : 0;
        if (!had_ended)
            add_to_summary(latest, std::max(where.last, context) - context);
    }
    const bool is_coherent = latest.fit.coherence >= 2 || judged < enough_to_judge;
    d_trusted = is_coherent ? d_count + count : 0;
    advance(latest,
            d_only_measures ? std::vector<soft_bits>(where.count())
                            : demodulator.weigh(input, where, d_tracker.mean(), latest, d_noise),
            count);
}

// With four levels, the tracker can lock one level off and still fit roughly. If the residual is
// far above the noise, try again from the slicer's eye and keep the better fit.
demodulated follower::demodulate(demodulator& demodulator, const stream& input,
                                 const window& where) const
{
    const link& signal = demodulator.signal();
    const settings now = d_tracker.mean();
    const demodulated usual = demodulator.run(input, where, d_tracker, now, most_rounds);
    if (signal.levels == 2 || usual.carrier_from || !leaves_too_much(demodulator, where, usual.fit))
        return usual;
    demodulator.sample(input, where, now);
    const slicer::eye eye = demodulator.discriminate(where).find_eye();
    const tracker fresh(now[timing], now[carrier] + eye.centre, signal.deviation);
    const demodulated again = demodulator.run(input, where, fresh, fresh.mean(), 2 * most_rounds);
    const bool is_better =
        2 * again.fit.noise < usual.fit.noise && is_plausible(signal, again.updated.mean());
    return is_better ? again : usual;
}

// The index of the step's first symbol that ends a long run, or `count` if none does.
size_t follower::end_of_long_run(const symbols& decided, size_t count) const
{
    for (size_t k = 0, run = d_run; k < count; ++k) {
        const bool is_change = decided[context + 1 + k] != decided[context + k];
        if (is_change && run >= long_run)
            return k;
        run = is_change ? 0 : run + 1;
    }
    return count;
}

bool follower::is_misfit(const demodulator& demodulator, const window& where,
                         const demodulated& latest, bool follows_run) const
{
    const double ratio = follows_run ? misfit_after_run : misfit;
    return !is_plausible(demodulator.signal(), latest.updated.mean()) ||
           (latest.fit.noise > ratio * d_worst_fit * latest.fit.signal &&
            leaves_too_much(demodulator, where, latest.fit));
}

void follower::end_after(size_t count, state reason)
{
    d_state = reason, d_present = std::min(d_present, d_count + count), d_end_time = time_of(count);
}

void follower::advance(const demodulated& latest, const std::vector<soft_bits>& soft, size_t count)
{
    const double first = time_of(0), period = time_of(1) - first;
    const bool was_in_run = d_run >= context;
    for (size_t k = 0; k < count; ++k) {
        const int8_t* value = &latest.decided[context + 1 + k];
        found.push_back({*value, first + k * period, soft[context + k]});
        d_run = value[0] == value[-1] ? d_run + 1 : 0;
    }
    std::copy_n(&latest.decided[count], acquisition::length, d_latest.begin());
    d_tracker = d_tracker.moved(count);
    d_count += count;
    if (!was_in_run && d_run >= context)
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
    // A symbol's log-likelihood ratio is a straight line in its power.
    const double ratio = std::clamp(1 + d_signal / d_noise, 1.1, faintest), share = 1 - 1 / ratio;
    const double slope = d_noise_bandwidth * share / d_noise * gap / nats_in_gap;
    const double threshold = d_noise * std::log(ratio) / share;
    for (size_t k = 0; k < count; ++k) {
        const double power = powers[k];
        const auto is_risen = [&](double each) { return each > rise * d_recent_power; };
        if (std::all_of(&powers[k], &powers[k] + rise_length, is_risen)) {
            if (k > 0)
                return k;
            d_state = state::risen, d_recent_power = power;
        }
        const double score = slope * (power - threshold);
        d_shortfall = std::max(d_shortfall - (score > -1 ? std::min(score, 1.0) : -1), 0.0);
        if (d_shortfall == 0 && power > ringing * d_recent_power)
            d_present = d_count + k + 1, d_end_time = first + (k + 1) * period;
        if (d_shortfall >= gap) {
            d_state = state::ended;
            return k + 1;
        }
        d_recent_power += (power - d_recent_power) / 8;
    }
    return count;
}

// A steady tone fits any settings, so the means are weighted by the changes of tone.
void follower::add_to_summary(const demodulated& latest, size_t count)
{
    const quality& fit = latest.fit;
    const size_t changes = changes_in(latest.decided, context, context + count);
    const double share = count / double(count + shortest_step);
    d_signal += share * (fit.signal - d_signal), d_noise += share * (fit.noise - d_noise);
    d_worst_fit = std::max(d_worst_fit, fit.noise / fit.signal);
    d_sums.signal += changes * fit.signal, d_sums.noise += changes * fit.noise;
    d_sums.carrier += changes * d_tracker.mean()[carrier];
    d_summed += changes;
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

refinement refine_on_later_symbols(const acquisition& start, demodulator& demodulator,
                                   const stream& input, size_t most)
{
    const link& signal = demodulator.signal();
    if (start.fit.signal * signal.noise_bandwidth > strong * start.fit.noise)
        return {start.settings, 0};
    follower ahead(start, 1, signal, true);
    while (!ahead.has_ended() && ahead.count() < most)
        ahead.step(demodulator, input, most - ahead.count());
    return {ahead.settings_at_start(), ahead.evidence()};
}

} // namespace gr::differentiator::kernel::fsk
