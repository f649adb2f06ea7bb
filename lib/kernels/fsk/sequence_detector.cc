// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/sequence_detector.h"

namespace gr::differentiator::kernel::fsk {
namespace {

constexpr float impossible = -1e20;

float penalty(int8_t known, size_t symbol)
{
    return known == unknown || size_t(known) == symbol ? 0 : impossible;
}

} // namespace

void sequence_detector::correlate(const complex* samples, size_t count, const waveforms& expected)
{
    const size_t branches = d_link.levels * d_link.levels * d_link.levels;
    d_table.resize(2 * branches * d_link.sps), d_correlations.resize(2 * branches * count);
    for (size_t branch = 0; branch < branches; ++branch)
        for (size_t n = 0; n < d_link.sps; ++n) {
            d_table[2 * n * branches + branch] = expected.samples(branch)[n].real();
            d_table[(2 * n + 1) * branches + branch] = expected.samples(branch)[n].imag();
        }
    d_link.levels == 2 ? correlate<2>(samples, count) : correlate<4>(samples, count);
}

symbols sequence_detector::detect(const symbols& known, const waveforms& expected, float memory)
{
    return d_link.levels == 2 ? detect<2>(known, expected, memory)
                              : detect<4>(known, expected, memory);
}

template <size_t levels>
void sequence_detector::correlate(const complex* samples, size_t count)
{
    constexpr size_t branches = levels * levels * levels;
    for (size_t k = 0; k < count; ++k) {
        float sums[2 * branches] = {};
        for (size_t n = 0; n < d_link.sps; ++n, ++samples) {
            const float *re = &d_table[2 * n * branches], *im = re + branches;
            const float x = samples->real(), y = samples->imag();
#pragma omp simd
            for (size_t branch = 0; branch < branches; ++branch) {
                sums[branch] += x * re[branch] + y * im[branch];
                sums[branches + branch] += y * re[branch] - x * im[branch];
            }
        }
        std::copy_n(sums, 2 * branches, &d_correlations[2 * branches * k]);
    }
}

// A state is two symbols in a row. A branch adds the next, and its state drops the oldest.
template <size_t levels>
symbols sequence_detector::detect(const symbols& known, const waveforms& expected, float memory)
{
    constexpr size_t states = levels * levels, branches = states * levels;
    const size_t count = known.size() - 2;
    d_survivors.resize(count * states);
    float metrics[states], sizes[states] = {}, phase_re[states] = {}, phase_im[states] = {};
    for (size_t state = 0; state < states; ++state)
        metrics[state] = penalty(known[0], state / levels) + penalty(known[1], state % levels);
    float turn_re[branches], turn_im[branches];
    for (size_t branch = 0; branch < branches; ++branch) {
        const complex turn = memory * expected.turn(branch / states);
        turn_re[branch] = turn.real(), turn_im[branch] = turn.imag();
    }

    for (size_t k = 0; k < count; ++k) {
        const float* correlations = &d_correlations[2 * branches * k];
        float re[branches], im[branches], metric[branches], size[branches];
        for (size_t branch = 0; branch < branches; ++branch) {
            const size_t from = branch / levels;
            re[branch] = phase_re[from], im[branch] = phase_im[from];
            metric[branch] = metrics[from] - memory * sizes[from];
        }
#pragma omp simd
        for (size_t branch = 0; branch < branches; ++branch) {
            const float x = re[branch] + correlations[branch];
            const float y = im[branch] + correlations[branches + branch];
            metric[branch] += size[branch] = std::sqrt(x * x + y * y);
            re[branch] = x * turn_re[branch] - y * turn_im[branch];
            im[branch] = x * turn_im[branch] + y * turn_re[branch];
        }
        int32_t* survivors = &d_survivors[k * states];
        for (size_t state = 0; state < states; ++state) {
            size_t best = state;
            for (size_t branch = state + states; branch < branches; branch += states)
                best += (branch - best) * (metric[branch] > metric[best]); // with no jump
            survivors[state] = best, metrics[state] = metric[best], sizes[state] = size[best];
            phase_re[state] = re[best], phase_im[state] = im[best];
        }
        if (known[k + 2] != unknown)
            for (size_t state = 0; state < states; ++state)
                metrics[state] += penalty(known[k + 2], state % levels);
    }

    symbols detected(count + 2);
    size_t state = std::max_element(metrics, metrics + states) - metrics;
    for (size_t k = count; k-- > 0; state = d_survivors[k * states + state] / levels)
        detected[k + 2] = state % levels;
    detected[0] = state / levels, detected[1] = state % levels;
    return detected;
}

} // namespace gr::differentiator::kernel::fsk
