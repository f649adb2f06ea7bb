// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/power_transform.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft/power_transform.cc"
#include <hwy/foreach_target.h>

#include "kernels/fft/stages-inl.h"

#ifndef DIFFERENTIATOR_POWER_TRANSFORM_PLAN
#define DIFFERENTIATOR_POWER_TRANSFORM_PLAN
namespace gr::differentiator::kernel {

struct power_transform::plan : stage_plan {
    explicit plan(size_t size);

    size_t group, runs; // a run is the blocks that share their groups
    std::vector<std::uint32_t> run_of_block;
    std::vector<char> starts_run; // for each block
};

} // namespace gr::differentiator::kernel
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

struct windowed_rows {
    const row *samples, *window;
    float sign; // -1 for the window's conjugate

    HWY_INLINE row operator[](size_t n) const
    {
        const auto& [a, b] = samples[n];
        return row{even_lanes(a, b), odd_lanes(a, b)} * row{window[n].re, sign * window[n].im};
    }
};

// For each place q in a run's blocks: the sum of the powers, and the highest.
struct __attribute__((may_alias)) totals {
    floats sums[row_lanes], highest[row_lanes];
};

HWY_INLINE floats larger(const floats& a, const floats& b) { return a > b ? a : b; }
HWY_INLINE floats evens(const floats* two)
{
    return pick<0, 2, 4, 6, 8, 10, 12, 14>(two[0], two[1]);
}
HWY_INLINE floats odds(const floats* two)
{
    return pick<1, 3, 5, 7, 9, 11, 13, 15>(two[0], two[1]);
}

HWY_INLINE row operator*(const row& a, std::complex<double> b)
{
    return plus_j_times(a * float(b.real()), a * float(b.imag()));
}

// Leaves the powers in the block's real parts.
struct take_powers {
    const power_transform::plan& plan;
    totals* runs;

    HWY_INLINE void operator()(size_t index, row* block) const
    {
        row y[row_lanes];
        transform_block(block, as_rows(plan.twiddles.back().data()), y);
        totals& run = runs[plan.run_of_block[index]];
        const bool is_first = plan.starts_run[index];
        for (size_t k = 0; k < row_lanes; ++k) {
            const floats power = block[k].re = y[k].re * y[k].re + y[k].im * y[k].im;
            run.sums[k] = is_first ? power : run.sums[k] + power;
            run.highest[k] = is_first ? power : larger(run.highest[k], power);
        }
    }
};

// Neighbouring places join in pairs, until each is a group.
void join_places(totals& run, size_t groups)
{
    for (size_t places = block_size; places > groups; places /= 2) {
        for (size_t k = 0; 2 * k * row_lanes < places; ++k) {
            const floats *sums = run.sums + 2 * k, *highest = run.highest + 2 * k;
            run.sums[k] = evens(sums) + odds(sums);
            run.highest[k] = larger(evens(highest), odds(highest));
        }
    }
}

void transform_to_powers(const power_transform::plan& plan, const float* samples,
                         const float* window, float sign, float* work, float* runs)
{
    const take_powers finish{plan, reinterpret_cast<totals*>(runs)};
    transform_blocks(plan, reinterpret_cast<row*>(work), finish,
                     windowed_rows{as_rows(samples), as_rows(window), sign}, 0, plan.blocks, 0);
    join_places(*finish.runs, plan.blocks * block_size / plan.group);
}

// `first` is a row of the bin's oscillator, which turns by `step` from one row to the next.
std::complex<double> one_bin(size_t blocks, const float* samples, const float* window, float sign,
                             const float* first, std::complex<double> step)
{
    row tone[row_lanes];
    std::complex<double> turn = 1;
    for (size_t k = 0; k < row_lanes; ++k, turn *= step)
        tone[k] = *as_rows(first) * turn;
    const windowed_rows in{as_rows(samples), as_rows(window), sign};
    row total{};
    std::complex<double> phase = 1;
    for (size_t block = 0; block < blocks; ++block, phase *= turn) {
        row sum{};
        for (size_t k = 0; k < row_lanes; ++k)
            sum = sum + in[block * row_lanes + k] * tone[k];
        total = total + sum * phase;
    }
    std::complex<double> value = 0;
    for (size_t lane = 0; lane < row_lanes; ++lane)
        value += std::complex<double>(total.re[lane], total.im[lane]);
    return value;
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(transform_to_powers);
HWY_EXPORT(one_bin);

power_transform::plan::plan(size_t size)
    : stage_plan(size),
      group(size % 5 == 0   ? 80
            : size % 3 == 0 ? 96
                            : 64),
      runs(std::max<size_t>(blocks / group, 1)),
      run_of_block(blocks),
      starts_run(blocks)
{
    for (size_t bin = 0; bin < blocks; ++bin) {
        run_of_block[block_of_bin[bin]] = bin / group;
        starts_run[block_of_bin[bin]] = bin % group == 0;
    }
}

size_t power_transform::size_from(size_t least) { return transform_size_from(least); }

power_transform::power_transform(const std::vector<sample>& window, size_t size)
    : d_plan(&plan_for<plan>(size)), d_window(2 * size)
{
    for (size_t n = 0; n < window.size(); ++n)
        set_sample(d_window.data(), n, window[n]);
}

void power_transform::run(const sample* samples, bool conjugate, spectrum& out) const
{
    const size_t runs = d_plan->runs, groups = size() / d_plan->group;
    out.d_plan = d_plan;
    // Fresh memory would cost a long window as much as its transform does.
    out.d_work.resize(std::max(out.d_work.size(), 2 * size()));
    out.d_totals.resize(std::max(out.d_totals.size(), 2 * block_size * runs));
    HWY_DYNAMIC_DISPATCH(transform_to_powers)
    (*d_plan, reinterpret_cast<const float*>(samples), d_window.data(), conjugate ? -1 : 1,
     out.d_work.data(), out.d_totals.data());

    out.sums.resize(groups), out.highest.resize(groups);
    for (size_t run = 0; run < runs; ++run) {
        const float *sums = &out.d_totals[2 * block_size * run], *highest = sums + block_size;
        for (size_t place = 0, k = run; k < groups; ++place, k += runs)
            out.sums[k] = sums[place], out.highest[k] = highest[place];
    }
}

float power_transform::power_at(const sample* samples, bool conjugate, size_t bin) const
{
    float tone[2 * row_lanes];
    const std::complex<double> step = twiddle(bin, size());
    std::complex<double> turn = 1;
    for (size_t n = 0; n < row_lanes; ++n, turn *= step)
        set_sample(tone, n, turn);
    return std::norm(
        HWY_DYNAMIC_DISPATCH(one_bin)(d_plan->blocks, reinterpret_cast<const float*>(samples),
                                      d_window.data(), conjugate ? -1 : 1, tone, turn));
}

size_t power_transform::spectrum::size() const { return block_size * d_plan->blocks; }

float power_transform::spectrum::operator[](size_t bin) const
{
    const size_t block = d_plan->block_of_bin[bin % d_plan->blocks], place = bin / d_plan->blocks;
    return d_work[2 * (block * block_size + place / row_lanes * row_lanes) + place % row_lanes];
}

} // namespace gr::differentiator::kernel
#endif
