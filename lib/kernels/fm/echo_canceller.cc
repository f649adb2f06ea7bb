// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/echo_canceller.h"

#include "kernels/fm/envelope.h"

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

constexpr size_t steps_in_a_frame = 3, late_taps_per_early_tap = 7;

// In frames, and in envelope ripple. Tuned on the table of conditions in benchmarks/conditions.py.
constexpr size_t trial_frames = 16, longest_trial_frames = 100;
constexpr size_t frames_between_trials = 500, frames_after_no_gain = 2500;
constexpr float least_echo_ripple = 4e-6; // that of an echo 50 dB down
constexpr float growth_for_a_trial = 2;   // since the last one, which found nothing
constexpr float gross_ripple = 0.02; // more than this is noise or a neighbour, which it cannot undo
constexpr float ripple_memory = 50;

// As ratios of the equalised frames' faults to the plain ones'. The gaps are hysteresis.
constexpr float switches_in = 0.5, switches_out = 0.8, still_learning = 0.8, has_diverged = 1.5;
constexpr float guard_in = 0.9;

// In the guard bands, a whole click has a power of up to 80.
constexpr float click_power = 10, click_over_plain = 10;

// A programme's pause shows the channel at one frequency alone, so there is nothing to learn.
constexpr float pause_coherence = 0.92;

// It is near 1 for a carrier that hardly moves in frequency.
float coherence(const gr_complex* x, size_t count, size_t lag)
{
    return std::abs(correlation(x + lag, count - lag, lag)) / energy(x + lag, count - lag);
}

} // namespace

echo_canceller::echo_canceller(const filter_bank& bank, size_t taps, size_t frame, size_t window,
                               size_t lag, const std::vector<double>& guards)
    : d_bank(bank),
      d_equaliser(taps, taps / late_taps_per_early_tap, std::ceil(1.0 * frame / steps_in_a_frame)),
      d_guard(guards, frame),
      d_frame(frame),
      d_lag(lag),
      d_equalised(window)
{
}

const gr_complex* echo_canceller::run(const gr_complex* window)
{
    if (d_state != state::idle)
        train(window);
    if (!is_equalising())
        return window;
    d_equaliser.run(window - past(), d_equalised.data(), d_equalised.size());
    return d_equalised.data();
}

// A trial costs as much as equalising does, so a signal with no echo gets few.
void echo_canceller::observe(float ripple, size_t filter)
{
    d_filter = filter;
    const bool gained = d_equalised_faults.ripple < still_learning * d_plain.ripple;
    if (++d_frames_in_state % (gained ? frames_between_trials : frames_after_no_gain) == 0)
        d_ripple_at_last_trial = 0;
    const float least = std::max(least_echo_ripple, growth_for_a_trial * d_ripple_at_last_trial);
    if (d_state == state::idle && ripple > least)
        d_state = state::on_trial, d_frames_in_state = 1;
}

void echo_canceller::restart_trial()
{
    if (d_state == state::on_trial)
        d_equaliser.reset(), d_frames_in_state = 0;
}

// It learns through the chosen filter, or it would lock to a stronger neighbour.
void echo_canceller::train(const gr_complex* window)
{
    const gr_complex* start = window + d_equalised.size() - 2 * d_bank.reach() - d_frame - past();
    d_bank.load(start, d_frame + d_equaliser.length() - 1);
    const gr_complex* filtered = d_bank.through(d_filter);
    const bool is_pause = coherence(filtered, d_frame, d_lag / 2) > pause_coherence;
    d_frames_in_state -= is_pause;
    if (is_pause && !is_equalising())
        return;
    if (is_pause)
        d_equaliser.run(filtered, d_equalised.data(), d_frame);
    else
        d_equaliser.adapt(filtered, d_equalised.data(), d_frame);
    const auto faults_of = [&](const gr_complex* frame) {
        return faults{envelope_ripple(frame, d_frame, d_lag), d_guard.power(frame)};
    };
    const faults plain = faults_of(filtered + past()), equalised = faults_of(d_equalised.data());
    // Stale taps can steady the envelope, and yet turn the phase right round.
    const float least = std::min(click_power, click_over_plain * d_plain.guard_power);
    const bool clicks =
        !(equalised.guard_power < std::max(least, click_over_plain * plain.guard_power));
    if (!std::isfinite(plain.ripple + equalised.ripple) || (clicks && is_equalising()))
        give_up();
    else if (!is_pause)
        judge(plain, equalised);
}

// Shutting out a neighbour steadies the envelope too, but distorts the phase. So the guard bands
// must be no worse either.
void echo_canceller::judge(const faults& plain, const faults& equalised)
{
    // Taps that notched another signal out of a quiet passage cut into the next syllable.
    if (equalised.ripple > has_diverged * std::max(plain.ripple, d_plain.ripple))
        d_equaliser.reset();
    const float memory =
        is_equalising() ? ripple_memory : std::min(d_frames_in_state, trial_frames / 2);
    const auto average = [memory](faults& mean, const faults& latest) {
        mean.ripple += (latest.ripple - mean.ripple) / memory;
        mean.guard_power += (latest.guard_power - mean.guard_power) / memory;
    };
    average(d_plain, plain);
    average(d_equalised_faults, equalised);
    const float ripple = d_equalised_faults.ripple, ratio = ripple / d_plain.ripple;
    const float guard_ratio = d_equalised_faults.guard_power / d_plain.guard_power;
    if (is_equalising()) {
        if (ratio > switches_out || ripple > 2 * gross_ripple)
            give_up();
    } else if (d_frames_in_state >= trial_frames) {
        if (ratio < switches_in && guard_ratio < guard_in && ripple < gross_ripple)
            d_state = state::equalising;
        else if (ratio > still_learning || d_frames_in_state > longest_trial_frames)
            give_up();
    }
}

void echo_canceller::give_up()
{
    d_equaliser.reset();
    d_state = state::idle;
    d_frames_in_state = 1;
    d_ripple_at_last_trial = d_plain.ripple;
}

} // namespace gr::differentiator::kernel
