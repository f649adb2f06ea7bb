// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/sync/carrier_frequency.h"

#include "kernels/denormals.h"
#include "kernels/tuning/oscillator.h"

#include <volk/volk.h>

namespace gr::differentiator::kernel {
namespace {

constexpr size_t samples_at_once = 4096; // few enough to stay in the cache
constexpr size_t misses_to_unlock = 2;

// Two matches are of one carrier if they differ by no more than its drift and their errors.
constexpr double most_drift = 0.03, most_sigmas = 3;

bool agree(const std::optional<spectrum_match::match>& one,
           const std::optional<spectrum_match::match>& other)
{
    return one && other &&
           std::abs(one->offset - other->offset) <
               most_drift + most_sigmas * std::sqrt(one->variance + other->variance);
}

} // namespace

carrier_frequency::carrier_frequency(const spectrum_match::settings& chosen)
    : d_step(chosen.size / 2),
      d_segment(chosen.frames * d_step),
      d_width(chosen.width),
      d_matcher(chosen),
      d_input(0),
      d_misses(misses_to_unlock)
{
}

size_t carrier_frequency::outputs_for(size_t inputs) const
{
    const int64_t segments = (d_input.end() + int64_t(inputs - d_step)) / int64_t(d_segment);
    return segments < 2 ? 0 : (segments - 2) * d_segment + d_segment / 2 - d_mixed;
}

void carrier_frequency::run(const std::complex<float>* samples, size_t count, output& out)
{
    const flush_denormals scope;
    for (size_t done = 0; done < count; done += samples_at_once) {
        d_input.append(samples + done, std::min(samples_at_once, count - done), d_mixed);
        while (d_input.end() >= int64_t((d_segments + 1) * d_segment + d_step)) {
            d_before = d_own, d_own = d_after;
            const auto expected = !d_expected && d_own ? d_own->offset : d_expected;
            d_after = d_is_held ? std::nullopt
                                : d_matcher.find(d_input.at(d_segments * d_segment), expected);
            if (++d_segments > 1)
                finish_segment(out);
        }
    }
}

// A doubtful match needs a second beside it. One that stands apart from both sides is a pattern in
// the data, and no move of the carrier.
bool carrier_frequency::is_believed() const
{
    if (agree(d_own, d_before) || agree(d_own, d_after))
        return true;
    return d_own && d_own->is_sure && !agree(d_before, d_after);
}

void carrier_frequency::finish_segment(output& out)
{
    double offset = d_offset;
    if (is_believed()) {
        d_tracker.update(d_own->offset, d_own->variance);
        offset = d_tracker.offset();
        d_expected = offset + 2 * d_tracker.drift();
        d_misses = 0;
    } else if (d_is_held) {
        offset += d_tracker.drift();
    } else if (++d_misses >= misses_to_unlock) {
        d_tracker.skip();
        if (d_after && d_after->is_sure)
            offset = d_after->offset; // to be there before a burst starts
    }
    if (const bool is_locked = d_misses < misses_to_unlock; is_locked != d_was_locked)
        out.lock_changes.emplace_back(out.made, d_was_locked = is_locked);
    if (d_mixed == 0)
        d_offset = offset;
    mix((d_segments - 2) * d_segment + d_segment / 2, offset, out);
}

void carrier_frequency::mix(int64_t end, double offset, output& out)
{
    for (; d_mixed < end; d_mixed += d_step, out.made += d_step) {
        d_offset += (offset - d_offset) * d_step / (end - d_mixed);
        const double cycles = d_offset * d_width;
        std::complex<float>* mixed = out.samples + out.made;
        oscillate(std::polar<float>(1, -2 * M_PI * d_turns), -cycles, mixed, d_step);
        volk_32fc_x2_multiply_32fc_u(mixed, mixed, d_input.at(d_mixed), d_step);
        out.offsets[out.made / d_step] = cycles;
        d_turns += cycles * d_step;
        d_turns -= std::floor(d_turns);
    }
}

} // namespace gr::differentiator::kernel
