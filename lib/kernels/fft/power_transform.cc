// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/power_transform.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <mutex>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft/power_transform.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef DIFFERENTIATOR_POWER_TRANSFORM_PLAN
#define DIFFERENTIATOR_POWER_TRANSFORM_PLAN
#pragma GCC diagnostic ignored "-Wpsabi" // no vector is passed outside this file
namespace gr::differentiator::kernel {

// A row is eight samples in a line. Lane j of the rows is transformed alone, by decimation in
// frequency. Bin k of those eight then gives the bins k + rows * q of the whole.
constexpr size_t row_lanes = 8;

struct power_transform::plan {
    explicit plan(size_t size);

    size_t rows, rows_in_a_group;
    std::vector<std::vector<sample>> twiddles; // of each stage
    volk::vector<float> joining;               // the twiddles of each row's lanes
    std::vector<std::uint32_t> row_of_bin, group_of_row;
};

constexpr size_t radix_for(size_t rows) { return rows % 5 == 0 ? 5 : rows & 0xAAAAAAAA ? 2 : 4; }

} // namespace gr::differentiator::kernel
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// The compiler's own vectors, since the layout has eight lanes on every target.
using floats = float __attribute__((vector_size(4 * row_lanes), aligned(4), may_alias));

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
HWY_INLINE row operator*(const row& a, const std::complex<float>& b)
{
    return {a.re * b.real() - a.im * b.imag(), a.re * b.imag() + a.im * b.real()};
}
HWY_INLINE row minus_j_times(const row& a, const row& b) { return {a.re + b.im, a.im - b.re}; }
HWY_INLINE row plus_j_times(const row& a, const row& b) { return {a.re - b.im, a.im + b.re}; }

// Rows x[0], x[step] and so on become their transform.
template <size_t radix>
HWY_INLINE void butterfly(const row* x, size_t step, row* y)
{
    if constexpr (radix == 2) {
        y[0] = x[0] + x[step], y[1] = x[0] - x[step];
    } else if constexpr (radix == 4) {
        const row a = x[0] + x[2 * step], b = x[0] - x[2 * step];
        const row c = x[step] + x[3 * step], d = x[step] - x[3 * step];
        y[0] = a + c, y[1] = minus_j_times(b, d), y[2] = a - c, y[3] = plus_j_times(b, d);
    } else {
        constexpr float cos1 = 0.30901699f, cos2 = -0.80901699f, sin1 = 0.95105652f,
                        sin2 = 0.58778525f;
        const row a = x[step] + x[4 * step], b = x[step] - x[4 * step];
        const row c = x[2 * step] + x[3 * step], d = x[2 * step] - x[3 * step];
        const row even1 = x[0] + a * cos1 + c * cos2, odd1 = b * sin1 + d * sin2;
        const row even2 = x[0] + a * cos2 + c * cos1, odd2 = b * sin2 - d * sin1;
        y[0] = x[0] + a + c;
        y[1] = minus_j_times(even1, odd1), y[4] = plus_j_times(even1, odd1);
        y[2] = minus_j_times(even2, odd2), y[3] = plus_j_times(even2, odd2);
    }
}

template <size_t radix>
HWY_INLINE void run_stage(row* x, size_t step, const std::complex<float>* twiddles)
{
    for (size_t n = 0; n < step; ++n, ++x) {
        row y[radix];
        butterfly<radix>(x, step, y);
        x[0] = y[0];
        for (size_t k = 1; k < radix; ++k)
            x[k * step] = y[k] * *twiddles++;
    }
}

// Depth first, so that each part stays in the cache. It leaves out the last stage, of four rows.
void transform_rows(row* x, size_t count, const std::vector<std::complex<float>>* twiddles)
{
    const size_t radix = radix_for(count), step = count / radix;
    if (radix == 5)
        run_stage<5>(x, step, twiddles->data());
    else if (radix == 2)
        run_stage<2>(x, step, twiddles->data());
    else
        run_stage<4>(x, step, twiddles->data());
    for (size_t k = 0; step > 4 && k < radix; ++k)
        transform_rows(x + k * step, step, twiddles + 1);
}

// One stage of a transform across the lanes, before its twiddles.
template <int apart>
HWY_INLINE floats sums_and_differences(const floats& v)
{
    constexpr auto sign = [](int lane) { return lane & apart ? -1.0f : 1.0f; };
    const floats signs{sign(0), sign(1), sign(2), sign(3), sign(4), sign(5), sign(6), sign(7)};
    return v * signs + floats{v[apart],     v[1 ^ apart], v[2 ^ apart], v[3 ^ apart],
                              v[4 ^ apart], v[5 ^ apart], v[6 ^ apart], v[7 ^ apart]};
}

// The lanes come out in bit-reversed order.
HWY_INLINE floats powers_across_lanes(row x)
{
    constexpr float h = 0.70710678f;
    constexpr row eighths{{1, 1, 1, 1, 1, h, 0, -h}, {0, 0, 0, 0, 0, -h, -1, -h}};
    constexpr row quarters{{1, 1, 1, 0, 1, 1, 1, 0}, {0, 0, 0, -1, 0, 0, 0, -1}};
    x = row{sums_and_differences<4>(x.re), sums_and_differences<4>(x.im)} * eighths;
    x = row{sums_and_differences<2>(x.re), sums_and_differences<2>(x.im)} * quarters;
    const floats re = sums_and_differences<1>(x.re), im = sums_and_differences<1>(x.im);
    return re * re + im * im;
}

// `totals` gets a row for each group of rows: the lanes' sums, and their highest values.
void transform_to_powers(const power_transform::plan& plan, const float* samples,
                         const float* window, float* work, float* powers, float* totals)
{
    row *x = reinterpret_cast<row*>(work), *summary = reinterpret_cast<row*>(totals);
    for (size_t n = 0; n < plan.rows; ++n) {
        const auto& [a, b] = reinterpret_cast<const row*>(samples)[n];
        const row split{{a[0], a[2], a[4], a[6], b[0], b[2], b[4], b[6]},
                        {a[1], a[3], a[5], a[7], b[1], b[3], b[5], b[7]}};
        x[n] = split * reinterpret_cast<const row*>(window)[n];
    }
    transform_rows(x, plan.rows, plan.twiddles.data());
    const row* joining = reinterpret_cast<const row*>(plan.joining.data());
    const std::uint32_t* groups = plan.group_of_row.data();
    for (size_t n = 0, rows = plan.rows; n < rows; n += 4) {
        row y[4];
        butterfly<4>(x + n, 1, y);
        for (size_t k = 0; k < 4; ++k) {
            const floats power = powers_across_lanes(y[k] * joining[n + k]);
            reinterpret_cast<floats*>(powers)[n + k] = power;
            auto& [sum, most] = summary[groups[n + k]];
            sum += power, most = most > power ? most : power;
        }
    }
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(transform_to_powers);

namespace {

constexpr size_t reversed[row_lanes] = {0, 4, 2, 6, 1, 5, 3, 7};

power_transform::sample twiddle(size_t turns, size_t of)
{
    return power_transform::sample(std::polar(1.0, -2 * M_PI * turns / of));
}

void set_lane(volk::vector<float>& rows, size_t index, power_transform::sample value)
{
    float* first = &rows[index / row_lanes * 2 * row_lanes + index % row_lanes];
    first[0] = value.real(), first[row_lanes] = value.imag();
}

std::shared_ptr<const power_transform::plan> plan_for(size_t size)
{
    static std::mutex guard;
    static std::map<size_t, std::shared_ptr<const power_transform::plan>> plans;
    const std::lock_guard lock(guard);
    auto& plan = plans[size];
    return plan ? plan : plan = std::make_shared<power_transform::plan>(size);
}

} // namespace

power_transform::plan::plan(size_t size)
    : rows(size / row_lanes),
      rows_in_a_group(std::gcd(rows, group)),
      joining(2 * size),
      row_of_bin(rows),
      group_of_row(rows)
{
    for (size_t count = rows; count > 4; count /= radix_for(count)) {
        auto& stage = twiddles.emplace_back();
        for (size_t n = 0; n < count / radix_for(count); ++n)
            for (size_t k = 1; k < radix_for(count); ++k)
                stage.push_back(twiddle(n * k, count));
    }
    for (size_t bin = 0; bin < rows; ++bin) {
        size_t row = 0;
        for (size_t count = rows, digits = bin; count > 1;) {
            const size_t radix = radix_for(count);
            row += digits % radix * (count /= radix), digits /= radix;
        }
        row_of_bin[bin] = row, group_of_row[row] = bin / rows_in_a_group;
        for (size_t lane = 0; lane < row_lanes; ++lane)
            set_lane(joining, row * row_lanes + lane, twiddle(bin * lane, size));
    }
}

power_transform::power_transform(const std::vector<sample>& window, size_t size)
    : d_plan(plan_for(size)), d_window(2 * size)
{
    for (size_t n = 0; n < window.size(); ++n)
        set_lane(d_window, n, window[n]);
}

void power_transform::run(const sample* samples, spectrum& out) const
{
    // Fresh memory would cost a long window as much as its transform does.
    thread_local volk::vector<float> work, totals;
    const size_t rows = d_plan->rows, each = d_plan->rows_in_a_group;
    work.resize(std::max(work.size(), 2 * size()));
    totals.assign(2 * size() / each, 0);
    out.d_plan = d_plan.get();
    out.d_powers.resize(std::max(out.d_powers.size(), size()));
    HWY_DYNAMIC_DISPATCH(transform_to_powers)
    (*d_plan, reinterpret_cast<const float*>(samples), d_window.data(), work.data(),
     out.d_powers.data(), totals.data());

    out.sums.assign(size() / group, 0);
    out.highest.assign(size() / group, 0);
    const float* total = totals.data();
    for (size_t first = 0; first < rows; first += each, total += 2 * row_lanes) {
        for (size_t lane = 0; lane < row_lanes; ++lane) {
            const size_t k = (first + rows * reversed[lane]) / group;
            out.sums[k] += total[lane];
            out.highest[k] = std::max(out.highest[k], total[row_lanes + lane]);
        }
    }
}

size_t power_transform::spectrum::size() const { return row_lanes * d_plan->rows; }

float power_transform::spectrum::operator[](size_t bin) const
{
    return d_powers[row_lanes * d_plan->row_of_bin[bin % d_plan->rows] +
                    reversed[bin / d_plan->rows]];
}

} // namespace gr::differentiator::kernel
#endif
