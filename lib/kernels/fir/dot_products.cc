// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir/dot_products.h"

#include "kernels/fir/structure.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir/dot_products.cc"
#include <hwy/foreach_target.h>

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// For a window that is shorter than a vector.
template <size_t Channels, bool Centred>
void scalar_products(const dot_products::plan& plan, const float* x, float* y, size_t outputs,
                     float gain)
{
    for (; outputs > 0; --outputs, x += plan.step, y += Channels) {
        float sums[Channels] = {};
        for (size_t k = 0; k < plan.weights.size(); k += Channels) {
            for (size_t channel = 0; channel < Channels; ++channel) {
                const float offset = Centred ? x[plan.middle + channel] : 0;
                sums[channel] += plan.weights[k] * (x[k + channel] - offset);
            }
        }
        for (size_t channel = 0; channel < Channels; ++channel)
            y[channel] = gain * sums[channel];
    }
}

#if HWY_TARGET != HWY_SCALAR

// Adds up the lanes of each output. Each round halves how many it takes up.
template <size_t Channels, size_t Packed, class D, size_t Vectors>
HWY_INLINE void store_totals(D d, const hn::Vec<D> (&sums)[Vectors], float* totals, float gain)
{
    if constexpr (Packed == hn::MaxLanes(d)) {
#pragma GCC unroll 8
        for (size_t n = 0; n < Vectors; ++n)
            hn::StoreU(hn::Mul(sums[n], hn::Set(d, gain)), d, totals + n * hn::MaxLanes(d));
    } else {
        hn::Vec<D> halved[(Vectors + 1) / 2];
#pragma GCC unroll 8
        for (size_t n = 0; n < Vectors; n += 2) {
            hn::Vec<D> first, second;
            unzip<Channels, Packed>(d, sums[n], sums[Vectors > 1 ? n + 1 : n], first, second);
            halved[n / 2] = hn::Add(first, second);
        }
        store_totals<Channels, 2 * Packed>(d, halved, totals, gain);
    }
}

// The sample at x, in every lane.
template <size_t Channels, class D>
HWY_INLINE hn::Vec<D> repeated(D d, const float* x)
{
    std::conditional_t<Channels == 1, uint32_t, uint64_t> bits;
    std::memcpy(&bits, x, sizeof bits);
    return hn::BitCast(d, hn::Set(hn::Repartition<decltype(bits), D>(), bits));
}

template <size_t Channels, bool Centred, size_t Outputs, class D>
HWY_INLINE void product_tile(D d, const dot_products::plan& plan, const float* x, float* y,
                             float gain)
{
    constexpr size_t lanes = hn::MaxLanes(d);
    const size_t step = plan.step, last = plan.weights.size() - lanes;
    const float* weights = plan.weights.data();
    // The last vector ends with the window, and leaves out what it shares with the one before.
    const auto shared = hn::FirstN(d, (lanes - last % lanes) % lanes);
    const auto last_weights = hn::IfThenZeroElse(shared, hn::LoadU(d, weights + last));
    hn::Vec<D> sums[Outputs], offsets[Outputs];
    // The other way round, so that the load is an operand. The gain puts the sign right.
    const auto load = [&](size_t n, size_t k) HWY_ATTR {
        const auto samples = hn::LoadU(d, x + k + n * step);
        return Centred ? hn::Sub(offsets[n], samples) : samples;
    };
    // With their offsets, only half as many outputs fit in 16 registers.
    constexpr size_t group = Centred && Outputs > 4 && lanes <= 8 ? 4 : Outputs;
#pragma GCC unroll 2
    for (size_t first = 0; first < Outputs; first += group) {
#pragma GCC unroll 8
        for (size_t n = first; n < first + group; ++n) {
            offsets[n] = repeated<Channels>(d, x + plan.middle + n * step);
            sums[n] = hn::Mul(last_weights, load(n, last));
        }
        for (size_t k = 0; k < last; k += lanes) {
            const auto weight = load_once(d, weights + k);
#pragma GCC unroll 8
            for (size_t n = first; n < first + group; ++n)
                sums[n] = hn::MulAdd(weight, load(n, k), sums[n]);
        }
    }
    float totals[std::max(lanes, Outputs * Channels)];
    store_totals<Channels, Channels>(d, sums, totals, Centred ? -gain : gain);
    std::copy_n(totals, Outputs * Channels, y);
}

template <size_t Channels, bool Centred, size_t Lanes>
void vector_products(const dot_products::plan& plan, const float* x, float* y, size_t outputs,
                     float gain)
{
    constexpr size_t tile = dot_products::granule;
    const at_most<Lanes> d;
    for (; outputs >= tile; outputs -= tile, x += tile * plan.step, y += tile * Channels)
        product_tile<Channels, Centred, tile>(d, plan, x, y, gain);
    for (; outputs >= 2; outputs -= 2, x += 2 * plan.step, y += 2 * Channels)
        product_tile<Channels, Centred, 2>(d, plan, x, y, gain);
    if (outputs > 0)
        product_tile<Channels, Centred, 1>(d, plan, x, y, gain);
}

#endif

template <size_t Channels, bool Centred>
dot_products::routine products_for([[maybe_unused]] size_t window)
{
#if HWY_TARGET != HWY_SCALAR
    constexpr size_t most = hn::MaxLanes(hn::ScalableTag<float>());
    if (window >= most)
        return vector_products<Channels, Centred, most>;
    if (window >= 4)
        return vector_products<Channels, Centred, 4>;
#endif
    return scalar_products<Channels, Centred>;
}

dot_products::routine select_products(size_t window, unsigned channels, bool centred)
{
    if (channels == 1)
        return centred ? products_for<1, true>(window) : products_for<1, false>(window);
    return centred ? products_for<2, true>(window) : products_for<2, false>(window);
}

double cost_of_products(size_t window)
{
    constexpr size_t lanes = hn::MaxLanes(hn::ScalableTag<float>());
    return 0.4 + (lanes > 8 ? 0.17 : 0.1) * window / lanes;
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(select_products);
HWY_EXPORT(cost_of_products);

dot_products::dot_products(const std::vector<float>& taps, size_t decimation, unsigned channels)
    : d_plan{{}, decimation * channels, taps.size() / 2 * channels},
      d_routine(HWY_DYNAMIC_DISPATCH(select_products)(taps.size() * channels, channels,
                                                      sums_to_zero(taps))),
      d_cost(HWY_DYNAMIC_DISPATCH(cost_of_products)(taps.size() * channels))
{
    for (auto tap = taps.rbegin(); tap != taps.rend(); ++tap)
        d_plan.weights.insert(d_plan.weights.end(), channels, *tap);
}

} // namespace gr::differentiator::kernel
#endif
