// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/tracking_filter.h"

#include "kernels/denormals.h"
#include "kernels/fm/discriminator.h"
#include "kernels/fm/envelope.h"
#include "kernels/tuning/oscillator.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::differentiator::kernel {
namespace {

// The hand-over, in dB of carrier to noise. Tracking starts before it is needed, to settle.
constexpr double all_filtered_db = 10, none_filtered_db = 13, tracks_below_db = 15;

// In frames.
constexpr double noise_memory = 24, message_memory = 64, lock_memory = 8;
constexpr size_t spare_frames = 16; // of room, so that the input is seldom moved

// A guess that explains less than this share of the input's power has lost the carrier.
constexpr double lost_below = 0.25;

// The tracker is told to expect more than it has heard, or it loses lock at a surprise: a message
// of this modulation index, and this share of white noise. It also trusts each sample a bit less.
constexpr double least_index = 0.1, white_share = 0.015, trust = 0.7;

// A windowed sinc that is flat over the message band.
std::vector<float> low_pass(double band)
{
    const int reach = std::ceil(3 / band);
    const double cutoff = 1.2 * band;
    std::vector<float> taps(2 * reach + 1);
    double sum = 0;
    for (int n = -reach; n <= reach; ++n) {
        const double ideal = n == 0 ? 2 * cutoff : std::sin(2 * M_PI * cutoff * n) / (M_PI * n);
        sum += taps[reach + n] = ideal * std::pow(std::cos(M_PI / 2 * n / (reach + 1)), 2);
    }
    for (float& tap : taps)
        tap /= sum;
    return taps;
}

// Makes room for a frame at the end, and returns it.
template <class T>
T* shift_in(std::vector<T>& samples, size_t frame)
{
    return &*std::copy(samples.begin() + frame, samples.end(), samples.begin());
}

// The von Mises distribution's mean resultant length, within a few percent. The wrapped Gaussian
// that is most like it has the variance -2 log(length). It starts from a bound on I1(k) / I0(k) in
// Amos, "Computation of modified Bessel functions and their ratios", 1974.
float resultant_length(float concentration)
{
    constexpr float bound = 1.5;         // exact for a weak sample
    constexpr float bound_fades_at = 12; // in k^2: a fit to the ratio itself
    const float k = concentration < 1e3f ? std::max(concentration, 1e-3f) : 1e3f;
    return k / (0.5f + std::sqrt(k * k + bound * bound / (1 + k * k / bound_fades_at)));
}

} // namespace

template <class Search>
tracking_filter<Search>::tracking_filter(double message_band, size_t stride)
    : d_stride(stride),
      d_band(message_band * stride),
      d_frame(stride * std::max<size_t>(std::ceil(4 / d_band), 2 * tracker::order)),
      d_taps(low_pass(message_band)),
      d_step_filter(d_taps),
      d_rest_filter(d_taps),
      d_tracker(2 * d_frame / stride),
      d_input(delay() + spare_frames * d_frame),
      d_guess(d_frame + d_taps.size() / 2),
      d_rest(d_frame + d_taps.size() - 1),
      d_steps(d_rest.size()),
      d_message(d_frame),
      d_swing(d_frame / stride + tracker::order),
      d_phases(d_frame),
      d_lengths(d_frame / stride),
      d_path(2 * d_frame / stride),
      d_tracked(d_frame / stride),
      d_output(d_frame)
{
}

// The power of a carrier in noise has the variance N (2C + N), and its mean is C + N.
template <class Search>
double tracking_filter<Search>::carrier_to_noise() const
{
    const double carrier_share = std::sqrt(std::clamp(1 - d_unsteadiness, 0.0, 1 - 1e-9));
    return carrier_share / (1 - carrier_share);
}

template <class Search>
void tracking_filter<Search>::run(const gr_complex* in, gr_complex* out, size_t count)
{
    const flush_denormals scope;
    while (count > 0) {
        const size_t piece = std::min(count, d_frame - d_filled);
        std::copy_n(in, piece, &d_input[d_oldest + delay() - d_frame + d_filled]);
        std::copy_n(&d_output[d_filled], piece, out);
        in += piece, out += piece, count -= piece;
        if ((d_filled += piece) < d_frame)
            return;
        finish_frame();
        d_filled = 0, d_oldest += d_frame;
        if (d_oldest + delay() > d_input.size())
            std::copy(d_input.begin() + std::exchange(d_oldest, 0), d_input.end(), d_input.begin());
    }
}

template <class Search>
void tracking_filter<Search>::finish_frame()
{
    const gr_complex* frame = delayed() + delay() - d_frame;
    measure_noise(frame);
    const double ratio_db = is_enabled ? 10 * std::log10(carrier_to_noise()) : tracks_below_db;
    const float old_share = d_share;
    std::copy_n(delayed(), d_frame, d_output.begin());
    if (ratio_db < tracks_below_db || d_share > 0) {
        if (d_frames_tracked == 0 || d_lock < lost_below)
            start_tracking();
        const double power = energy(frame, d_frame) / d_frame;
        track(frame, power);
        // Data jumps in frequency, and until it has learnt that, it would only add to a short fade.
        const size_t learning = std::is_same_v<Search, thorough_search> ? message_memory : 0;
        const bool is_settled = ++d_frames_tracked * d_frame > delay() + learning * d_frame;
        const double wanted = (none_filtered_db - ratio_db) / (none_filtered_db - all_filtered_db);
        const float goal = is_settled ? std::clamp(wanted, 0.0, 1.0) : 0;
        d_share = std::clamp(goal, d_share - 0.25f, d_share + 0.25f);
        filter_frame(old_share, power);
    } else {
        d_frames_tracked = 0;
    }
}

template <class Search>
void tracking_filter<Search>::measure_noise(const gr_complex* frame)
{
    constexpr size_t lag = 4; // far enough for a channel's noise to have changed
    const double unsteadiness = 4 * envelope_ripple(frame - lag, d_frame + lag, lag);
    if (std::isfinite(unsteadiness)) {
        if (unsteadiness < d_unsteadiness / 10) // a strong carrier has come on
            d_frames = 0;
        const double memory = std::min<double>(++d_frames, noise_memory);
        d_unsteadiness += (std::min(unsteadiness, 2.0) - d_unsteadiness) / memory;
    }
}

template <class Search>
void tracking_filter<Search>::start_tracking()
{
    d_tracker = tracker(d_path.size());
    d_frames_tracked = 0, d_phase = d_mean = 0, d_lock = 1, d_lags = {};
    std::fill(d_steps.begin(), d_steps.end(), 0);
    std::fill(d_swing.begin(), d_swing.end(), 0);
}

template <class Search>
void tracking_filter<Search>::track(const gr_complex* frame, double power)
{
    const double unheard = std::exp(-(d_frames_tracked / 8.0));
    const double least = std::pow(2 * M_PI * least_index * d_band, 2) + 0.5 * unheard;
    typename tracker::autocorrelation lags;
    for (size_t k = 0; k < lags.size(); ++k) {
        const double x = 2 * M_PI * d_band * k;
        lags[k] = d_lags[k] + least * (k == 0 ? 1 : std::sin(x) / x);
    }
    lags[0] *= 1 + white_share;
    d_tracker.expect(d_mean, lags);

    const double ratio = std::clamp(carrier_to_noise(), 1.0, 30.0);
    // Samples that lie further apart share less of their noise.
    const float scale = trust * std::sqrt(d_stride) * 2 * std::sqrt(ratio * (ratio + 1) / power);
    const size_t count = d_tracked.size();
    for (size_t n = 0; n < count; ++n)
        d_tracked[n] = frame[(n + 1) * d_stride - 1];
    arguments(d_tracked.data(), d_phases.data(), count);
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        const float concentration = scale * std::sqrt(std::norm(d_tracked[n]));
        const bool is_sound = concentration < INFINITY;
        d_phases[n] = is_sound ? d_phases[n] : 0;
        d_lengths[n] = resultant_length(is_sound ? concentration : 0);
    }
    volk_32f_log2_32f(d_lengths.data(), d_lengths.data(), count);
    for (size_t n = 0; n < count; ++n)
        d_tracker.measure(d_phases[n], -2 * M_LN2 * std::min(d_lengths[n], -1e-4f));
    // The newest frame's path is still in doubt, so take the one before.
    d_tracker.best_steps(d_path.data());
    float* steps = shift_in(d_steps, d_frame);
    for (size_t k = 0; k < d_stride; ++k)
        for (size_t n = 0; n < count; ++n)
            steps[n * d_stride + k] = d_path[n] / d_stride;
    d_step_filter.run(d_steps.data(), d_message.data(), d_frame, 1);
    learn_message();
}

// The lags are those of one sequence, which starts from zeros and fades into the past. Any others
// could give an unstable predictor.
template <class Search>
void tracking_filter<Search>::learn_message()
{
    const double memory = std::min<double>(d_frames_tracked + 1, message_memory);
    const size_t count = d_tracked.size();
    d_mean += (std::reduce(d_message.begin(), d_message.end(), 0.0) / count - d_mean) / memory;
    float* swing = shift_in(d_swing, count);
    for (size_t k = 0; k < tracker::order; ++k)
        d_swing[k] *= std::sqrt(1 - 1 / message_memory);
    for (size_t n = 0; n < count; ++n)
        swing[n] = d_stride * d_message[n * d_stride] - d_mean;
    for (size_t k = 0; k < d_lags.size(); ++k) {
        double products = 0;
#pragma omp simd reduction(+ : products)
        for (size_t n = 0; n < count; ++n)
            products += double(swing[n]) * *(swing + n - k);
        d_lags[k] += (products / count - d_lags[k]) / memory;
    }
}

template <class Search>
void tracking_filter<Search>::filter_frame(float old_share, double power)
{
    const size_t reach = d_taps.size() / 2;
    gr_complex *guess = shift_in(d_guess, d_frame), *rest = shift_in(d_rest, d_frame);
    for (size_t n = 0; n < d_frame; ++n)
        d_phases[n] = d_phase += d_message[n];
    d_phase = std::remainder(d_phase, 2 * M_PI);
    phasors(d_phases.data(), guess, d_frame);
    volk_32fc_x2_multiply_conjugate_32fc(rest, delayed() + reach, guess, d_frame);
    const gr_complex sum = std::reduce(rest, rest + d_frame);
    const double lock = std::norm(sum) / (d_frame * energy(rest, d_frame));
    // Each change of path leaves the guess a little off, and in noise those errors add up.
    d_phase += std::isfinite(lock) ? std::arg(sum) / lock_memory : 0;
    d_lock += std::isfinite(lock) ? (lock - d_lock) / lock_memory : 0;
    if (old_share == 0 && d_share == 0)
        return;
    d_rest_filter.run(d_rest.data(), d_output.data(), d_frame, 1);
    // Noise in the rest can still circle the origin. A guess that is better than that is kept, by
    // taking the carrier's own size for the part in phase with it.
    if constexpr (std::is_same_v<Search, thorough_search>) {
        const double ratio = std::max(carrier_to_noise(), 1.0);
        for (gr_complex& sample : d_output)
            sample.real(std::sqrt(power * ratio / (1 + ratio)));
    }
    volk_32fc_x2_multiply_32fc(d_output.data(), d_output.data(), d_guess.data(), d_frame);
    for (size_t n = 0; std::min(old_share, d_share) < 1 && n < d_frame; ++n) {
        const float share = old_share + (d_share - old_share) * (n + 1) / d_frame;
        d_output[n] = share * d_output[n] + (1 - share) * delayed()[n];
    }
}

template class tracking_filter<quick_search>;
template class tracking_filter<thorough_search>;

} // namespace gr::differentiator::kernel
