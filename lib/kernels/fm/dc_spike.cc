// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/dc_spike.h"

#include "kernels/complex_product.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

constexpr double fit_memory = 80, test_memory = 50, frames_to_fade = 10; // in frames
// As ratios of unsteadiness.
constexpr double switches_in = 0.8, has_changed = 5;

constexpr double rounding = 1e-7;    // in unsteadiness
constexpr double least_spread = 0.1; // of the power: an arc of about a radian

// Three sigmas of a frame's mean and of its power, for a spike as strong as the noise.
constexpr double most_move = 0.45, most_power_ratio = 1.6;
constexpr size_t frames_to_disprove = 15;

std::complex<double> phasor(double turns) { return std::polar(1.0, 2 * M_PI * turns); }

// A far centre would make any signal look steady, so the power may not count for more than it is.
double unsteadiness(const circle_moments& frame, std::complex<double> centre)
{
    return rounding + frame.power_variance(centre) /
                          (frame.power(centre) * std::min(frame.power(centre), frame.power()));
}

// Half of the spread of noise shows in the envelope, and none of that of modulation.
bool is_unmodulated(const circle_moments& frame)
{
    const double of_noise = frame.spread() * (2 * frame.power() - frame.spread());
    return 2.5 * unsteadiness(frame, 0) > of_noise / std::pow(frame.power(), 2);
}

} // namespace

dc_spike::dc_spike(double frequency, bool subtracts, size_t window, size_t first, size_t step,
                   size_t frame, size_t tail)
    : d_subtracts(subtracts),
      d_turns_in_a_step(frequency * step),
      d_frame(frame),
      d_samples(window),
      d_centred(frame)
{
    for (size_t n = 0; n < window; ++n)
        d_tone.emplace_back(phasor(frequency * n));
    for (size_t n = 0; n < frame + tail; ++n)
        d_tone_in_frame.push_back(d_tone[first + n * step / frame]);
}

void dc_spike::next_frame()
{
    d_turns = std::fmod(d_turns + d_turns_in_a_step, 1);
    d_is_alone = d_is_moving = false;
}

const gr_complex* dc_spike::remove(const gr_complex* window)
{
    if (d_share == 0 || d_is_moving)
        return window;
    const gr_complex spike(d_share * d_fit.centre() * phasor(d_turns));
    for (size_t n = 0; n < d_samples.size(); ++n)
        d_samples[n] = window[n] - times(d_tone[n], spike);
    return d_samples.data();
}

// Of those samples, with the spike put back.
circle_moments dc_spike::measure(const gr_complex* frame, size_t first, size_t count)
{
    gr_complex* centred = d_centred.data();
    const gr_complex back(phasor(-d_turns));
    volk_32fc_x2_multiply_conjugate_32fc(centred, frame + first, &d_tone_in_frame[first], count);
    for (size_t n = 0; n < count; ++n)
        centred[n] = times(centred[n], back);
    circle_moments moments(centred, count);
    moments.move_by(d_share * d_fit.centre());
    return moments;
}

// They lie on a good circle, but about another centre. A fade must not count: its samples gather at
// the old centre. Nor must a pause: its short arc fits any circle.
bool dc_spike::has_moved(const circle_moments& samples) const
{
    const auto centre = d_fit.centre(), own = samples.fit().centre();
    const auto in_line = centre * std::fmax(std::real(own / centre), 0); // an arc's own is no guide
    const double least = std::fmin(unsteadiness(samples, own), unsteadiness(samples, 0));
    return 2 * samples.power(centre) > samples.power() &&
           samples.spread() > least_spread * samples.power(in_line) &&
           unsteadiness(samples, centre) > has_changed * std::max(least, d_with);
}

bool dc_spike::moves_during(const gr_complex* frame)
{
    if (d_share == 0)
        return false;
    const size_t length = d_tone_in_frame.size(), count = (length - d_frame) / 2;
    const circle_moments end = measure(frame, length - count, count);
    return d_is_moving = has_moved(end) && 2 * end.power() < measure(frame, 0, count).power();
}

bool dc_spike::learn(const gr_complex* frame)
{
    const circle_moments moments = measure(frame, 0, d_frame);
    if (d_frames++ == 0 || !(moments.power() > 0)) // the filters are still filling, or silence
        return true;
    check_if_alone(moments);
    return !d_subtracts || fit(moments);
}

// Each frame tests the centre that those before it gave. A bare carrier is a centre too, but it
// would leave only noise.
bool dc_spike::fit(const circle_moments& frame)
{
    const circle_fit own = frame.fit();
    const double with = unsteadiness(frame, d_fit.centre());
    const double weight = 1 / std::max(frame.power(), frame.power(d_fit.centre()));
    if (d_share > 0 && has_moved(frame)) {
        d_fit = {};
        if (unsteadiness(frame, own.centre()) < has_changed * d_with)
            d_fit.blend(own, weight, 1 / fit_memory);
        else
            d_with = d_without, d_helps = false;
        return false;
    }
    d_with += (std::fmin(with, 1) - d_with) / test_memory;
    d_without += (std::fmin(unsteadiness(frame, 0), 1) - d_without) / test_memory;
    d_helps = d_with < (d_helps ? 1 : switches_in) * d_without;
    d_share = std::clamp(d_share + (d_helps ? 1.0 : -1.0) / frames_to_fade, 0.0, 1.0);
    const double trust = std::fmin(2 * d_with / with, 1); // impulses count less
    d_fit.blend(own, weight * trust, 1 / fit_memory);
    return true;
}

// A spike is there from the start, keeps its phase, and has no modulation. If what was there at the
// start ever turns or is modulated, it was a transmitter.
void dc_spike::check_if_alone(const circle_moments& frame)
{
    if (d_mismatches >= frames_to_disprove)
        return;
    if (d_power_at_start == 0)
        d_at_start = frame.mean(), d_power_at_start = frame.power();
    // A strong signal elsewhere can lower the radio's gain for a while, and the spike with it.
    d_most_power = std::max(d_most_power, d_power_at_start);
    if (frame.power() > most_power_ratio * d_most_power)
        return;
    const auto is_at_start = [&](auto place) {
        return std::abs(place - d_at_start) < most_move * std::abs(d_at_start);
    };
    const double ratio = frame.power() / d_power_at_start;
    d_is_alone = is_at_start(frame.mean() / std::sqrt(ratio));
    if (std::max(ratio, 1 / ratio) > most_power_ratio)
        return;
    if (!d_is_alone || !is_unmodulated(frame) || (d_helps && !is_at_start(d_fit.centre()))) {
        d_is_alone &= ++d_mismatches <= 2; // a neighbour's sidebands may stir it for a moment
    } else {
        d_mismatches -= d_mismatches > 0;
        const double memory = std::min<double>(d_frames, fit_memory);
        d_at_start += (frame.mean() - d_at_start) / memory;
        d_power_at_start += (frame.power() - d_power_at_start) / memory;
    }
}

} // namespace gr::differentiator::kernel
