// SPDX-License-Identifier: GPL-3.0-or-later
// The stages of the transform in stages.h. It is included once for each Highway target.
#if defined(DIFFERENTIATOR_STAGES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DIFFERENTIATOR_STAGES_INL_H
#undef DIFFERENTIATOR_STAGES_INL_H
#else
#define DIFFERENTIATOR_STAGES_INL_H
#endif

#include "kernels/fft/butterflies-inl.h"
#include "kernels/fft/stages.h"

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

HWY_INLINE const row* as_rows(const float* values) { return reinterpret_cast<const row*>(values); }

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

// The last two stages. Lane l of row r of the result is the block's bin 8 r + l.
HWY_INLINE void transform_block(const row* block, const row* twiddles, row (&y)[row_lanes])
{
    row x[row_lanes];
    for (size_t k = 0; k < row_lanes; ++k)
        x[k] = block[k];
    butterfly(x);
    for (size_t k = 1; k < row_lanes; ++k)
        x[k] = x[k] * twiddles[k - 1];
    transpose(x, &row::re), transpose(x, &row::im);
    for (size_t k = 0; k < row_lanes; ++k)
        y[sample_in_lane[k]] = x[k];
    butterfly(y);
}

// Depth first, so that each part stays in the cache. `finish(index, block)` is given each block
// before its last two stages.
template <class Rows, class Finish>
void transform_blocks(const stage_plan& plan, row* work, const Finish& finish, Rows in,
                      size_t first, size_t count, size_t stage)
{
    const size_t radix = radix_for(count), part = count / radix, step = part * row_lanes;
    row* out = work + first * row_lanes;
    const row* twiddles = as_rows(plan.twiddles[stage].data());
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
            transform_blocks(plan, work, finish, out, block, part, stage + 1);
        else
            finish(block, out);
    }
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
