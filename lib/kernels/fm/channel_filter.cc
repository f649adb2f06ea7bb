// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/channel_filter.h"

#include "kernels/denormals.h"
#include "kernels/fm/envelope.h"

#include <algorithm>

namespace gr::differentiator::kernel {

channel_filter::channel_filter(const filter_bank& bank, const fm_signal& signal, size_t frame,
                               size_t lag, size_t echo_taps, const std::vector<double>& guards)
    : d_frame(frame),
      d_step(bank.decimation() * frame),
      d_lag(lag),
      d_tail(frame / 4),
      d_selector(bank, signal, frame + d_tail.size()),
      d_before(bank.reach() + bank.decimation() * d_selector.lead()),
      d_window(d_before + bank.decimation() * (frame + d_tail.size()) + bank.reach())
{
    if (echo_taps > 0) {
        d_echoes.emplace(bank, echo_taps, frame, d_window, lag, guards);
        d_before += d_echoes->past(), d_window += d_echoes->past() + d_echoes->future();
    }
    d_input.resize(d_before);
    for (const band& each : bank.bands())
        d_highest = std::max(d_highest, each.high);
}

size_t channel_filter::frames_ended_by(size_t count) const
{
    return (std::max(d_input.size() + count + d_step, d_window) - d_window) / d_step;
}

void channel_filter::expect_spike(double frequency, bool subtracts)
{
    if (std::abs(frequency) < d_highest)
        d_spike.emplace(frequency, subtracts, d_window, d_before, d_step, d_frame, d_tail.size());
    else
        d_spike.reset();
}

// Only the frames that start in the last call's samples need a copy of these.
void channel_filter::run(const gr_complex* in, size_t count, gr_complex* out, reading* readings)
{
    const flush_denormals scope;
    const size_t frames = frames_ended_by(count), held = d_input.size();
    d_input.insert(d_input.end(), in, in + std::min(count, d_window));
    for (size_t k = 0, first = 0; k < frames; ++k, first += d_step)
        readings[k] =
            finish_frame(first < held ? &d_input[first] : in + first - held, out + k * d_frame);
    if (const size_t used = frames * d_step; used < held)
        d_input.erase(d_input.begin(), d_input.begin() + used);
    else
        d_input.assign(in + used - held, in + count);
}

auto channel_filter::finish_frame(const gr_complex* input, gr_complex* out) -> reading
{
    if (d_spike)
        d_spike->next_frame();
    choose_filter(input);
    if (d_spike) {
        const gr_complex* filtered = d_selector.through_the_best_filter();
        if (!d_spike->learn(filtered) || d_spike->moves_during(filtered))
            choose_filter(input);
        if (d_echoes && d_spike->is_fading())
            d_echoes->restart_trial();
    }
    const gr_complex* frame = d_selector.through_the_best_filter();

    const size_t fade = d_tail.size();
    const float per_sample = 1.0f / fade;
    for (int n = 0; n < int(fade); ++n)
        out[n] = d_tail[n] + (frame[n] - d_tail[n]) * ((n + 0.5f) * per_sample);
    std::copy(frame + fade, frame + d_frame, out + fade);
    std::copy_n(frame + d_frame, fade, d_tail.begin());

    const float ripple = envelope_ripple(frame, d_frame + fade, d_lag);
    if (d_echoes)
        d_echoes->observe(ripple, d_selector.chosen());
    return {d_selector.chosen(), ripple, d_selector.carrier(), d_spike && d_spike->is_alone()};
}

void channel_filter::choose_filter(const gr_complex* input)
{
    if (d_spike)
        input = d_spike->remove(input);
    d_selector.select(d_echoes ? d_echoes->run(input + d_echoes->past()) : input);
}

} // namespace gr::differentiator::kernel
