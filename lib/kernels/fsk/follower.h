// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/demodulator.h"

#include <deque>
#include <optional>
#include <utility>

namespace gr::differentiator::kernel::fsk {

// A few decided symbols and their settings, from which demodulation can start.
struct acquisition {
    static constexpr size_t length = 9;

    symbols decided;
    tracker settings; // at the first of those
    quality fit;

    acquisition reversed() const;
};

// Demodulates on from an acquisition, a window at a time, and sees where the signal ends.
class follower
{
public:
    // With `only_measures`, it gives rough symbols and no soft bits.
    follower(const acquisition& start, int direction, const link& link, bool only_measures = false);

    // The end of the input that the next step reads, in samples.
    int64_t reach(size_t most) const;
    // Adds at most so many symbols.
    void step(demodulator& demodulator, const stream& input, size_t most);

    struct symbol {
        int8_t value;
        double time;
        soft_bits soft;
    };
    std::deque<symbol> found; // the caller may take from the front

    size_t count() const { return d_count; }
    // How many of the symbols so far surely belong to the signal.
    size_t present() const { return d_present; }
    // As `present`, plus a few symbols if the signal is too weak to show its exact end.
    size_t worth_keeping() const;
    bool has_ended() const { return d_state == state::misfit || d_state == state::ended; }
    // Where the next signal may start.
    double end_time() const { return d_end_time; }

    // In nats, over what freely chosen symbols fit in noise. Only coherent windows count.
    double evidence() const { return d_evidence; }

    // At the first symbol of the acquisition.
    tracker settings_at_start() const;

    // Means since the last call.
    struct summary {
        double signal = 0, noise = 0, carrier = 0, deviation = 0, clock = 0;
    };
    summary take_summary();

private:
    enum class state {
        following,
        risen,  // the power has risen: the next window shows if another transmitter started
        misfit, // the settings no longer explain the signal, so a search would do better
        ended,  // in noise, in a bare carrier, or under another signal
    };
    // A caller that knows the packet's length may keep stepping after the end. After a misfit, the
    // follower then carries on with its last settings.

    double time_of(double symbols_on) const;
    size_t next_count(size_t most) const;
    size_t watch_power(const stream& input, size_t count);
    demodulated demodulate(demodulator& demodulator, const stream& input,
                           const window& where) const;
    size_t end_of_long_run(const symbols& decided, size_t count) const;
    bool is_misfit(const demodulator& demodulator, const window& where, const demodulated& latest,
                   bool follows_run) const;
    void end_after(size_t count, state reason);
    void advance(const demodulated& latest, const std::vector<soft_bits>& soft, size_t count);
    void add_to_summary(const demodulated& latest, size_t count);

    int d_direction;
    size_t d_sps;
    double d_noise_bandwidth;
    bool d_only_measures;
    state d_state = state::following;
    symbols d_latest;
    tracker d_tracker; // at the second of those
    double d_signal, d_noise, d_recent_power;
    double d_worst_fit;   // the most noise against the signal, so far
    size_t d_run = 0;     // symbols since the last change of tone
    size_t d_trusted = 0; // symbols that a step may span
    size_t d_count = 0, d_present = 0, d_summed = 0;
    double d_evidence = 0, d_shortfall = 0, d_end_time;
    summary d_sums;
};

// Refines a weak signal's settings: follows it for at most `most` symbols, and refers the result
// back to the acquisition.
struct refinement {
    tracker settings;
    double evidence;
};
refinement refine_on_later_symbols(const acquisition& start, demodulator& demodulator,
                                   const stream& input, size_t most);
constexpr size_t longest_refinement = 192;

} // namespace gr::differentiator::kernel::fsk
