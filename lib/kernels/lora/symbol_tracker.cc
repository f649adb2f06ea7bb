// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lora/symbol_tracker.h"

#include "kernels/denormals.h"
#include "kernels/fft/fft_rows.h"
#include "kernels/lora/evidence.h"
#include "kernels/tuning/oscillator.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {

using sample = symbol_tracker::sample;

// A symbol is periodic, so its spectrum can filter it and shift it by part of a sample.
void straighten_symbol(const sample* row, double carrier, double fraction, sample* spectrum,
                       sample* samples, size_t chips)
{
    const flush_denormals scope;
    const size_t length = 2 * chips, half = chips / 2;
    thread_local volk::vector<sample> turned, wide;
    turned.resize(length), wide.resize(length);
    oscillate(1, -carrier / length, turned.data(), length);
    volk_32fc_x2_multiply_32fc(turned.data(), turned.data(), row, length);
    fft_rows(turned.data(), wide.data(), 1, length, false);

    const sample lowest(std::polar(1.0 / length, -M_PI / 2 * fraction));
    oscillate(lowest, fraction / length, turned.data(), chips);
    volk_32fc_x2_multiply_32fc(spectrum, wide.data(), &turned[half], half);
    volk_32fc_x2_multiply_32fc(spectrum + half, &wide[length - half], turned.data(), half);
    fft_rows(spectrum, samples, 1, chips, true);
}

void dechirp_symbol(const sample* samples, float* magnitudes, size_t chips)
{
    const flush_denormals scope;
    thread_local volk::vector<sample> down_chirp, tone, spectrum;
    if (down_chirp.size() != chips) {
        down_chirp.resize(chips), tone.resize(chips), spectrum.resize(chips);
        for (size_t n = 0; n < chips; ++n)
            down_chirp[n] = std::polar(1.0, -M_PI * n * (1.0 * n / chips - 1));
    }
    volk_32fc_x2_multiply_32fc(tone.data(), samples, down_chirp.data(), chips);
    fft_rows(tone.data(), spectrum.data(), 1, chips, false);
    volk_32fc_magnitude_32f(magnitudes, spectrum.data(), chips);
}

double symbol_tracker::position(double time) const
{
    const double late = d_fit.state()[0], stretch = d_fit.state()[1];
    return d_start + 2 * (late + time * (chips() + stretch));
}

symbol_tracker::place symbol_tracker::place_of(double time) const
{
    const double middle = time + 0.5;
    return {position(middle) - chips(), d_fit.state()[2] + d_fit.state()[3] * middle};
}

bool symbol_tracker::can_cut(const held_samples& stream, double time) const
{
    return !(std::floor(place_of(time).start) + 2 * chips() > stream.end);
}

void symbol_tracker::cut(const held_samples& stream, double time, sample* spectrum,
                         sample* samples) const
{
    const auto [start, carrier] = place_of(time);
    const double whole = std::floor(start), length = 2 * chips(), missing = stream.first - whole;
    const bool has_come = whole + length <= stream.end;
    if (has_come && missing <= 0) {
        const sample* row = stream.data + std::int64_t(-missing);
        return straighten_symbol(row, carrier, start - whole, spectrum, samples, chips());
    }
    volk::vector<sample> row(2 * chips());
    if (has_come && missing < length)
        std::copy_n(stream.data, size_t(length - missing), &row[size_t(missing)]);
    straighten_symbol(row.data(), carrier, start - whole, spectrum, samples, chips());
}

size_t symbol_tracker::follow(const held_samples& stream, double time, size_t count, bool learns,
                              sample* spectra, float* magnitudes, place* places)
{
    volk::vector<sample> samples(chips());
    std::vector<chirp_fit::measurement> measured;
    size_t done = 0;
    while (done < count) {
        const size_t run = learns ? d_fit.trusted_run(time + done) : 1;
        const size_t end = std::min(done + run, count);
        if (!can_cut(stream, time + end - 1))
            break;
        measured.clear();
        for (; done < end; ++done) {
            float* row = magnitudes + done * chips();
            places[done] = place_of(time + done);
            cut(stream, time + done, spectra + done * chips(), samples.data());
            dechirp_symbol(samples.data(), row, chips());
            if (learns)
                measured.push_back(
                    d_fit.measure(samples.data(), time + done, highest_bin(row, chips())));
        }
        d_fit.learn(measured);
    }
    return done;
}

} // namespace gr::differentiator::kernel
