// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/forward_backward.h"

#include "kernels/fsk/bits.h"

#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fsk/forward_backward.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::fsk::HWY_NAMESPACE {

using channel = forward_backward::channel;
using turn = forward_backward::turn;
constexpr size_t phases = forward_backward::phases;
constexpr float grid_step = 2 * M_PI / phases;
// No state or branch is ever ruled out, so that one wild symbol cannot spoil the others.
constexpr float least_share = 1e-12f, least_exponent = -28;
constexpr float negligible = 1e-9f; // a branch's chance at its best phase, against the likeliest

// For x up to 0, to 0.4%, and no less than at `least_exponent`. Unlike std::exp, it is vectorised.
inline float rough_exp(float x)
{
    const float above = x - least_exponent;
    const float twos = (least_exponent + (above + std::abs(above)) / 2) * float(M_LOG2E) + 127;
    const int32_t whole = twos, bits = whole << 23;
    const float rest = twos - whole;
    float power;
    std::memcpy(&power, &bits, sizeof power);
    return power * (1 + rest * (0.6602f + 0.3398f * rest));
}

inline float sum_of(const float* values, size_t count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t n = 0; n < count; ++n)
        sum += values[n];
    return sum;
}

// Turns one state's phases forwards or backwards. Three taps give the turn's fraction as their
// mean, and the wander as their variance.
inline void apply(const turn& by, float* values, const channel& now, int direction)
{
    const float mean = direction * by.fraction;
    const float square =
        std::clamp(now.wander / (grid_step * grid_step) + mean * mean, std::abs(mean), 0.7f);
    const float held = 1 - now.jump_chance,
                lost = now.jump_chance * sum_of(values, phases) / phases;
    const float up = held * (square + mean) / 2, down = held * (square - mean) / 2;
    const float stay = held - up - down;
    float ring[3 * phases];
    for (size_t copy = 0; copy < 3; ++copy)
        std::copy_n(values, phases, ring + copy * phases);
    const float* before = ring + (phases - 1 - direction * by.whole) % phases;
#pragma omp simd
    for (size_t n = 0; n < phases; ++n)
        values[n] = up * before[n] + stay * before[n + 1] + down * before[n + 2] + lost;
}

// Returns their sum before scaling.
inline float normalise(float* values, size_t count)
{
    const float sum = sum_of(values, count), scale = 1 / sum;
#pragma omp simd
    for (size_t n = 0; n < count; ++n)
        values[n] = values[n] * scale + least_share;
    return sum;
}

// Turns the states' `shares` to the symbol's end, and writes the next symbol's after them.
template <size_t levels>
float forward_with(const float* correlations, complex unturn, const complex* grid,
                   const channel& now, const turn* turns, const int8_t* known, float* likelihoods,
                   float* shares)
{
    constexpr size_t states = levels * levels, branches = states * levels;
    const float *re = correlations, *im = re + branches;
    const auto is_open = [&](size_t k, size_t tone) {
        return known[k] == unknown || size_t(known[k]) == tone;
    };
    float bounds[branches], largest = 0, likeliest = 0, cosines[phases], sines[phases];
#pragma omp simd reduction(max : largest)
    for (size_t branch = 0; branch < branches; ++branch) {
        bounds[branch] = now.weight * std::sqrt(re[branch] * re[branch] + im[branch] * im[branch]);
        largest = std::max(largest, bounds[branch]);
    }
#pragma omp simd
    for (size_t branch = 0; branch < branches; ++branch)
        bounds[branch] = rough_exp(bounds[branch] - largest);
    for (size_t state = 0, branch = 0; state < states; ++state) {
        const bool is_possible = is_open(0, state / levels) && is_open(1, state % levels);
        const float share = is_possible ? sum_of(shares + state * phases, phases) : 0;
        for (size_t newest = 0; newest < levels; ++newest, ++branch)
            likeliest = std::max(likeliest, bounds[branch] *= share * is_open(2, newest));
    }
#pragma omp simd
    for (size_t n = 0; n < phases; ++n) {
        const complex phase = times(grid[n], now.weight * unturn);
        cosines[n] = phase.real(), sines[n] = phase.imag();
    }
    float* next = shares + states * phases;
    std::fill_n(next, states * phases, 0);
    for (size_t state = 0; state < states; ++state) {
        float* from = shares + state * phases;
        const turn& by = turns[state / levels];
        bool is_turned = false;
        for (size_t branch = state * levels; branch < (state + 1) * levels; ++branch) {
            float *own = likelihoods + branch * phases, *to = next + branch % states * phases;
            own[0] = 0; // which marks a negligible branch for the way back
            if (bounds[branch] <= negligible * likeliest)
                continue;
            if (!std::exchange(is_turned, true))
                apply(by, from, now, 1);
            const complex found = times(complex(re[branch], im[branch]), by.phasor);
#pragma omp simd
            for (size_t n = 0; n < phases; ++n) {
                own[n] = rough_exp(found.real() * cosines[n] + found.imag() * sines[n] - largest);
                to[n] += from[n] * own[n];
            }
        }
    }
    return normalise(next, states * phases);
}

// `later` has the likelihood of what follows each state, and moves one symbol back.
template <size_t levels>
void backward_with(const channel& now, const turn* turns, const float* likelihoods,
                   const float* shares, float* later, float* chances)
{
    constexpr size_t states = levels * levels;
    float earlier[states * phases] = {};
    for (size_t state = 0; state < states; ++state) {
        float *to = earlier + state * phases, chance = 0;
        for (size_t branch = state * levels; branch < (state + 1) * levels; ++branch) {
            const float *own = likelihoods + branch * phases,
                        *from = later + branch % states * phases;
            if (own[0] > 0)
#pragma omp simd
                for (size_t n = 0; n < phases; ++n)
                    to[n] += own[n] * from[n];
        }
        if (to[0] == 0)
            continue;
#pragma omp simd reduction(+ : chance)
        for (size_t n = 0; n < phases; ++n)
            chance += shares[state * phases + n] * to[n];
        chances[state % levels] += chance;
        apply(turns[state / levels], to, now, -1);
    }
    normalise(earlier, states * phases);
    std::copy_n(earlier, states * phases, later);
}

float step_forward(size_t levels, const float* correlations, complex unturn, const complex* grid,
                   const channel& now, const turn* turns, const int8_t* known, float* likelihoods,
                   float* shares)
{
    const auto step = levels == 2 ? forward_with<2> : forward_with<4>;
    return step(correlations, unturn, grid, now, turns, known, likelihoods, shares);
}

void step_backward(size_t levels, const channel& now, const turn* turns, const float* likelihoods,
                   const float* shares, float* later, float* chances)
{
    const auto step = levels == 2 ? backward_with<2> : backward_with<4>;
    step(now, turns, likelihoods, shares, later, chances);
}

} // namespace gr::differentiator::kernel::fsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel::fsk {

constexpr double slight = 0.15; // of a step
constexpr float surest = 20;    // a soft bit's size, as `negligible` limits it

HWY_EXPORT(step_forward);
HWY_EXPORT(step_backward);

double forward_backward::forward(const float* correlations, const std::vector<channel>& channels,
                                 const symbols& known, const waveforms& expected)
{
    const size_t levels = d_link.levels, states = levels * levels, branches = states * levels;
    static const auto grid = [] {
        std::array<complex, phases> points;
        for (size_t n = 0; n < phases; ++n)
            points[n] = std::polar(1.0, 2 * M_PI * n / phases);
        return points;
    }();
    // A turn that falls between two points blurs the phase. If the grid itself turns by half a
    // step with each symbol, the tones may fall nearer to them.
    const auto steps_of = [&](size_t tone) {
        return std::arg(expected.turn(tone)) * phases / (2 * M_PI);
    };
    const double spin = std::abs(std::remainder(steps_of(0), 1)) > 0.25 ? 0.5 : 0;
    for (size_t tone = 0; tone < levels; ++tone) {
        const double steps = steps_of(tone) - spin, whole = std::round(steps);
        // A fraction this small may be measurement error, and does less harm if treated as wander.
        const bool is_slight = std::abs(steps - whole) < slight;
        const float fraction = is_slight ? 0 : steps - whole;
        d_turns[tone] = {size_t(whole + phases) % phases, fraction,
                         complex(std::polar(1.0, 2 * M_PI * (whole + fraction) / phases))};
    }
    const complex spun(std::polar(1.0, 2 * M_PI * spin / phases));

    d_forward.resize((channels.size() + 1) * states * phases);
    d_likelihoods.resize(channels.size() * branches * phases);
    std::fill_n(d_forward.begin(), states * phases, 1.0f / (states * phases));
    double log_likelihood = 0;
    complex grid_phase = 1;
    for (size_t k = 0; k < channels.size(); ++k, grid_phase = times(grid_phase, spun))
        log_likelihood += std::log(HWY_DYNAMIC_DISPATCH(step_forward)(
            levels, correlations + 2 * branches * k, grid_phase, grid.data(), channels[k],
            d_turns.data(), &known[k], &d_likelihoods[k * branches * phases],
            &d_forward[k * states * phases]));
    return log_likelihood;
}

std::vector<soft_bits> forward_backward::backward(const std::vector<channel>& channels)
{
    const size_t levels = d_link.levels, states = levels * levels, width = levels / 2;
    std::vector<float> later(states * phases, 1);
    std::vector<soft_bits> found(channels.size());
    for (size_t k = channels.size(); k-- > 0;) {
        float chances[4] = {};
        HWY_DYNAMIC_DISPATCH(step_backward)
        (levels, channels[k], d_turns.data(), &d_likelihoods[k * states * levels * phases],
         &d_forward[k * states * phases], later.data(), chances);
        for (size_t bit = 0; bit < width; ++bit) {
            float by_value[2] = {1e-36f, 1e-36f};
            for (size_t tone = 0; tone < levels; ++tone)
                by_value[bit_of(tone, bit, levels)] += chances[tone];
            found[k][bit] = std::clamp(std::log(by_value[1] / by_value[0]), -surest, surest);
        }
    }
    return found;
}

} // namespace gr::differentiator::kernel::fsk
#endif
