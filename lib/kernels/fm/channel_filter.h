// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fm/cma_equaliser.h"
#include "kernels/fm/framer.h"
#include "kernels/fm/guard_meter.h"
#include "kernels/fm/width_selector.h"

#include <deque>
#include <optional>

namespace gr::differentiator::kernel {

// An FM channel filter that adapts to each frame: an equaliser where that helps, and then the best
// of several widths. Each frame fades in over the one before, so no change makes a click. A clean
// signal comes out as it went in, bit for bit. It keeps its own history.
class channel_filter
{
public:
    // With no taps for echoes, it has no equaliser. The rest is as for `width_selector` and
    // `guard_meter`.
    channel_filter(const std::vector<std::vector<float>>& filters, size_t frame, size_t lag,
                   size_t widest_when_weak, size_t echo_taps, const std::vector<double>& guards);

    size_t delay() const { return d_input.size() - d_before; }

    // The filter that it has chosen most of late.
    size_t usual_filter() const;

    bool is_equalising() const { return d_state == state::equalising; }

    // For each frame that is still to end: no filter before the one at this index may be chosen.
    void limit_frames(const std::vector<size_t>& widest);

    void run(const gr_complex* in, gr_complex* out, size_t count);

private:
    enum class state { idle, on_trial, equalising };

    struct faults {
        float ripple = 0, guard_power = 0;
    };

    void finish_frame();
    bool is_worth_a_trial(const gr_complex* frame);
    size_t training_filter(const gr_complex* frame);
    void train(size_t filter);
    void judge(const faults& plain, const faults& equalised);
    void give_up();

    size_t d_frame, d_fade, d_lag;
    width_selector d_selector;
    std::optional<cma_equaliser> d_equaliser;
    guard_meter d_guard;
    size_t d_before; // samples of the input before the frame
    std::vector<gr_complex> d_input, d_equalised, d_training, d_output, d_tail;
    framer d_framer;
    std::deque<size_t> d_limits;
    std::vector<float> d_choices; // how often each filter was chosen, of late

    state d_state = state::idle;
    size_t d_frames_in_state = 0;
    float d_ripple_at_last_trial = 0;
    faults d_plain, d_equalised_faults; // running means
};

} // namespace gr::differentiator::kernel
