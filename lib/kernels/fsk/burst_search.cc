// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/burst_search.h"

namespace gr::differentiator::kernel::fsk {
namespace {

constexpr int64_t block = 16, blocks = 4, length = block * blocks; // symbols in the window
constexpr double usual_sigmas = 3, weak_sigmas = 1.5;
constexpr size_t phases = 4; // of the timing, in a symbol
constexpr int most_rounds = 4;
constexpr size_t fewest_changes = 2; // in each of a window's first two blocks
// Thresholds in nats: over what freely chosen symbols fit in noise, and over a bare carrier.
constexpr double evidence_to_accept = 35, evidence_over_carrier = 12;
constexpr double misfit = 1.5; // a ratio of residual powers that marks a poor fit
constexpr double shut_eye = 2; // its closure, against that at the best timing
constexpr double clean = 30;   // above this SNR, the first timing that fits is accepted

window whole_window() { return {symbols(length + 2, unknown), 0, length}; }

// The timing is measured at the window's middle, and then referred to its first symbol.
tracker start_from(double time, double carrier, double deviation)
{
    constexpr double middle = (length - 1) / 2.0;
    return tracker(time + middle, carrier, deviation).moved(-middle);
}

} // namespace

double burst_search::reach() const { return d_next + 1.05 * (length + longest_refinement) + 8; }

void burst_search::resume_at(double time)
{
    d_earliest = time - 0.5;
    d_next = std::max<int64_t>(d_next, std::ceil(d_earliest));
    d_blocks.clear();
}

std::optional<search::find> burst_search::step(const stream& input)
{
    std::optional<find> found;
    int64_t skipped = 1;
    if (may_be_signal(input)) {
        if (const auto acquired = acquire(input, d_next);
            acquired && !fits_better_later(input, *acquired))
            found = with_start(input, *acquired);
        if (!found)
            skipped = blocks / 2;
    }
    d_next += skipped * block;
    d_blocks.erase(d_blocks.begin(), d_blocks.begin() + skipped);
    return found;
}

burst_search::envelope burst_search::envelope_of(const stream& input, int64_t first) const
{
    const int64_t sps = d_demodulator.signal().sps, count = block * sps;
    const complex* samples = input.at(first * sps);
    const float mean = energy_of(samples, count) / count, scale = mean > 1e-30f ? 1 / mean : 0;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t n = 0; n < count; ++n) {
        const float power = scale * power_of(samples[n]);
        sum += power * power;
    }
    return {mean, double(mean) * mean * sum / count};
}

bool burst_search::may_be_signal(const stream& input)
{
    while (d_blocks.size() < 2 * blocks)
        d_blocks.push_back(
            envelope_of(input, d_next + (int64_t(d_blocks.size()) - blocks) * block));
    double before = 0, power = 0, power_squared = 0;
    for (int64_t k = 0; k < blocks; ++k) {
        before += d_blocks[k].power / blocks, power += d_blocks[blocks + k].power / blocks;
        power_squared += d_blocks[blocks + k].power_squared / blocks;
    }
    const double first = d_blocks[blocks].power, second = d_blocks[blocks + 1].power;
    if (!(first > power / 2)) // the burst starts later in the window
        return false;
    // The kurtosis of noise is 2, and that of a constant envelope is 1.
    const double sigmas = d_seeks_weak ? weak_sigmas : usual_sigmas;
    const double spread = 1 / std::sqrt(length * d_demodulator.signal().noise_bandwidth);
    return power_squared < (2 - sigmas * 2 * spread) * power * power ||
           (first + second) / 2 > (1 + sigmas * 2.5 * spread) * before;
}

std::optional<demodulated> burst_search::acquire(const stream& input, int64_t first)
{
    const link& signal = d_demodulator.signal();
    const window where = whole_window();
    std::vector<std::pair<double, tracker>> starts; // with their eyes' closure
    for (size_t phase = 0; phase < phases; ++phase) {
        const double time = first + double(phase) / phases;
        d_demodulator.sample(input, where, {time, 0, 0, signal.deviation, 0});
        const slicer::eye eye = d_demodulator.discriminate(where).find_eye();
        if (eye.deviation < 0.15 * signal.deviation)
            continue;
        starts.emplace_back(eye.closure, start_from(time, eye.centre, signal.deviation));
        // Noise and shaping bias the slicer's deviation, so only four levels, which need a close
        // first guess, also start from it.
        if (signal.levels == 4)
            starts.emplace_back(eye.closure, start_from(time, eye.centre, eye.deviation));
    }
    std::stable_sort(starts.begin(), starts.end(),
                     [](const auto& one, const auto& other) { return one.first < other.first; });

    const double least = signal.choice(length) + (d_seeks_weak ? 0 : evidence_to_accept);
    std::optional<demodulated> best;
    for (const auto& [closure, prior] : starts) {
        // If the model's pulse is not the transmitter's, a timing at which the eye is shut may fit
        // best, with a false clock.
        if (best && closure > shut_eye * starts.front().first)
            break;
        demodulated found = d_demodulator.run(input, where, prior, prior.mean(), 1);
        if (found.carrier_from || found.fit.evidence < signal.choice(length))
            continue;
        found = d_demodulator.run(input, where, prior, found.updated.mean(), most_rounds);
        // Reject a window whose modulation starts late: a later window will hold more of it. The
        // first block alone does not show that, since it may start in noise.
        if (found.carrier_from || changes_in(found.decided, 1, block) < fewest_changes ||
            changes_in(found.decided, block, 2 * block) < fewest_changes)
            continue;
        const double evidence = found.fit.evidence;
        if (evidence > (best ? best->fit.evidence : least) &&
            is_plausible(signal, found.updated.mean()) &&
            evidence > d_demodulator.judge_as_carrier(where).evidence + evidence_over_carrier)
            best = found;
        if (best && best->fit.signal > clean * best->fit.noise && best->fit.coherence >= 8)
            break;
    }
    return best;
}

// A window that is partly a bare carrier gives wrong settings that still fit roughly. Waiting for a
// better window loses no symbols, since the signal is then demodulated backwards.
bool burst_search::fits_better_later(const stream& input, const demodulated& acquired)
{
    window inner = whole_window();
    inner.first = block; // the first block may hold the burst's edge
    d_demodulator.sample(input, inner, acquired.updated.mean());
    const quality fit = d_demodulator.judge(inner, acquired.decided);
    if (fit.noise < misfit * d_demodulator.noise_by_envelope(inner) * fit.signal)
        return false;
    const auto later = acquire(input, d_next + length / 2);
    return later && misfit * later->fit.noise * fit.signal < fit.noise * later->fit.signal;
}

// Confirms a weak acquisition on the symbols after it, and demodulates back to the burst's start.
std::optional<search::find> burst_search::with_start(const stream& input,
                                                     const demodulated& acquired)
{
    // A short burst fills only the start of the window.
    const auto strongest = [&](int64_t k) { return d_blocks[blocks + k].power; };
    const bool is_long = std::min(strongest(1), strongest(2)) > strongest(0) / 2;
    const size_t first = is_long ? 3 * block / 2 : block - acquisition::length / 2;
    const auto acquisition_in = [&](const demodulated& found) {
        const int8_t* decided = &found.decided[first + 1];
        return acquisition{
            {decided, decided + acquisition::length}, found.updated.moved(first), found.fit};
    };
    const refinement later =
        refine_on_later_symbols(acquisition_in(acquired), d_demodulator, input, longest_refinement);
    const double evidence = acquired.fit.evidence - d_demodulator.signal().choice(length);
    if ((evidence > (d_seeks_weak ? 2 : 1) * evidence_to_accept ? evidence : later.evidence) <
        evidence_to_accept)
        return std::nullopt;
    const tracker better = later.settings.moved(-double(first));
    d_demodulator.sample(input, whole_window(), better.mean());
    demodulated again = d_demodulator.decide(whole_window(), better);
    const std::vector<soft_bits> soft =
        d_demodulator.weigh(input, whole_window(), better.mean(), again, again.fit.noise);
    const acquisition start = acquisition_in(again);
    const settings at = start.settings.mean();

    const double room = std::min<double>(at[timing] - d_earliest, history - 4 * length);
    const size_t most = std::max(room / (1 + at[clock]), 0.0);
    follower back(start.reversed(), -1, d_demodulator.signal());
    while (!back.has_ended() && back.count() < most)
        back.step(d_demodulator, input, most - back.count());

    find found{start, {}, 0, 0, false};
    for (size_t k = 0; k < back.worth_keeping(); ++k)
        found.leading.push_front({back.found[k].value, -back.found[k].time, back.found[k].soft});
    for (size_t k = 0; k < acquisition::length; ++k)
        found.leading.push_back(
            {start.decided[k], at[timing] + k * (1 + at[clock]), soft[first + k]});
    found.first_time = found.leading.front().time;
    return found;
}

} // namespace gr::differentiator::kernel::fsk
