// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/filter_selector.h"

#include <algorithm>

namespace gr::differentiator::kernel {
namespace {

// These were tuned on benchmarks/scenes.py. A cost of 1 is 4.3 dB of error.
struct weights {
    float dips, slips;                       // in the error, against its part in the message band
    float least_error;                       // under this, every filter is good enough
    float for_width, against_width_in_noise; // times the width's logarithm
    float price;     // of a change, times the root of a frame's length: a longer one is surer
    float sidebands; // how far the message's sidebands reach, in its rms deviations
};
constexpr weights for_audio{1.2, 5, 1e-8, 0.2, 0, 8, 4};
// Only clicks cost bits. Data's edges bend the phase as a slip does, and a change of filter moves
// them. So it changes seldom, and waits for the next packet behind a narrow filter.
constexpr weights for_data{8, 0, 1e-2, 0, 1.5, 50, 2.2};
constexpr float against_cutting = 3, against_asymmetry = 1, unwanted = 100;

// What counts as the wanted carrier. Levels are logarithms of the power.
constexpr size_t memory = 40;         // in searches
constexpr float carrier_below = 0.65; // in unsteadiness, which is 1.6 dB of carrier to noise
constexpr float rise_at_key_up = 2.3, handicap_at_furthest = 9, handicap_of_noise = 12;
constexpr float same_carrier = 0.5; // in deviations

constexpr size_t longest_interval = 100, short_memory = 20; // in frames

const weights& weights_for(const fm_signal& signal)
{
    return signal.is_data ? for_data : for_audio;
}

} // namespace

filter_selector::filter_selector(const filter_bank& bank, const fm_signal& signal, size_t count)
    : d_bank(bank),
      d_signal(signal),
      d_count(count),
      d_meter(count, signal.message_band, signal.deviation)
{
    for (const band& each : bank.bands()) {
        const float low = each.low * bank.decimation(), high = each.high * bank.decimation();
        d_candidates.push_back({low, high, std::log(high - low)});
    }
    d_candidates[0].total = 0;
}

// While the error stays as it was, it searches ever less often.
void filter_selector::select(const gr_complex* window)
{
    d_bank.load(window, d_meter.span());
    d_rise = log_error(d_meter.measure(d_bank.through(d_chosen))) - d_usual_error;
    d_usual_error += d_rise / short_memory;
    if (std::abs(d_rise) > 1)
        d_interval = 0;
    if (++d_since_search > d_interval) {
        find_carrier();
        measure_sidebands();
        choose();
        d_since_search = 0, d_interval = std::min(d_interval + 1, longest_interval);
    }
}

float filter_selector::log_error(const frame_measures& frame) const
{
    const weights& weight = weights_for(d_signal);
    const float error = frame.in_band + weight.dips * frame.dips + weight.slips * frame.slips;
    return std::isfinite(error) ? std::log(error + weight.least_error) : 0;
}

void filter_selector::find_carrier()
{
    float best = -INFINITY;
    d_carrier = NAN;
    for (size_t k = 0; k < d_candidates.size(); ++k) {
        candidate& each = d_candidates[k];
        const frame_measures& frame = each.latest = d_meter.measure(d_bank.through(k));
        if (!std::isfinite(frame.unsteadiness))
            continue;
        const float level = std::log(frame.power), away = frame.frequency / d_signal.furthest;
        if (level > each.level + rise_at_key_up && frame.unsteadiness < carrier_below)
            each.searches = 0;
        const float share = 1.0f / std::min(++each.searches, memory);
        each.level += share * (level - each.level);
        each.frequency += share * (frame.frequency - each.frequency);
        each.unsteadiness += share * (frame.unsteadiness - each.unsteadiness);
        each.handicap += share * (handicap_at_furthest * away * away - each.handicap);
        const float score = each.level - each.handicap - handicap_of_noise * each.unsteadiness;
        const bool is_carrier =
            each.unsteadiness < carrier_below && std::abs(each.frequency) < d_signal.furthest;
        if (is_carrier && score > best)
            best = score, d_carrier = each.frequency;
    }
}

// Noise pulls the mean frequency to a filter's centre, so the chosen filter shows it best.
float filter_selector::carrier() const
{
    const float chosen = d_candidates[d_chosen].frequency;
    return std::abs(chosen - d_carrier) < same_carrier * d_signal.deviation ? chosen : d_carrier;
}

// The coherence of neighbouring samples, less the noise's part, gives the rms deviation.
void filter_selector::measure_sidebands()
{
    const candidate& chosen = d_candidates[d_chosen];
    if (chosen.latest.unsteadiness < carrier_below) {
        const float carrier_share = std::sqrt(1 - chosen.latest.unsteadiness);
        const float angle = M_PI * (chosen.high - chosen.low);
        const float of_noise = (1 - carrier_share) * std::sin(angle) / angle;
        d_coherence +=
            ((chosen.latest.coherence - of_noise) / carrier_share - d_coherence) / short_memory;
    }
    const float rms = std::sqrt(-2 * std::log(std::clamp(d_coherence, 0.0f, 1.0f))) / (2 * M_PI);
    const float carson = d_signal.deviation + d_signal.message_band;
    d_sidebands =
        std::max(d_signal.sidebands, std::min(weights_for(d_signal).sidebands * rms, carson));
}

// A neighbour may take a filter over for a single frame, as in a fade. The filter whose output is
// `nearest` to the carrier then shows it. Data stays off its carrier in any run of equal bits.
bool filter_selector::is_wanted(const candidate& filter, float nearest) const
{
    const float slack =
        std::isnan(d_carrier) ? d_signal.furthest : same_carrier * d_signal.deviation;
    const float in_a_run = d_signal.is_data ? d_signal.deviation : 0;
    return std::abs(filter.frequency - centre()) < slack &&
           std::abs(filter.latest.frequency - centre()) < nearest + slack + in_a_run;
}

// From 1 down, as the error rises over its usual value, as in a fade or at a neighbour's syllable.
float filter_selector::calm() const { return std::exp(-std::clamp(d_rise - 0.5f, 0.0f, 3.0f)); }

// The envelope does not show an even cut into the first sidebands, nor any cut in a pause, so the
// filter's shape has a cost too. But a sudden fade or impulse does audio more harm than a cut.
float filter_selector::cost(const candidate& filter, float nearest) const
{
    const auto cut = [&](float side) { return std::max(1 - side / d_sidebands, 0.0f); };
    const float below = centre() - filter.low, above = filter.high - centre();
    const float shape =
        (d_signal.is_data ? 1 : calm()) * against_cutting * (cut(below) + cut(above)) +
        against_asymmetry * std::abs(above - below) / (above + below);
    if (!is_wanted(filter, nearest)) // the narrowest then has the least of the other signal
        return unwanted + shape + filter.log_width;
    const weights& weight = weights_for(d_signal);
    const float noise = std::fmax(d_candidates[d_chosen].latest.unsteadiness, 0.0f); // not NaN
    const float for_width = weight.for_width - weight.against_width_in_noise * noise;
    return log_error(filter.latest) + shape - for_width * filter.log_width;
}

void filter_selector::choose()
{
    float nearest = INFINITY, best = INFINITY;
    for (const candidate& each : d_candidates)
        nearest = std::fmin(nearest, std::abs(each.latest.frequency - centre()));
    const float before = d_candidates[d_chosen].total;
    const float price = weights_for(d_signal).price / std::sqrt(d_count);
    for (size_t k = 0; k < d_candidates.size(); ++k) {
        candidate& each = d_candidates[k];
        each.total = std::min(each.total - before, price) + cost(each, nearest);
        if (each.total < best)
            best = each.total, d_chosen = k;
    }
}

} // namespace gr::differentiator::kernel
