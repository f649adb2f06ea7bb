// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/sync/matched_pair.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sync/matched_pair.cc"
#include <hwy/foreach_target.h>

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// Adds up the even lanes, and the odd ones.
template <size_t Stride>
HWY_INLINE void fold(float (&parts)[Stride])
{
    for (size_t width = Stride / 2; width >= 2; width /= 2)
        for (size_t k = 0; k < width; ++k)
            parts[k] += parts[k + width];
}

void filter_pairs(const float* rows, size_t phases, size_t pitch, size_t channels, const float* x,
                  float* values, float* slopes, size_t count, double first, double step)
{
    const at_most<8> d;
    constexpr size_t lanes = hn::MaxLanes(d), stride = std::max<size_t>(lanes, 2);
    const double row_count = phases, row_width = 1 / row_count;
    for (size_t n = 0; n < count; ++n, values += channels, slopes += channels) {
        const double position = first + static_cast<int64_t>(n) * step;
        const int64_t whole = position, row = (position - whole) * row_count + 0.5;
        const float *matched = rows + 2 * row * pitch, *derivative = matched + pitch;
        const float* in = x + whole * channels;
        const auto rest = hn::Set(d, static_cast<float>(position - whole - row * row_width));
        float value[stride], slope[stride];
        for (size_t part = 0; part < stride; part += lanes) {
            auto sum = hn::Zero(d), slope_sum = hn::Zero(d);
            for (size_t k = part; k < pitch; k += stride) {
                const auto samples = load_once(d, in + k);
                sum = hn::MulAdd(hn::LoadU(d, matched + k), samples, sum);
                slope_sum = hn::MulAdd(hn::LoadU(d, derivative + k), samples, slope_sum);
            }
            hn::StoreU(hn::MulAdd(rest, slope_sum, sum), d, value + part);
            hn::StoreU(slope_sum, d, slope + part);
        }
        fold(value), fold(slope);
        values[channels - 1] = value[1], slopes[channels - 1] = slope[1];
        values[0] = channels == 1 ? value[0] + value[1] : value[0];
        slopes[0] = channels == 1 ? slope[0] + slope[1] : slope[0];
    }
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(filter_pairs);

matched_pair::matched_pair(const float* matched, const float* derivative, size_t phases,
                           size_t length, unsigned channels)
    : d_phases(phases),
      d_pitch((length * channels + 7) / 8 * 8),
      d_channels(channels),
      d_rows(2 * (phases + 1) * d_pitch)
{
    for (size_t row = 0; row < 2 * (phases + 1); ++row) {
        const float* taps = (row % 2 ? derivative : matched) + row / 2 * length;
        for (size_t k = 0; k < length * channels; ++k)
            d_rows[row * d_pitch + k] = taps[k / channels];
    }
}

void matched_pair::run(const float* window, float* values, float* slopes, size_t count,
                       double first, double step) const
{
    HWY_DYNAMIC_DISPATCH(filter_pairs)
    (d_rows.data(), d_phases, d_pitch, d_channels, window, values, slopes, count, first, step);
}

} // namespace gr::differentiator::kernel
#endif
