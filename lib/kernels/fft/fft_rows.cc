// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft/fft_rows.h"

#include "kernels/fft/long_fft.h"
#include "kernels/fft/planner.h"

#include <map>
#include <memory>
#include <tuple>

namespace gr::differentiator::kernel {
namespace {

// Estimated, not measured as gr::fft's are: measuring would stall a live stream for seconds.
fftwf_plan plan_for(int size, int sign, fftwf_complex* in, fftwf_complex* out)
{
    static std::mutex guard;
    static std::map<std::tuple<int, int, bool>, std::shared_ptr<fftwf_plan_s>> plans;
    const bool aligned =
        size % 8 == 0 && fftwf_alignment_of(*in) == 0 && fftwf_alignment_of(*out) == 0;
    const std::lock_guard cache_lock(guard);
    auto& plan = plans[{size, sign, aligned}];
    if (!plan) {
        const auto planner_lock = lock_planner();
        plan.reset(
            fftwf_plan_dft_1d(size, in, out, sign, FFTW_ESTIMATE | (aligned ? 0 : FFTW_UNALIGNED)),
            fftwf_destroy_plan);
    }
    return plan.get();
}

} // namespace

void fft_rows(const std::complex<float>* in, std::complex<float>* out, size_t rows, size_t size,
              bool inverse)
{
    if (is_long_fft_size(size)) {
        for (size_t row = 0; row < rows; ++row)
            long_fft(in + row * size, out + row * size, size, inverse);
        return;
    }
    // An out-of-place complex transform leaves its input alone.
    auto* from = reinterpret_cast<fftwf_complex*>(const_cast<std::complex<float>*>(in));
    auto* to = reinterpret_cast<fftwf_complex*>(out);
    const fftwf_plan plan = plan_for(size, inverse ? FFTW_BACKWARD : FFTW_FORWARD, from, to);
    for (size_t row = 0; row < rows; ++row)
        fftwf_execute_dft(plan, from + row * size, to + row * size);
}

} // namespace gr::differentiator::kernel
