// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/power_transform.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <mutex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft/power_transform.cc"
#include <hwy/foreach_target.h>

#include "kernels/fft/butterflies-inl.h"

#ifndef DIFFERENTIATOR_POWER_TRANSFORM_PLAN
#define DIFFERENTIATOR_POWER_TRANSFORM_PLAN
namespace gr::differentiator::kernel {

// A row is eight samples, in the order that splits into real and imaginary parts most cheaply.
constexpr size_t row_lanes = 8, sample_in_lane[row_lanes] = {0, 1, 4, 5, 2, 3, 6, 7};

// Decimation in frequency leaves blocks of eight rows. The block for bin k, of those below
// `blocks`, then gives the bins k + blocks * q.
constexpr size_t block_size = row_lanes * row_lanes;

struct power_transform::plan {
    explicit plan(size_t size);

    size_t blocks, group, runs;                // a run is the blocks that share their groups
    std::vector<volk::vector<float>> twiddles; // in rows, for each stage and then for a block
    std::vector<std::uint32_t> block_of_bin, run_of_block;
    std::vector<char> starts_run; // for each block
};

constexpr size_t odd_factor(size_t size) { return size % 5 == 0 ? 5 : size % 3 == 0 ? 3 : 1; }

constexpr size_t radix_for(size_t blocks)
{
    return odd_factor(blocks) > 1 ? odd_factor(blocks) : blocks <= 8 ? blocks : 4;
}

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

struct job {
    const power_transform::plan& plan;
    row* work;
    totals* runs;
};

HWY_INLINE const row* as_rows(const float* values) { return reinterpret_cast<const row*>(values); }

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

template <size_t radix, class Rows>
HWY_INLINE void run_stage(Rows in, row* out, size_t step, const row* twiddles)
{
    for (size_t n = 0; n < step; ++n) {
        row x[radix];
        for (size_t k = 0; k < radix; ++k)
            x[k] = in[n + k * step];
        butterfly(x);
        out[n] = x[0];
        for (size_t k = 1; k < radix; ++k)
            out[n + k * step] = x[k] * *twiddles++;
    }
}

// Leaves the powers in the block's real parts.
HWY_INLINE void finish_block(row* block, const row* twiddles, totals& run, bool is_first)
{
    row x[row_lanes], y[row_lanes];
    for (size_t k = 0; k < row_lanes; ++k)
        x[k] = block[k];
    butterfly(x);
    for (size_t k = 1; k < row_lanes; ++k)
        x[k] = x[k] * twiddles[k - 1];
    transpose(x, &row::re), transpose(x, &row::im);
    for (size_t k = 0; k < row_lanes; ++k)
        y[sample_in_lane[k]] = x[k];
    butterfly(y);
    for (size_t k = 0; k < row_lanes; ++k) {
        const floats power = block[k].re = y[k].re * y[k].re + y[k].im * y[k].im;
        run.sums[k] = is_first ? power : run.sums[k] + power;
        run.highest[k] = is_first ? power : larger(run.highest[k], power);
    }
}

// Depth first, so that each part stays in the cache.
template <class Rows>
void transform_blocks(const job& job, Rows in, size_t first, size_t count, size_t stage)
{
    const size_t radix = radix_for(count), part = count / radix, step = part * row_lanes;
    row* out = job.work + first * row_lanes;
    const row* twiddles = as_rows(job.plan.twiddles[stage].data());
    switch (radix) {
    case 1:
        run_stage<1>(in, out, step, twiddles);
        break;
    case 2:
        run_stage<2>(in, out, step, twiddles);
        break;
    case 3:
        run_stage<3>(in, out, step, twiddles);
        break;
    case 4:
        run_stage<4>(in, out, step, twiddles);
        break;
    case 5:
        run_stage<5>(in, out, step, twiddles);
        break;
    default:
        run_stage<8>(in, out, step, twiddles);
    }
    for (size_t block = first; block < first + count; block += part, out += step) {
        if (part > 1)
            transform_blocks(job, out, block, part, stage + 1);
        else
            finish_block(out, as_rows(job.plan.twiddles.back().data()),
                         job.runs[job.plan.run_of_block[block]], job.plan.starts_run[block]);
    }
}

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
    const job whole{plan, reinterpret_cast<row*>(work), reinterpret_cast<totals*>(runs)};
    transform_blocks(whole, windowed_rows{as_rows(samples), as_rows(window), sign}, 0, plan.blocks,
                     0);
    join_places(*whole.runs, plan.blocks * block_size / plan.group);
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

namespace {

std::complex<double> twiddle(size_t turns, size_t of)
{
    return std::polar(1.0, -2 * M_PI * turns / of);
}

void set_sample(float* rows, size_t index, std::complex<double> value)
{
    float* real = rows + index / row_lanes * 2 * row_lanes + sample_in_lane[index % row_lanes];
    real[0] = value.real(), real[row_lanes] = value.imag();
}

volk::vector<float> stage_twiddles(size_t size, size_t radix)
{
    volk::vector<float> rows(2 * size / radix * (radix - 1));
    for (size_t n = 0; n < size / radix; ++n)
        for (size_t k = 1; k < radix; ++k)
            set_sample(&rows[(n / row_lanes * (radix - 1) + k - 1) * 2 * row_lanes], n % row_lanes,
                       twiddle(n * k, size));
    return rows;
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
    : blocks(size / block_size),
      group(size % 5 == 0   ? 80
            : size % 3 == 0 ? 96
                            : 64),
      runs(std::max<size_t>(blocks / group, 1)),
      block_of_bin(blocks),
      run_of_block(blocks),
      starts_run(blocks)
{
    for (size_t count = blocks; count > 1; count /= radix_for(count))
        twiddles.push_back(stage_twiddles(count * block_size, radix_for(count)));
    twiddles.push_back(stage_twiddles(block_size, row_lanes));
    for (size_t bin = 0; bin < blocks; ++bin) {
        size_t block = 0;
        for (size_t count = blocks, digits = bin; count > 1;) {
            const size_t radix = radix_for(count);
            block += digits % radix * (count /= radix), digits /= radix;
        }
        block_of_bin[bin] = block, run_of_block[block] = bin / group;
        starts_run[block] = bin % group == 0;
    }
}

size_t power_transform::size_from(size_t least)
{
    size_t best = SIZE_MAX;
    for (size_t size : {block_size, 3 * block_size, 5 * block_size}) {
        while (size < least)
            size *= 2;
        best = std::min(best, size);
    }
    return best;
}

power_transform::power_transform(const std::vector<sample>& window, size_t size)
    : d_plan(plan_for(size)), d_window(2 * size)
{
    for (size_t n = 0; n < window.size(); ++n)
        set_sample(d_window.data(), n, window[n]);
}

void power_transform::run(const sample* samples, bool conjugate, spectrum& out) const
{
    const size_t runs = d_plan->runs, groups = size() / d_plan->group;
    out.d_plan = d_plan.get();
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
