// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/differentiator/fir.h>

#include "float_fir.h"
#include "kernels/fir/derivative.h"
#include "refuse.h"

namespace gr::differentiator {
namespace {

template <class T>
class fir_impl final : public float_fir<fir<T>, T, T, kernel::derivative<T>>
{
public:
    fir_impl(int decimation, const std::string& start)
        : gr::sync_block(std::is_same_v<T, float> ? "fir_ff" : "fir_cc", fir_impl::input(),
                         fir_impl::output_and_aligned()),
          fir_impl::float_fir(decimation, start)
    {
    }

    void configure(const std::vector<float>& taps, double gain, std::optional<double> delay,
                   std::optional<double> period) override
    {
        if (period && !std::is_same_v<T, float>)
            refuse(
                "period is {}, but complex samples do not wrap; for their phase, use fm_demod_cf",
                *period);
        this->change(taps, gain, delay, period);
    }

private:
    std::unique_ptr<kernel::derivative<T>> make_kernel(const std::vector<float>& taps, double,
                                                       std::optional<double> period) const override
    {
        if (period)
            check_period(*period, taps);
        return std::make_unique<kernel::derivative<T>>(taps, this->decimation(), period);
    }
};

} // namespace

template <class T>
typename fir<T>::sptr fir<T>::make(const std::vector<float>& taps, double gain, int decimation,
                                   std::optional<double> delay, std::optional<double> period,
                                   const std::string& start)
{
    const auto block = gnuradio::make_block_sptr<fir_impl<T>>(decimation, start);
    block->configure(taps, gain, delay, period);
    return block;
}

template class fir<float>;
template class fir<gr_complex>;

} // namespace gr::differentiator
