// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir/double_filter.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir/double_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// The compiler's own vectors: 32-bit ARM has no Highway vectors of doubles.
HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

constexpr size_t lanes = std::max<size_t>(HWY_LANES(float) / 2, 2);
constexpr size_t tile = 6, comb = 3; // the fastest of those tried with 16 registers
using doubles = double __attribute__((vector_size(lanes * sizeof(double))));

// Makes `Count` of V, which is a vector or one double. Adds NaN to `check` for a sample that is not
// finite.
template <symmetry Mirror, size_t Count, class V>
HWY_INLINE void filter_tile(const std::vector<double>& taps, size_t channels, const double* x,
                            double* y, double gain, V& check)
{
    const size_t last = taps.size() - 1;
    const size_t terms = Mirror == symmetry::none ? last + 1 : (last + 1) / 2;
    const auto load = [&](V& value, size_t sample, size_t n) HWY_ATTR {
        std::memcpy(&value, x + sample * channels + n * sizeof(V) / sizeof(double), sizeof(V));
    };
    V sums[Count];
    const double centre = Mirror == symmetry::even && last % 2 == 0 ? taps[last / 2] : 0;
#pragma GCC unroll 8
    for (size_t n = 0; n < Count; ++n) {
        load(sums[n], last / 2, n);
        sums[n] *= centre; // also where it is 0, so that every sample counts
    }
    // Taps that are a vector apart read the same vectors, so a comb of them shares its loads.
    const size_t apart = std::max<size_t>(sizeof(V) / sizeof(double) / channels, 1);
    const auto add_comb = [&](auto teeth, size_t k) HWY_ATTR {
        constexpr size_t reach = decltype(teeth)::value - 1;
        V newer[Count + reach], older[Count + reach];
#pragma GCC unroll 16
        for (size_t n = 0; n < Count + reach; ++n) {
            load(newer[n], last - k - reach * apart, n);
            load(older[n], k, n);
        }
#pragma GCC unroll 8
        for (size_t n = 0; n < Count; ++n) {
#pragma GCC unroll 8
            for (size_t tooth = 0; tooth <= reach; ++tooth) {
                const V a = newer[n + reach - tooth], b = older[n + tooth];
                sums[n] += taps[k + tooth * apart] * (Mirror == symmetry::none  ? a
                                                      : Mirror == symmetry::odd ? a - b
                                                                                : a + b);
            }
        }
    };
    size_t k = 0;
    for (; Count > 1 && k + comb * apart <= terms; k += comb * apart) {
        for (size_t phase = 0; phase < apart; ++phase)
            add_comb(std::integral_constant<size_t, comb>(), k + phase);
    }
    for (; k < terms; ++k)
        add_comb(std::integral_constant<size_t, 1>(), k);
#pragma GCC unroll 8
    for (size_t n = 0; n < Count; ++n) {
        sums[n] *= gain;
        std::memcpy(y + n * sizeof(V) / sizeof(double), &sums[n], sizeof(V));
        sums[0] = n > 0 ? sums[0] + sums[n] : sums[0];
    }
    check += 0 * sums[0];
}

template <symmetry Mirror>
bool filter_all(const std::vector<double>& taps, size_t channels, const double* x, double* y,
                size_t count, double gain)
{
    doubles checks = {};
    double check = 0;
    size_t i = 0;
    for (; i + tile * lanes <= count; i += tile * lanes)
        filter_tile<Mirror, tile>(taps, channels, x + i, y + i, gain, checks);
    for (; i + lanes <= count; i += lanes)
        filter_tile<Mirror, 1>(taps, channels, x + i, y + i, gain, checks);
    for (; i < count; ++i)
        filter_tile<Mirror, 1>(taps, channels, x + i, y + i, gain, check);
    for (size_t lane = 0; lane < lanes; ++lane)
        check += checks[lane];
    return check == 0;
}

bool filter_doubles(const std::vector<double>& taps, symmetry mirror, size_t channels,
                    const double* x, double* y, size_t count, double gain)
{
    const auto filter = mirror == symmetry::odd    ? filter_all<symmetry::odd>
                        : mirror == symmetry::even ? filter_all<symmetry::even>
                                                   : filter_all<symmetry::none>;
    return filter(taps, channels, x, y, count, gain);
}

void double_steps(const double* x, size_t lag, double* HWY_RESTRICT steps, size_t count)
{
    for (size_t n = 0; n < count; ++n)
        steps[n] = x[n + lag] - x[n];
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(filter_doubles);
HWY_EXPORT(double_steps);

bool sums_to_zero_exactly(const std::vector<double>& taps) { return sums_to_zero(taps, 1e-12); }

double_filter::double_filter(const std::vector<double>& taps)
    : d_on_steps(symmetry_of(taps) != symmetry::odd && sums_to_zero_exactly(taps)),
      d_taps(d_on_steps ? running_sum(taps) : taps),
      d_mirror(symmetry_of(d_taps))
{
}

bool double_filter::run(const double* window, double* out, size_t count, size_t channels,
                        double gain) const
{
    const auto filter = [&](const double* x, double* y, size_t doubles) {
        return HWY_DYNAMIC_DISPATCH(filter_doubles)(d_taps, d_mirror, channels, x, y, doubles,
                                                    gain);
    };
    const size_t total = count * channels, reach = (d_taps.size() - 1) * channels;
    if (!d_on_steps)
        return filter(window, out, total);
    constexpr size_t chunk = 1024; // stays in the L1 cache
    thread_local std::vector<double> steps;
    steps.resize(chunk + reach);
    bool is_finite = true;
    for (size_t done = 0; done < total; done += chunk) {
        const size_t piece = std::min(chunk, total - done);
        HWY_DYNAMIC_DISPATCH(double_steps)(window + done, channels, steps.data(), piece + reach);
        is_finite &= filter(steps.data(), out + done, piece);
    }
    return is_finite;
}

} // namespace gr::differentiator::kernel
#endif
