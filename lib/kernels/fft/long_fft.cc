// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/long_fft.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft/long_fft.cc"
#include <hwy/foreach_target.h>

#include "kernels/fft/stages-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

struct split_rows {
    const row* samples;
    float sign; // -1 for their conjugates

    HWY_INLINE row operator[](size_t n) const
    {
        const auto& [a, b] = samples[n];
        return {even_lanes(a, b), sign * odd_lanes(a, b)};
    }
};

struct finish_in_place {
    const row* twiddles;

    HWY_INLINE void operator()(size_t, row* block) const
    {
        row bins[row_lanes];
        transform_block(block, twiddles, bins);
        for (size_t k = 0; k < row_lanes; ++k)
            block[k] = bins[k];
    }
};

// Eight blocks hold eight neighbouring bins at each place, so a transpose puts those in order.
void put_in_order(const stage_plan& plan, const row* work, float sign, row* out)
{
    const size_t rows_apart = plan.blocks / row_lanes;
    for (size_t place = 0; place < block_size; place += row_lanes) {
        for (size_t n = 0; n < rows_apart; ++n) {
            const auto* blocks = &plan.block_of_bin[n * row_lanes];
            row x[row_lanes];
            for (size_t k = 0; k < row_lanes; ++k)
                x[k] = work[blocks[sample_in_lane[k]] * row_lanes + place / row_lanes];
            transpose(x, &row::re), transpose(x, &row::im);
            for (size_t k = 0; k < row_lanes; ++k) {
                const floats re = x[k].re, im = sign * x[k].im;
                out[(place + k) * rows_apart + n] = {pick<0, 8, 1, 9, 4, 12, 5, 13>(re, im),
                                                     pick<2, 10, 3, 11, 6, 14, 7, 15>(re, im)};
            }
        }
    }
}

void transform_in_order(const stage_plan& plan, const float* in, float sign, float* work,
                        float* out)
{
    const finish_in_place finish{as_rows(plan.twiddles.back().data())};
    transform_blocks(plan, reinterpret_cast<row*>(work), finish, split_rows{as_rows(in), sign}, 0,
                     plan.blocks, 0);
    put_in_order(plan, as_rows(work), sign, reinterpret_cast<row*>(out));
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(transform_in_order);

bool is_long_fft_size(size_t size) { return size >= 4096 && transform_size_from(size) == size; }

// The inverse is the conjugate of the conjugates' transform.
void long_fft(const std::complex<float>* in, std::complex<float>* out, size_t size, bool inverse)
{
    thread_local volk::vector<float> work;
    work.resize(std::max(work.size(), 2 * size));
    HWY_DYNAMIC_DISPATCH(transform_in_order)
    (plan_for<stage_plan>(size), reinterpret_cast<const float*>(in), inverse ? -1 : 1, work.data(),
     reinterpret_cast<float*>(out));
}

} // namespace gr::differentiator::kernel
#endif
