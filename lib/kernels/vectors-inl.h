// SPDX-License-Identifier: GPL-3.0-or-later
// Highway's toggling guard: this header is compiled once for each target.
#if defined(DIFFERENTIATOR_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DIFFERENTIATOR_VECTORS_INL_H
#undef DIFFERENTIATOR_VECTORS_INL_H
#else
#define DIFFERENTIATOR_VECTORS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A load that is made once. GCC would rather repeat it as a memory operand of each instruction,
// which is free only when the load stays inside one cache line.
template <class D>
HWY_INLINE hn::Vec<D> load_once(D d, const float* x)
{
    auto v = hn::LoadU(d, x);
#if HWY_TARGET <= HWY_AVX2
    asm("" : "+v"(v.raw));
#endif
    return v;
}

// Calls step(tag, i) until vectors of T cover [0, count). The last vector overlaps the one before
// it, so the tail costs one more step, and a step must be safe to repeat.
template <class T, class Step>
HWY_INLINE void for_each_vector(size_t count, const Step& step)
{
    const hn::ScalableTag<T> d;
    const size_t lanes = hn::Lanes(d);
    if (count < lanes) {
        for (size_t i = 0; i < count; ++i)
            step(hn::CappedTag<T, 1>(), i);
        return;
    }
    for (size_t i = 0; i + lanes < count; i += lanes)
        step(d, i);
    step(d, count - lanes);
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
