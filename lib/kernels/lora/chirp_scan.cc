// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lora/chirp_scan.h"

#include "kernels/denormals.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

using sample = chirp_scan::sample;
using spectrum = power_transform::spectrum;

constexpr size_t group = power_transform::group;
constexpr size_t most_peaks = 6;

// This share of a window fades in, and as much fades out. With hard edges, a strong signal would
// leak over the whole band.
constexpr double tapered = 0.04;

// In units of the noise. A peak needs the logarithm of the number of bins, and this much more.
constexpr float peak_above = 2.5;
// A tone is this far above the mean of this many bins on either flank.
constexpr float over_flanks = 5;
constexpr size_t flank = 8;
// Two neighbouring windows need this much each, and this much together.
constexpr float each_above = 3.5, both_above = 15;

struct peak {
    float ratio, noise;
    size_t bin;
};

// The power at a bin, and the mean power on either flank of its main lobe. A strong signal of
// another kind leaves a plateau, whose highest point is no tone.
struct profile {
    float top, below, above;

    profile operator+(const profile& other) const
    {
        return {top + other.top, below + other.below, above + other.above};
    }
    bool is_tone() const { return top > over_flanks * std::max(below, above); }
};

// `padding` is how many times the window fits into the transform.
profile profile_at(const spectrum& powers, size_t bin, size_t padding)
{
    const size_t size = powers.size();
    profile found{powers[bin], 0, 0};
    for (size_t step = 3 * padding; step < (3 + flank) * padding; step += padding) {
        found.below += powers[(bin + size - step) % size] / flank;
        found.above += powers[(bin + step) % size] / flank;
    }
    return found;
}

// The noise is measured near each peak, so that a strong signal hides only what is close to it.
void find_peaks(const spectrum& powers, std::vector<peak>& peaks)
{
    const std::vector<float>&sums = powers.sums, &highest = powers.highest;
    const size_t size = powers.size(), groups = sums.size();
    const float threshold = std::log(size) + peak_above;
    peaks.clear();
    for (size_t k = 0; k < groups; ++k) {
        const size_t below = k > 0 ? k - 1 : groups - 1, above = k + 1 < groups ? k + 1 : 0;
        const float around = sums[below] + sums[k] + sums[above];
        const float noise = (around - highest[k]) / (3 * group - 1);
        if (highest[k] > threshold * noise &&
            highest[k] >= std::max(highest[below], highest[above])) {
            size_t bin = k * group;
            while (powers[bin] < highest[k])
                ++bin;
            peaks.push_back({highest[k] / noise, noise, bin});
        }
    }
    std::sort(peaks.begin(), peaks.end(), [](peak a, peak b) { return a.ratio > b.ratio; });
    peaks.resize(std::min(peaks.size(), most_peaks));
}

// The transform's sizes are 2^k and 5 * 2^k. A window that is a fifth short of a period loses
// little, since a symbol's edge seldom lets a whole one be used.
size_t transform_size(double period)
{
    size_t size = group;
    while (size < 0.8 * period) {
        if (size >= 4 * group && size / 4 * 5 >= 0.8 * period)
            return size / 4 * 5;
        size *= 2;
    }
    return size;
}

std::vector<sample> tapered_chirp(size_t length, double rate)
{
    std::vector<sample> chirp(length);
    for (size_t n = 0; n < length; ++n) {
        const double inward = std::min(n + 0.5, length - n - 0.5) / (tapered * length);
        const double size = inward < 1 ? std::pow(std::sin(M_PI / 2 * inward), 2) : 1;
        chirp[n] = std::polar(size, -M_PI * rate * std::pow(n - length / 2.0, 2));
    }
    return chirp;
}

size_t place_in(size_t ring, std::int64_t position)
{
    const std::int64_t wrap = ring;
    return (position % wrap + wrap) % wrap;
}

} // namespace

chirp_scan::chirp_scan(double period, double rate)
    : d_period(period),
      d_sweep(std::abs(rate) * period),
      d_size(transform_size(period)),
      d_dechirp(tapered_chirp(std::min(static_cast<size_t>(period), d_size), rate)),
      d_transform(d_dechirp, d_size)
{
}

std::vector<chirp_hit> chirp_scan::run(const sample* rings, size_t channels, size_t ring,
                                       const std::vector<std::int64_t>& positions) const
{
    const flush_denormals scope;
    thread_local volk::vector<sample> scratch;
    thread_local spectrum powers, other_powers;
    scratch.resize(std::max(scratch.size(), d_size));
    std::vector<peak> peaks;
    std::vector<chirp_hit> hits;
    for (size_t channel = 0; channel < channels; ++channel) {
        const sample* samples = rings + channel * ring;
        const auto transform = [&](std::int64_t position, spectrum& out) {
            const size_t start = place_in(ring, position), before_end = ring - start;
            if (before_end >= d_size)
                return d_transform.run(samples + start, out);
            std::copy_n(samples, d_size - before_end,
                        std::copy_n(samples + start, before_end, scratch.data()));
            d_transform.run(scratch.data(), out);
        };
        const auto shape = [&](const spectrum& bins, size_t bin) {
            return profile_at(bins, bin, d_size / length());
        };
        for (const std::int64_t position : positions) {
            transform(position, powers);
            find_peaks(powers, peaks);
            const size_t first = hits.size();
            for (const peak& found : peaks) {
                const double frequency = std::remainder(1.0 * found.bin / d_size, 1.0);
                const auto is_twin = [&](const chirp_hit& hit) {
                    return are_twins(hit.frequency, frequency);
                };
                const profile own = shape(powers, found.bin);
                if (!own.is_tone() || std::any_of(hits.begin() + first, hits.end(), is_twin))
                    continue;
                const auto other =
                    repeat_of(samples, ring, position, found.bin, found.noise, scratch.data());
                if (!other)
                    continue;
                transform(*other, other_powers);
                if ((own + shape(other_powers, found.bin)).is_tone())
                    hits.push_back({position + std::int64_t(length() / 2), channel, frequency});
            }
        }
    }
    return hits;
}

// A window holds the end of one chirp and the start of the next. Their tones are a sweep apart.
bool chirp_scan::are_twins(double one, double other) const
{
    const double apart = std::abs(std::remainder(one - other, 1.0));
    return std::abs(apart - std::abs(std::remainder(d_sweep, 1.0))) * length() < 4;
}

void chirp_scan::dechirp(const sample* samples, size_t ring, std::int64_t position,
                         sample* out) const
{
    const size_t start = place_in(ring, position), before_end = std::min(length(), ring - start);
    volk_32fc_x2_multiply_32fc(out, samples + start, d_dechirp.data(), before_end);
    if (before_end < length())
        volk_32fc_x2_multiply_32fc(out + before_end, samples, &d_dechirp[before_end],
                                   length() - before_end);
}

std::optional<std::int64_t> chirp_scan::repeat_of(const sample* samples, size_t ring,
                                                  std::int64_t position, size_t bin, float noise,
                                                  sample* scratch) const
{
    // One bin of a transform: a short oscillator, turned to where each stretch starts.
    std::array<sample, group> tone;
    const std::complex<double> step = std::polar(1.0, -2 * M_PI * bin / d_size);
    std::complex<double> stride = 1;
    for (sample& value : tone)
        value = stride, stride *= step;
    const auto away = [&](int periods) { return position + std::llround(periods * d_period); };
    const auto level = [&](int periods) {
        dechirp(samples, ring, away(periods), scratch);
        std::complex<double> sum = 0, turn = 1;
        for (size_t done = 0; done < length(); done += group, turn *= stride) {
            sample part;
            volk_32fc_x2_dot_prod_32fc(&part, scratch + done, tone.data(),
                                       std::min(group, length() - done));
            sum += turn * std::complex<double>(part);
        }
        return std::norm(sum) / noise;
    };
    const auto agree = [](double a, double b) { return b > each_above && a + b > both_above; };
    const double before = level(-1), after = level(1);
    if ((before > each_above && (agree(before, after) || agree(before, level(-2)))) ||
        (after > each_above && agree(after, level(2))))
        return away(before > after ? -1 : 1);
    return std::nullopt;
}

} // namespace gr::differentiator::kernel
