// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/channel_filter.h"

#include "kernels/denormals.h"
#include "kernels/fm/envelope.h"

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

constexpr size_t steps_in_a_frame = 3; // of the equaliser
constexpr size_t late_taps_per_early_tap = 7;
constexpr float choices_kept = 0.99; // from one frame to the next

// In frames, and in envelope ripple. Tuned on the table of conditions in benchmarks/conditions.py.
constexpr size_t trial_frames = 16, longest_trial_frames = 100, frames_between_trials = 500;
constexpr float least_echo_ripple = 4e-6; // that of an echo 50 dB down
constexpr float over_own_ripple = 4;      // or else the filter's skirts may be the cause
constexpr float growth_for_a_trial = 2;   // since the last one, which found nothing
constexpr float gross_ripple = 0.02; // more than this is noise or a neighbour, which it cannot undo
constexpr float ripple_memory = 50;

// As ratios of the equalised frames' faults to the plain ones'. The gaps are hysteresis.
constexpr float switches_in = 0.5, switches_out = 0.8, still_learning = 0.8, has_diverged = 1.5;
constexpr float guard_in = 0.9, guard_out = 1.3;
constexpr float echo_has_gone = 20; // in a single frame

// A programme's pause shows the channel at one frequency alone, so there is nothing to learn.
constexpr float pause_coherence = 0.92;

// It is near 1 for a carrier that hardly moves in frequency.
float coherence(const gr_complex* samples, size_t count, size_t lag)
{
    gr_complex sum = 0;
    for (size_t n = lag; n < count; ++n)
        sum += samples[n] * std::conj(samples[n - lag]);
    return std::abs(sum) / energy(samples + lag, count - lag);
}

} // namespace

channel_filter::channel_filter(const std::vector<std::vector<float>>& filters, size_t frame,
                               size_t lag, size_t widest_when_weak, size_t echo_taps,
                               const std::vector<double>& guards)
    : d_frame(frame),
      d_fade(frame / 4),
      d_lag(lag),
      d_selector(filters, frame + d_fade, lag, widest_when_weak),
      d_guard(guards, frame),
      d_before(d_selector.reach() + echo_taps),
      d_equalised(frame + d_fade + 2 * d_selector.reach()),
      d_output(frame),
      d_tail(d_fade),
      d_choices(filters.size())
{
    const size_t early_taps = echo_taps / late_taps_per_early_tap;
    if (echo_taps > 0)
        d_equaliser.emplace(echo_taps, early_taps, std::ceil(1.0 * frame / steps_in_a_frame));
    d_input.resize(d_equalised.size() + echo_taps + early_taps);
    d_training.resize(frame + echo_taps + early_taps);
}

size_t channel_filter::usual_filter() const
{
    return std::max_element(d_choices.begin(), d_choices.end()) - d_choices.begin();
}

void channel_filter::limit_frames(const std::vector<size_t>& widest)
{
    for (const size_t index : widest)
        d_limits.push_back(std::min(index, d_choices.size() - 1));
}

void channel_filter::run(const gr_complex* in, gr_complex* out, size_t count)
{
    const flush_denormals scope;
    d_framer.run(in, out, count, d_input, d_output, [this] { finish_frame(); });
}

void channel_filter::finish_frame()
{
    const gr_complex* window = &d_input[d_before - d_selector.reach()];
    if (is_equalising()) {
        d_equaliser->run(d_input.data(), d_equalised.data(), d_equalised.size());
        window = d_equalised.data();
    }
    const gr_complex* frame = d_selector.select(window, d_limits.empty() ? 0 : d_limits.front());
    if (!d_limits.empty())
        d_limits.pop_front();
    std::copy_n(frame, d_frame, d_output.begin());
    for (size_t n = 0; n < d_fade; ++n)
        d_output[n] = d_tail[n] + (frame[n] - d_tail[n]) * ((n + 0.5f) / d_fade);
    std::copy_n(frame + d_frame, d_fade, d_tail.begin());

    for (float& share : d_choices)
        share *= choices_kept;
    d_choices[d_selector.chosen()] += 1;
    ++d_frames_in_state;
    if (d_equaliser && (d_state != state::idle || is_worth_a_trial(frame)))
        train(training_filter(frame));
}

// A trial costs as much as equalising does, so a signal with no echo gets few.
bool channel_filter::is_worth_a_trial(const gr_complex* frame)
{
    if (d_frames_in_state % frames_between_trials == 0)
        d_ripple_at_last_trial = 0;
    const float ripple = d_selector.ripple();
    if (!(ripple > std::max(least_echo_ripple, growth_for_a_trial * d_ripple_at_last_trial)))
        return false;
    if (ripple < over_own_ripple * d_selector.own_ripple(frame) && ripple < gross_ripple) {
        d_ripple_at_last_trial = ripple;
        return false;
    }
    d_state = state::on_trial;
    d_frames_in_state = 1;
    return true;
}

// It learns through the chosen width, or it would lock to a stronger neighbour. But if that cuts
// into the signal, it would undo the cut, and so hold the choice there. Then it takes the next.
size_t channel_filter::training_filter(const gr_complex* frame)
{
    const size_t chosen = d_selector.chosen();
    const bool is_cut =
        chosen > 0 && is_equalising() && d_selector.own_ripple(frame) > d_selector.ripple();
    return is_cut ? chosen - 1 : chosen;
}

void channel_filter::train(size_t filter)
{
    // The frame's last samples are the newest that it can learn from.
    const gr_complex* window =
        d_selector.through(filter, &d_input[d_fade], d_training.data(), d_training.size());
    if (coherence(window, d_frame, d_lag / 2) > pause_coherence) {
        --d_frames_in_state;
        return;
    }
    d_equaliser->adapt(window, d_equalised.data(), d_frame);
    const auto faults_of = [&](const gr_complex* frame) {
        return faults{envelope_ripple(frame, d_frame, d_lag), d_guard.power(frame)};
    };
    const faults plain = faults_of(window + d_equaliser->past());
    const faults equalised = faults_of(d_equalised.data());
    if (std::isfinite(plain.ripple + equalised.ripple + plain.guard_power + equalised.guard_power))
        judge(plain, equalised);
    else
        give_up();
}

// Shutting out a neighbour steadies the envelope too, but distorts the phase. So the guard bands
// must be no worse either.
void channel_filter::judge(const faults& plain, const faults& equalised)
{
    if (equalised.ripple > std::max(has_diverged * plain.ripple, gross_ripple))
        d_equaliser->reset();
    if (equalised.ripple > std::max(echo_has_gone * plain.ripple, least_echo_ripple))
        return give_up();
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
        if (ratio > switches_out || guard_ratio > guard_out || ripple > 2 * gross_ripple)
            give_up();
    } else if (d_frames_in_state >= trial_frames) {
        if (ratio < switches_in && guard_ratio < guard_in && ripple < gross_ripple)
            d_state = state::equalising;
        else if (ratio > still_learning || d_frames_in_state > longest_trial_frames)
            give_up();
    }
}

void channel_filter::give_up()
{
    d_equaliser->reset();
    d_state = state::idle;
    d_frames_in_state = 1;
    d_ripple_at_last_trial = d_plain.ripple;
}

} // namespace gr::differentiator::kernel
