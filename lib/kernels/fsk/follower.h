// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fsk/demodulator.h"

#include <deque>
#include <optional>
#include <utility>

namespace gr::differentiator::kernel::fsk {

// A place at which a signal is known.
struct foothold {
    static constexpr size_t length = 9;

    symbols decided;
    tracker settings; // at the first of those
    quality fit;

    foothold reversed() const;
};

// Demodulates on from a foothold, a window at a time, and sees where the signal ends.
class follower
{
public:
    follower(const foothold& start, int direction, size_t sps);

    // The input that a step needs, up to here.
    int64_t reach(size_t most) const;
    // Adds at most so many symbols.
    void step(demodulator& demodulator, const stream& input, size_t most);

    struct symbol {
        int8_t value;
        double time;
    };
    std::deque<symbol> found; // the caller may take from the front

    size_t count() const { return d_count; }
    // How many of all the symbols so far are the signal's, for certain.
    size_t present() const { return d_present; }
    // Those, and a few more if the signal is too weak to tell its end exactly.
    size_t worth_keeping() const;
    bool has_ended() const { return d_has_ended; }
    // Where the next signal may start.
    double end_time() const { return d_end_time; }

    // At the first symbol of the foothold.
    tracker settings_at_start() const;

    // Means since the last call.
    struct summary {
        double signal = 0, noise = 0, carrier = 0, deviation = 0, clock = 0;
    };
    summary take_summary();

private:
    double time_of(double symbols_on) const;
    size_t next_count(size_t most) const;
    size_t watch_power(const stream& input, size_t count);
    void add_to_summary(const quality& fit, size_t count);

    int d_direction;
    size_t d_sps;
    symbols d_latest;
    tracker d_tracker; // at the second of those
    double d_signal, d_noise, d_recent_power;
    size_t d_count = 0, d_present = 0, d_summed = 0;
    double d_shortfall = 0, d_end_time;
    bool d_has_ended = false, d_has_risen = false, d_is_coherent = true, d_is_in_run = false;
    summary d_sums;
};

// A weak signal's settings are known better after some more of it. Follows it for at most so many
// symbols, and gives the settings at the foothold again.
tracker with_hindsight(const foothold& start, demodulator& demodulator, const stream& input,
                       size_t most);
constexpr size_t longest_hindsight = 192;

} // namespace gr::differentiator::kernel::fsk
