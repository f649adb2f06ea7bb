// SPDX-License-Identifier: GPL-3.0-or-later
// Small transforms on rows of eight complex values. It is included once for each Highway target.
#if defined(DIFFERENTIATOR_BUTTERFLIES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DIFFERENTIATOR_BUTTERFLIES_INL_H
#undef DIFFERENTIATOR_BUTTERFLIES_INL_H
#else
#define DIFFERENTIATOR_BUTTERFLIES_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>

#pragma GCC diagnostic ignored "-Wpsabi" // every function that takes a vector is inlined

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// The compiler's own vectors, since the layout has eight lanes on every target.
using floats = float __attribute__((vector_size(32), aligned(4), may_alias));

struct __attribute__((may_alias)) row {
    floats re, im;
};

HWY_INLINE row operator+(const row& a, const row& b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE row operator-(const row& a, const row& b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE row operator*(const row& a, float b) { return {a.re * b, a.im * b}; }
HWY_INLINE row operator*(const row& a, const row& b)
{
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
HWY_INLINE row minus_j_times(const row& a, const row& b) { return {a.re + b.im, a.im - b.re}; }
HWY_INLINE row plus_j_times(const row& a, const row& b) { return {a.re - b.im, a.im + b.re}; }

// Each lane of these rows becomes its own transform.
template <size_t radix>
HWY_INLINE void butterfly(row (&x)[radix])
{
    if constexpr (radix == 2) {
        const row a = x[0], b = x[1];
        x[0] = a + b, x[1] = a - b;
    } else if constexpr (radix == 3) {
        const row sum = x[1] + x[2], odd = (x[1] - x[2]) * 0.8660254f, even = x[0] - sum * 0.5f;
        x[0] = x[0] + sum, x[1] = minus_j_times(even, odd), x[2] = plus_j_times(even, odd);
    } else if constexpr (radix == 4) {
        const row a = x[0] + x[2], b = x[0] - x[2], c = x[1] + x[3], d = x[1] - x[3];
        x[0] = a + c, x[1] = minus_j_times(b, d), x[2] = a - c, x[3] = plus_j_times(b, d);
    } else if constexpr (radix == 5) {
        constexpr float cos1 = 0.30901699f, cos2 = -0.80901699f;
        constexpr float sin1 = 0.95105652f, sin2 = 0.58778525f;
        const row a = x[1] + x[4], b = x[1] - x[4], c = x[2] + x[3], d = x[2] - x[3];
        const row even1 = x[0] + a * cos1 + c * cos2, odd1 = b * sin1 + d * sin2;
        const row even2 = x[0] + a * cos2 + c * cos1, odd2 = b * sin2 - d * sin1;
        x[0] = x[0] + a + c;
        x[1] = minus_j_times(even1, odd1), x[4] = plus_j_times(even1, odd1);
        x[2] = minus_j_times(even2, odd2), x[3] = plus_j_times(even2, odd2);
    } else if constexpr (radix == 8) {
        constexpr float root_half = 0.70710678f;
        row even[] = {x[0], x[2], x[4], x[6]}, odd[] = {x[1], x[3], x[5], x[7]};
        butterfly(even), butterfly(odd);
        const row first = minus_j_times(odd[1], odd[1]) * root_half;
        const row third = plus_j_times(odd[3], odd[3]) * root_half;
        x[0] = even[0] + odd[0], x[4] = even[0] - odd[0];
        x[1] = even[1] + first, x[5] = even[1] - first;
        x[2] = minus_j_times(even[2], odd[2]), x[6] = plus_j_times(even[2], odd[2]);
        x[3] = even[3] - third, x[7] = even[3] + third;
    }
}

// Lanes 0 to 7 are a's, and 8 to 15 are b's.
template <int... lanes>
HWY_INLINE floats pick(const floats& a, const floats& b)
{
#ifdef __clang__
    return __builtin_shufflevector(a, b, lanes...);
#else
    using indices = int __attribute__((vector_size(32)));
    return __builtin_shuffle(a, b, indices{lanes...});
#endif
}

HWY_INLINE floats even_lanes(const floats& a, const floats& b)
{
    return pick<0, 2, 8, 10, 4, 6, 12, 14>(a, b);
}

HWY_INLINE floats odd_lanes(const floats& a, const floats& b)
{
    return pick<1, 3, 9, 11, 5, 7, 13, 15>(a, b);
}

// Swaps rows for lanes, in the real parts or the imaginary ones.
HWY_INLINE void transpose(row (&x)[8], floats row::*part)
{
    floats a[8], b[8];
    for (size_t k = 0; k < 8; k += 2) {
        a[k] = even_lanes(x[k].*part, x[k + 1].*part);
        a[k + 1] = odd_lanes(x[k].*part, x[k + 1].*part);
    }
    for (const size_t k : {0, 1, 4, 5})
        b[k] = even_lanes(a[k], a[k + 2]), b[k + 2] = odd_lanes(a[k], a[k + 2]);
    for (size_t k = 0; k < 4; ++k) {
        x[k].*part = pick<0, 1, 2, 3, 8, 9, 10, 11>(b[k], b[k + 4]);
        x[k + 4].*part = pick<4, 5, 6, 7, 12, 13, 14, 15>(b[k], b[k + 4]);
    }
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
