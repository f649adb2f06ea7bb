// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/folded.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/folded.cc"
#include <hwy/foreach_target.h>

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

using floats = hn::ScalableTag<float>;
constexpr size_t lanes = hn::MaxLanes(floats());

template <symmetry Mirror, class V>
HWY_INLINE V fold(V newer, V older)
{
    return Mirror == symmetry::odd ? hn::Sub(newer, older) : hn::Add(newer, older);
}

// ---- Any length: combs ----

template <symmetry Mirror, size_t Shape, class D, size_t Vectors>
HWY_INLINE void add_combs(D d, const folded::plan& plan, const float* x,
                          hn::Vec<D> (&sums)[Vectors])
{
    constexpr size_t pairs = folded::shapes[Shape].pairs;
    constexpr size_t span = folded::shapes[Shape].span;
    constexpr size_t ahead = span > 0 ? span : pairs - 1;
    for (const folded::comb& comb : plan.combs[Shape]) {
        hn::Vec<D> newer[Vectors + ahead], older[Vectors + ahead];
#pragma GCC unroll 32
        for (size_t i = 0; i < Vectors + ahead; ++i) {
            older[i] = load_once(d, x + comb.older + i * lanes);
            newer[i] =
                span > 0 ? older[i] : load_once(d, x + comb.newer - ahead * lanes + i * lanes);
            if (i < ahead)
                continue;
            const size_t v = i - ahead;
#pragma GCC unroll 4
            for (size_t j = 0; j < pairs; ++j) {
                sums[v] = hn::MulAdd(hn::Set(d, comb.weights[j]),
                                     fold<Mirror>(newer[i - j], older[v + j]), sums[v]);
            }
        }
    }
}

using every_shape = std::make_index_sequence<std::size(folded::shapes)>;

template <symmetry Mirror, size_t Vectors, class D, size_t... Shape>
HWY_INLINE void filter_tile(D d, const folded::plan& plan, const float* x, float* y, float gain,
                            std::index_sequence<Shape...>)
{
    hn::Vec<D> sums[Vectors];
#pragma GCC unroll 16
    for (auto& sum : sums)
        sum = hn::Zero(d);
    (add_combs<Mirror, Shape>(d, plan, x, sums), ...);
#pragma GCC unroll 16
    for (size_t v = 0; v < Vectors; ++v)
        hn::StoreU(hn::Mul(sums[v], hn::Set(d, gain)), d, y + v * lanes);
}

template <symmetry Mirror>
void run_combs(const folded::plan& plan, const float* x, float* y, size_t count, float gain)
{
    // Half of the registers hold sums.
    constexpr size_t vectors = lanes >= 16 || HWY_ARCH_ARM_A64 ? 16 : 8;
    constexpr size_t tile = vectors * lanes;
    for (; count >= tile; count -= tile, x += tile, y += tile)
        filter_tile<Mirror, vectors>(floats(), plan, x, y, gain, every_shape());
    for_each_vector<float>(count, [&](auto d, size_t i) HWY_ATTR {
        filter_tile<Mirror, 1>(d, plan, x + i, y + i, gain, every_shape());
    });
}

// ---- Stencils: the length is a constant, so shuffles can stand in for most loads ----

constexpr size_t longest_stencil = 7;

// The vector at x[Offset], given those at x[0] and x[Last].
template <size_t Offset, size_t Last, class D>
HWY_INLINE hn::Vec<D> between(D d, const float* x, hn::Vec<D> oldest, hn::Vec<D> newest)
{
    if constexpr (Offset == 0 || Offset == Last)
        return Offset == 0 ? oldest : newest;
#if HWY_TARGET <= HWY_AVX3
    // Each 64-byte load straddles two cache lines, and a shuffle is cheaper. Highway 1.0 has none
    // that takes two whole vectors.
    if constexpr (hn::MaxLanes(d) == 16) {
        const hn::RebindToSigned<D> whole;
        const auto index = hn::Iota(whole, Offset);
        const auto in_newest = hn::Gt(index, hn::Set(whole, 15));
        const auto skip = hn::IfThenElseZero(in_newest, hn::Set(whole, 16 - Last));
        return {_mm512_permutex2var_ps(oldest.raw, hn::Add(index, skip).raw, newest.raw)};
    }
#endif
    return hn::LoadU(d, x + Offset);
}

template <size_t Length, size_t Channels, size_t... K>
void run_stencil(const folded::plan& plan, const float* x, float* y, size_t count, float gain)
{
    constexpr size_t last = (Length - 1) * Channels;
    const float weights[] = {plan.taps[K]...};
    for_each_vector<float>(count, [&](auto d, size_t i) HWY_ATTR {
        const auto oldest = load_once(d, x + i), newest = load_once(d, x + i + last);
        auto sum = hn::Zero(d);
        ((sum = hn::MulAdd(hn::Set(d, weights[K]),
                           hn::Sub(between<last - K * Channels, last>(d, x + i, oldest, newest),
                                   between<K * Channels, last>(d, x + i, oldest, newest)),
                           sum)),
         ...);
        hn::StoreU(hn::Mul(sum, hn::Set(d, gain)), d, y + i);
    });
}

template <size_t Channels>
constexpr folded::routine stencils[longest_stencil - 1] = {
    run_stencil<2, Channels, 0>,       run_stencil<3, Channels, 0>,
    run_stencil<4, Channels, 0, 1>,    run_stencil<5, Channels, 0, 1>,
    run_stencil<6, Channels, 0, 1, 2>, run_stencil<7, Channels, 0, 1, 2>,
};

folded::routine select_routine(size_t length, symmetry mirror, unsigned channels)
{
    if (mirror == symmetry::even)
        return run_combs<symmetry::even>;
    if (length > longest_stencil)
        return run_combs<symmetry::odd>;
    return channels == 1 ? stencils<1>[length - 2] : stencils<2>[length - 2];
}

unsigned float_lanes() { return lanes; }

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(select_routine);
HWY_EXPORT(float_lanes);

namespace {

// The index in `shapes` for a comb, preferring one whose two sides share their loads.
size_t shape_of(const folded::comb& comb, unsigned pairs, unsigned lanes)
{
    for (size_t index = 0;; ++index) {
        const folded::shape& shape = folded::shapes[index];
        if (shape.pairs == pairs &&
            (shape.span == 0 || comb.newer == comb.older + shape.span * lanes))
            return index;
    }
}

// Puts each pair of non-zero taps in one comb. A comb may run on past the centre of the filter.
folded::plan make_plan(std::vector<float> taps, unsigned channels, unsigned lanes)
{
    folded::plan plan{taps, {}};
    const unsigned last = taps.size() - 1;
    const unsigned spacing = lanes / channels;
    const unsigned most = spacing > 0 ? folded::most_pairs : 1;
    if (last % 2 == 0)
        taps[last / 2] /= 2; // the centre pairs with itself
    for (unsigned first = 0; first <= last; ++first) {
        folded::comb comb{{}, (last - first) * channels, first * channels};
        unsigned pairs = 0;
        for (unsigned k = first; k <= last && taps[k] != 0 && pairs < most; k += spacing) {
            comb.weights[pairs++] = taps[k];
            taps[k] = taps[last - k] = 0;
        }
        if (pairs > 0)
            plan.combs[shape_of(comb, pairs, lanes)].push_back(comb);
    }
    return plan;
}

} // namespace

folded::folded(const std::vector<float>& taps, symmetry mirror, unsigned channels)
    : d_routine(HWY_DYNAMIC_DISPATCH(select_routine)(taps.size(), mirror, channels)),
      d_channels(channels)
{
    const unsigned lanes = HWY_DYNAMIC_DISPATCH(float_lanes)();
    d_plan = make_plan(taps, channels, lanes);
    const double pairs = (taps.size() - std::count(taps.begin(), taps.end(), 0.0f)) / 2.0;
    d_cost = 0.2 * pairs * channels / lanes;
}

} // namespace gr::differentiator::kernel
#endif
