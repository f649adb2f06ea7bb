// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/shift_add.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/shift_add.cc"
#include <hwy/foreach_target.h>

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

// Unsigned lanes wrap as an FPGA's adders do, so only the final sum has to fit in 32 bits.
void sum_terms(const std::vector<shift_add::term>& terms, const int16_t* x, int32_t* y,
               size_t count)
{
    for_each_vector<int32_t>(count, [&](auto d, size_t i) HWY_ATTR {
        const hn::Rebind<int16_t, decltype(d)> narrow;
        const hn::RebindToUnsigned<decltype(d)> wrapping;
        auto sum = hn::Zero(wrapping);
        for (const shift_add::term& term : terms) {
            const auto pair = hn::Sub(hn::PromoteTo(d, hn::LoadU(narrow, x + i + term.plus)),
                                      hn::PromoteTo(d, hn::LoadU(narrow, x + i + term.minus)));
            sum = hn::Add(sum, hn::ShiftLeftSame(hn::BitCast(wrapping, pair), term.shift));
        }
        hn::StoreU(hn::BitCast(d, sum), d, y + i);
    });
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(sum_terms);

shift_add::shift_add(const std::vector<int>& taps) : d_length(taps.size())
{
    for (unsigned older = 0, newer = d_length - 1; older < newer; ++older, --newer) {
        // Canonical signed digits need the fewest adders: 31 is 32 - 1.
        for (int rest = taps[older], shift = 0; rest != 0; rest /= 2, ++shift) {
            if (rest % 2 == 0)
                continue;
            const int digit = 2 - (rest & 3);
            d_terms.push_back(digit > 0 ? term{newer, older, shift} : term{older, newer, shift});
            rest -= digit;
        }
    }
}

void shift_add::run(const int16_t* window, int32_t* out, size_t count) const
{
    HWY_DYNAMIC_DISPATCH(sum_terms)(d_terms, window, out, count);
}

} // namespace gr::differentiator::kernel
#endif
