// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir/shift_add.h"

#include "kernels/fir/steps.h"
#include "kernels/fir/structure.h"

#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir/shift_add.cc"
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
            auto pair = hn::PromoteTo(d, hn::LoadU(narrow, x + i + term.first));
            if (term.partner_sign != 0) {
                const auto partner = hn::PromoteTo(d, hn::LoadU(narrow, x + i + term.second));
                pair = term.partner_sign > 0 ? hn::Add(pair, partner) : hn::Sub(pair, partner);
            }
            const auto shifted = hn::ShiftLeftSame(hn::BitCast(wrapping, pair), term.shift);
            sum = term.subtracts ? hn::Sub(sum, shifted) : hn::Add(sum, shifted);
        }
        hn::StoreU(hn::BitCast(d, sum), d, y + i);
    });
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(sum_terms);

shift_add::shift_add(std::vector<int> taps, std::optional<double> period)
    : d_length(taps.size()), d_period(period)
{
    if (period)
        taps = running_sum(taps);
    for (unsigned k = 0, mirror = taps.size() - 1; k < taps.size(); ++k, --mirror) {
        const bool is_paired = k != mirror && std::abs(taps[k]) == std::abs(taps[mirror]);
        if (is_paired && k > mirror)
            continue;
        const int partner_sign = !is_paired ? 0 : taps[k] == taps[mirror] ? 1 : -1;
        // Canonical signed digits need the fewest adders: 31 is 32 - 1.
        for (int rest = taps[k], shift = 0; rest != 0; rest /= 2, ++shift) {
            if (rest % 2 == 0)
                continue;
            const int digit = 2 - (rest & 3);
            d_terms.push_back({mirror, k, partner_sign, shift, digit < 0});
            rest -= digit;
        }
    }
}

void shift_add::run(const int16_t* window, int32_t* out, size_t count)
{
    if (d_period && count > 0) {
        d_steps.resize(count + d_length - 2);
        take_wrapped_steps(window, d_steps.data(), d_steps.size(), *d_period);
        window = d_steps.data();
    }
    HWY_DYNAMIC_DISPATCH(sum_terms)(d_terms, window, out, count);
}

} // namespace gr::differentiator::kernel
#endif
