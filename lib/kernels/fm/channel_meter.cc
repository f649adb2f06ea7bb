// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/channel_meter.h"

#include "kernels/denormals.h"
#include "kernels/fm/envelope.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

constexpr double kept = 0.9; // of the sums, from one frame to the next
constexpr double most_unsteadiness = 1.5;
constexpr double carrier_below = 0.6;     // in unsteadiness, which is 2.4 dB of carrier to noise
constexpr double surely_a_carrier = 0.35; // and this is 6 dB
constexpr double plainly_a_carrier = 0.1; // for one frame alone, whatever its level
constexpr double least_left = 0.5;        // of its recent power
constexpr double inside_share = 0.3;      // of a width: what is further out may be only a sideband
constexpr double harmless = 0.05;         // a disturbance that costs data no errors
constexpr double most_cut_off = 3; // in power: with more, the wider filter may have a neighbour

constexpr double crowding_memory = 150;         // in frames
constexpr double most_crowded = 0.3;            // as a share of those
constexpr double most_added_when_crowded = 1.2; // in power

// A wider filter has let in another signal if one of these is passed.
constexpr double most_over_noise = 2;    // times what white noise would add to the disturbance
constexpr double least_agreement = 0.75; // of the phases, as a cosine: an equal signal gives 0.64
constexpr double most_added = 2;         // in power, for one that lies beyond an unsteady filter

// A carrier C in noise N has a power whose mean is C + N, and whose variance is N (2C + N).
double noise_to_carrier(double unsteadiness)
{
    return 1 / std::sqrt(1 - std::clamp(unsteadiness, 1e-9, 0.99)) - 1;
}

// The mean of each sample's power, times the cosine of its angle to the other's.
double phase_agreement(const std::vector<gr_complex>& own, const std::vector<gr_complex>& other)
{
    float sum = 0;
    for (size_t n = 0; n < own.size(); ++n)
        sum += (own[n].real() * other[n].real() + own[n].imag() * other[n].imag()) *
               std::sqrt(std::norm(own[n]) / std::norm(other[n]));
    return sum / own.size();
}

template <class T>
void accumulate(T& sum, T term)
{
    sum = kept * sum + (std::isfinite(std::norm(term)) ? term : T());
}

} // namespace

channel_meter::channel_meter(const std::vector<filter>& filters, size_t frame, double furthest,
                             bool for_data)
    : d_frame(frame),
      d_furthest(furthest),
      d_is_for_data(for_data),
      d_input(filters[0].taps.size() / 2)
{
    for (const filter& each : filters)
        d_paths.push_back(
            {each, decimator<gr_complex>(each.taps, 2), std::vector<gr_complex>(frame)});
}

std::vector<channel_meter::reading> channel_meter::run(const gr_complex* samples, size_t count)
{
    const flush_denormals scope;
    d_input.insert(d_input.end(), samples, samples + count);
    const size_t window = 2 * (d_frame - 1) + d_paths[0].settings.taps.size();
    std::vector<reading> readings;
    size_t used = 0;
    for (; used + window <= d_input.size(); used += 2 * d_frame) {
        measure(&d_input[used]);
        reading& found = readings.emplace_back(choose());
        if (d_is_for_data) {
            found.free = usually_free(found.free);
            found.whole = std::min(found.whole, found.free);
        }
    }
    d_input.erase(d_input.begin(), d_input.begin() + used);
    return readings;
}

void channel_meter::measure(const gr_complex* window)
{
    for (path& each : d_paths) {
        gr_complex *frame = each.frame.data(), step;
        each.kernel.run(window, frame, d_frame, 1);
        const double ripple = envelope_ripple(frame, d_frame, each.settings.lag);
        const double power = energy(frame, d_frame) / d_frame;
        volk_32fc_x2_conjugate_dot_prod_32fc(&step, frame + 1, frame, d_frame - 1);
        each.latest = std::fmin(each.settings.scale * ripple, most_unsteadiness);
        each.latest_power = power;
        accumulate(each.power, power);
        accumulate(each.unsteady_power, power * each.latest);
        accumulate(each.step, std::complex<double>(step));
    }
    for (size_t k = 0; k + 1 < d_paths.size(); ++k)
        accumulate(d_paths[k].agreement, phase_agreement(d_paths[k].frame, d_paths[k + 1].frame));
}

// A neighbour comes and goes with its own message, so a filter that often has one is not free.
size_t channel_meter::usually_free(size_t free_now)
{
    for (size_t k = 0; k < d_paths.size(); ++k)
        d_paths[k].crowded += ((k > free_now) - d_paths[k].crowded) / crowding_memory;
    size_t widest = 0;
    while (widest + 1 < d_paths.size() && d_paths[widest + 1].crowded < most_crowded)
        ++widest;
    const bool is_there_now =
        d_paths[free_now].power > most_added_when_crowded * d_paths[widest].power;
    return is_there_now ? std::min(widest, free_now) : free_now;
}

channel_meter::reading channel_meter::choose() const
{
    reading found{};
    double least_density = INFINITY, least = INFINITY;
    for (size_t k = 0; k < d_paths.size(); ++k) {
        const path& each = d_paths[k];
        if (k > 0 && std::abs(each.frequency()) > d_furthest)
            break;
        const double disturbance = noise_to_carrier(each.unsteadiness());
        const double density = disturbance / each.settings.width;
        least = std::min(least, disturbance);
        // A filter that cuts between a tone's sidebands is unsteady, and a wider one is not.
        const bool follows_on =
            k <= found.free + 1 || each.power < most_added * d_paths[found.free].power;
        if (follows_on && density <= most_over_noise * least_density)
            found = {k, 0, each.latest, each.frequency(), least};
        const bool is_inside = std::abs(each.frequency()) < inside_share * each.settings.width;
        if (each.unsteadiness() < carrier_below && is_inside) {
            least_density = std::min(least_density, density);
            if (each.agreement < least_agreement * each.power)
                break;
        }
    }
    // Noise looks steadier through a narrow filter, so that is believed only while it has a
    // carrier.
    const path& free = d_paths[found.free];
    const bool is_still_there =
        free.latest_power > least_left * (1 - kept) * free.power || free.latest < plainly_a_carrier;
    if (!(is_still_there && free.unsteadiness() < surely_a_carrier))
        found.unsteadiness = std::max(found.unsteadiness, d_paths.back().latest);
    const double usual = noise_to_carrier(free.unsteadiness()) / free.settings.width;
    const auto cuts = [&](const path& each) {
        const double most = std::max(most_over_noise * usual * each.settings.width, harmless);
        return noise_to_carrier(each.unsteadiness()) > most;
    };
    for (size_t k = 0; k < found.free; ++k)
        if (cuts(d_paths[k]) && free.power < most_cut_off * d_paths[k].power)
            found.whole = k + 1;
    return found;
}

} // namespace gr::differentiator::kernel
