// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/decimator.h"
#include "kernels/fm/phase_tracker.h"

namespace gr::differentiator::kernel {

// Lowers the FM threshold: a filter as narrow as the message that follows the carrier about.
//
// It guesses the phase, takes that out of the input, which is delayed to meet it exactly, filters
// what is left, and puts the guess back. As the signal grows strong it hands over to the delayed
// input itself, bit for bit. Unlike the other kernels it keeps its own history.
//
// The guess comes from a Kalman filter on the phase (Kalman, 1960). That keeps a path for each way
// round the circle, as in per-survivor processing (Raheli, Polydoros and Tzou, 1995).
template <class Search>
class tracking_filter
{
public:
    // The band is in cycles per sample. The guess comes from one sample in `stride`, which loses
    // nothing if the channel is that much narrower than the rate.
    explicit tracking_filter(double message_band, size_t stride = 1);

    size_t delay() const { return 2 * d_frame + d_taps.size() - 1; }

    // As a ratio, inside the input's band.
    double carrier_to_noise() const;

    bool is_filtering() const { return d_share > 0; }

    // If not, it hands over to the delayed input, as for a strong signal.
    bool is_enabled = true;

    void run(const gr_complex* in, gr_complex* out, size_t count);

private:
    using tracker = phase_tracker<Search>;

    void finish_frame();
    void measure_noise(const gr_complex* frame);
    void start_tracking();
    void track(const gr_complex* frame, double power);
    void learn_message();
    void filter_frame(float old_share, double power);

    const gr_complex* delayed() const { return &d_input[d_oldest]; }

    size_t d_stride;
    double d_band;  // in cycles for each of the tracker's samples
    size_t d_frame; // samples that are worked on together
    std::vector<float> d_taps;
    decimator<float> d_step_filter;
    decimator<gr_complex> d_rest_filter;
    tracker d_tracker;

    std::vector<gr_complex> d_input; // `delay` samples from `d_oldest` on, and room for more
    size_t d_oldest = 0, d_filled = 0;

    // Each ends with the newest frame.
    std::vector<gr_complex> d_guess, d_rest;
    std::vector<float> d_steps, d_message, d_swing;

    std::vector<float> d_phases, d_lengths, d_path;
    std::vector<gr_complex> d_tracked, d_output;
    size_t d_frames = 0, d_frames_tracked = 0;
    double d_unsteadiness = 0, d_phase = 0, d_mean = 0;
    double d_lock = 1; // the share of the input's power that the guess explains
    typename tracker::autocorrelation d_lags{};
    float d_share = 0; // of the filtered signal in the output
};

} // namespace gr::differentiator::kernel
