// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/width_selector.h"

#include "kernels/fm/envelope.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::differentiator::kernel {
namespace {

// Tuned on the table of conditions in benchmarks/conditions.py.
//
// White noise ripples in proportion to the width, and above the FM threshold it adds no more to the
// audio for that. A power above 1 then favours the wider filter, which distorts less.
constexpr float noise_exponent = 1.5;
// A neighbour's beat is faster than the message. It is heard only through its square, until the
// ripple is about this large.
constexpr float mixing_ripple = 4e-3;
// From this ripple up, which is 11 dB of carrier to noise, more noise means more clicks.
constexpr float threshold_ripple = 0.035;
// The search goes from narrow to wide, and stops at this many times the least cost. Further on, a
// neighbour may take over, and its envelope is steady too.
constexpr float past_the_best = 2;

// While the widest filter serves, the search is made only now and then, or if the ripple grows.
constexpr size_t frames_between_searches = 32;
constexpr float most_growth = 1.5, negligible_ripple = 1e-7;

// A fade is looked for in stretches of this many lags: the shortest whose power is steady in noise.
constexpr size_t lags_in_a_moment = 16;
// The most noise gain that is allowed, against that of the channel's own width.
constexpr float most_at_threshold = 1.05;
constexpr float most_when_lost = 0.72;
constexpr float most_in_a_fade = 0.65;
constexpr float lost_ripple = 0.2; // that of noise with hardly any carrier
// A filter that is wider than the channel, and has this many times the power, has let in another.
constexpr float most_added = 2;

// In a fade, even a weak neighbour can take over, and a signal that is lost for a moment is best
// served by the least noise.
constexpr float fade_level = 0.3;   // of the usual power
constexpr float level_memory = 100; // in frames, of that usual power
constexpr float most_added_in_a_fade = 1.2;
// A level that holds, with a clean signal, is no fade: the radio's gain has changed.
constexpr float settled_change = 0.005; // of the power, in a frame
constexpr float clean_ripple = 1e-3;    // 27 dB of carrier to noise

// The signal at the tuned frequency comes first. If a narrower filter has a carrier, a wider one
// whose output is unlike it has been taken over, however steady it is.
constexpr float carrier_ripple = 0.08; // 7 dB of carrier to noise
constexpr float least_correlation = 0.7;

// An impulse adds little to a frame's ripple, but it clicks if it takes the carrier near zero.
constexpr float dip_level = 0.15;       // of the frame's power
constexpr float dipless_ripple = 0.015; // 15 dB of carrier to noise: noise alone seldom dips so

// Ripple that jumps in every filter is from one event, such as an impulse or a step in the gain.
// It says little about the widths, and the narrowest filter that fits is the least likely to click.
constexpr float jump = 3, least_before_a_jump = 1e-4;
constexpr float exponent_at_a_jump = -0.5;

bool has_dip(const gr_complex* frame, size_t count)
{
    const power_summary power = summarise_power(frame, count);
    return power.least * count < dip_level * power.sum;
}

float correlation(const gr_complex* one, const gr_complex* other, size_t count)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, one, other, count);
    return sum.real() / (std::sqrt(energy(one, count)) * std::sqrt(energy(other, count)));
}

} // namespace

width_selector::width_selector(const std::vector<std::vector<float>>& filters, size_t count,
                               size_t lag, size_t widest_when_weak)
    : d_count(count),
      d_widest_when_weak(widest_when_weak),
      d_lag(lag),
      d_best(count),
      d_trial(count)
{
    for (const std::vector<float>& taps : filters) {
        d_filters.emplace_back(taps);
        d_noise_gains.push_back(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0f));
    }
}

const gr_complex* width_selector::select(const gr_complex* window, size_t first)
{
    const gr_complex* best = window + reach();
    d_ripple = envelope_ripple(best, d_count, d_lag);
    const bool is_as_before = d_ripple < most_growth * d_searched_ripple + negligible_ripple;
    const bool may_click = d_ripple < dipless_ripple && has_dip(best, d_count);
    if (d_chosen == 0 && first == 0 && d_until_search > 0 && is_as_before && !may_click)
        --d_until_search;
    else
        best = search(window, first);
    if (const float latest = energy(best, d_count); std::isfinite(latest)) {
        const bool has_settled = std::abs(latest - d_latest_energy) < settled_change * latest;
        d_usual_energy +=
            (latest - d_usual_energy) / (has_settled && d_ripple < clean_ripple ? 1 : level_memory);
        d_latest_energy = latest;
    }
    return best;
}

const gr_complex* width_selector::search(const gr_complex* window, size_t first)
{
    // Frames overlap, so one event can show in two.
    const float unfiltered = d_ripple, before = std::min(d_searched_ripple, d_earlier_ripple);
    const gr_complex* best = least_costly(window, first, unfiltered, noise_exponent);
    if (d_ripple > jump * std::max(before, least_before_a_jump))
        best = least_costly(window, first, unfiltered, exponent_at_a_jump);
    d_until_search = frames_between_searches;
    d_earlier_ripple = std::exchange(d_searched_ripple, d_ripple);
    return best;
}

const gr_complex* width_selector::least_costly(const gr_complex* window, size_t first,
                                               float unfiltered, float exponent)
{
    const gr_complex* best = window + reach();
    d_ripple = unfiltered;
    float least = INFINITY, widest = INFINITY, narrowest_energy = 0;
    d_chosen = 0;
    for (size_t index = d_filters.size(); index-- > first;) {
        if (d_noise_gains[index] > widest)
            break;
        const gr_complex* tried = through(index, window, d_trial.data(), d_count);
        const float tried_energy = energy(tried, d_count);
        if (index + 1 == d_filters.size())
            narrowest_energy = tried_energy;
        const bool is_fade = tried_energy < fade_level * d_usual_energy;
        if (is_fade && tried_energy > most_added_in_a_fade * narrowest_energy)
            break;
        if (index < d_widest_when_weak && tried_energy > most_added * energy(best, d_count))
            break;
        if (least < INFINITY && d_ripple < carrier_ripple) {
            const bool would_click =
                d_ripple < dipless_ripple && has_dip(tried, d_count) && !has_dip(best, d_count);
            if (would_click || correlation(best, tried, d_count) < least_correlation)
                break;
        }
        const float ripple = index == 0 ? unfiltered : envelope_ripple(tried, d_count, d_lag);
        const float cost = audible_ripple(tried, ripple) / std::pow(d_noise_gains[index], exponent);
        if (cost > past_the_best * least)
            break;
        if (cost <= least) {
            least = cost;
            best = tried, d_chosen = index, d_ripple = ripple;
            widest = most_noise_gain(best);
            d_best.swap(d_trial);
        }
    }
    return best;
}

float width_selector::audible_ripple(const gr_complex* frame, float ripple) const
{
    const float slow = envelope_ripple(frame, d_count, d_lag, (d_lag + 1) / 2);
    return std::max(slow + ripple * ripple / (ripple + mixing_ripple), negligible_ripple);
}

// Near the threshold a filter should be no wider than the channel, and well below it, narrower.
// What counts is the weakest moment, since a fade can be shorter than a frame.
float width_selector::most_noise_gain(const gr_complex* frame) const
{
    const size_t moments = std::max<size_t>(d_count / (lags_in_a_moment * d_lag), 1);
    float total = 0, weakest = INFINITY;
    for (size_t k = 0; k < moments; ++k) {
        const float each = energy(frame + k * (d_count / moments), d_count / moments);
        total += each, weakest = std::min(weakest, each);
    }
    const float ripple = d_ripple * total / (moments * weakest);
    if (!(ripple > threshold_ripple))
        return INFINITY;
    if (moments * weakest < fade_level * d_usual_energy)
        return d_noise_gains[d_widest_when_weak] * most_in_a_fade;
    const float depth =
        std::min((ripple - threshold_ripple) / (lost_ripple - threshold_ripple), 1.0f);
    return d_noise_gains[d_widest_when_weak] *
           (most_at_threshold - (most_at_threshold - most_when_lost) * depth * depth);
}

float width_selector::own_ripple(const gr_complex* frame)
{
    std::vector<gr_complex> limited(d_count), filtered(d_count - 2 * reach());
    hard_limit(frame, limited.data(), d_count);
    d_filters[d_chosen].run(limited.data(), filtered.data(), filtered.size(), 1);
    return envelope_ripple(filtered.data(), filtered.size(), d_lag);
}

const gr_complex* width_selector::through(size_t index, const gr_complex* window, gr_complex* room,
                                          size_t count)
{
    if (index == 0)
        return window + reach();
    d_filters[index].run(window, room, count, 1);
    return room;
}

} // namespace gr::differentiator::kernel
