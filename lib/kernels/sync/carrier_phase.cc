// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/sync/carrier_phase.h"

#include "kernels/complex_product.h"
#include "kernels/denormals.h"

namespace gr::differentiator::kernel {
namespace {

using complex = std::complex<float>;

constexpr size_t symbols_at_once = 2048;
constexpr double largest_level_error = 0.5; // in nepers
// Of offset QPSK's phase error, against its tone's coherence. It holds within a fifth at any
// roll-off, from 2 dB up.
constexpr float offset_slope = 2.1;

complex turned_by(double turns)
{
    return std::polar<float>(1, 2 * M_PI * (turns - std::rint(turns)));
}

} // namespace

carrier_phase::carrier_phase(constellation points, size_t most_lookahead)
    : d_points(points),
      d_groups_ahead((std::min(most_lookahead, useful_lookahead) - group_size) / 3 / group_size),
      d_search_ahead(std::min(most_lookahead, useful_lookahead) -
                     (d_groups_ahead + 1) * group_size),
      d_search(points, d_search_ahead),
      d_phases(d_groups_ahead, 2 * M_PI / points.order),
      d_levels(d_groups_ahead, largest_level_error),
      d_input(0)
{
}

void carrier_phase::run(const complex* symbols, size_t count, output& out)
{
    const flush_denormals scope;
    for (size_t done = 0; done < count; done += symbols_at_once) {
        const size_t piece = std::min(symbols_at_once, count - done);
        d_input.append(symbols + done, piece, d_next);
        d_search.append(d_input.at(d_input.end() - piece), piece);
        for (; d_next + int64_t(group_size + d_search_ahead) <= d_input.end();
             d_next += group_size) {
            measure_next();
            if (d_groups.size() > d_groups_ahead)
                give_oldest(out);
        }
    }
}

void carrier_phase::finish(output& out)
{
    const size_t end = out.items.size() + d_groups.size() * group_size + d_input.end() - d_next;
    run(std::vector<complex>(lookahead()).data(), lookahead(), out);
    out.keep_first(end);
}

void carrier_phase::measure_next()
{
    constexpr double middle = (group_size - 1) / 2.0;
    const carrier_search::estimate rough = d_search.at(d_next + middle);
    const float scale = rough.power > 1e-30f ? 1 / std::sqrt(rough.power) : 0;
    const complex step = turned_by(-rough.rate);
    complex back = scale * turned_by(middle * rough.rate - rough.turns);

    group& next = d_groups.emplace_back();
    next.phase = 2 * M_PI * rough.turns, next.is_sure = rough.is_sure;
    next.level = d_points.is_16qam && scale > 0 ? -std::log(scale) : 0;
    complex error = 0; // its real part is the level's, and its imaginary part the phase's
    float weight = 0;
    for (size_t n = 0; n < group_size; ++n, back = times(back, step)) {
        const complex given = *d_input.at(d_next + n),
                      symbol = next.symbols[n] = times(given, back);
        const float power = std::norm(symbol);
        if (!(power > 0) || std::norm(given) > rough.most_power)
            continue;
        if (d_points.is_16qam) {
            const complex point = constellation::nearest_16qam(symbol);
            error += times(symbol - point, std::conj(point)), weight += std::norm(point);
        } else if (d_points.is_offset_qpsk) { // a soft decision on one rail, times the other rail
            const complex upright = n % 2 ? complex(symbol.imag(), -symbol.real()) : symbol;
            const float product = std::clamp(3 * upright.real(), -1.f, 1.f) * upright.imag();
            error += complex(0, product / (offset_slope * rough.coherence)), weight += 1;
        } else {
            const complex direction = symbol / std::sqrt(power);
            const float sine = d_points.unmodulated(direction.real(), direction.imag()).imag();
            error += complex(0, power * sine / (d_points.order * rough.coherence)), weight += power;
        }
    }
    error = weight > 0 && rough.is_sure ? error / weight : 0;
    weight = rough.is_sure ? weight / group_size : 0;
    d_phases.push(next.phase + error.imag(), weight);
    if (d_points.is_16qam)
        d_levels.push(next.level + error.real(), weight);
}

void carrier_phase::give_oldest(output& out)
{
    const group& oldest = d_groups.front();
    const double phase = d_phases.smoothed().value_or(oldest.phase);
    complex correction = std::polar<float>(1, oldest.phase - phase);
    if (d_points.is_16qam) {
        const double error = oldest.level - d_levels.smoothed().value_or(oldest.level);
        correction *= std::exp(float(std::clamp(error, -largest_level_error, largest_level_error)));
    }
    if (oldest.is_sure != d_was_locked)
        out.lock_changes.emplace_back(out.items.size(), d_was_locked = oldest.is_sure);
    for (const complex symbol : oldest.symbols)
        out.items.push_back(times(symbol, correction));
    d_groups.pop_front();
}

} // namespace gr::differentiator::kernel
