// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/differentiator/fir.h>

#include "kernels/fir.h"
#include "linear_phase.h"

namespace gr::differentiator {
namespace {

template <class T>
class fir_impl final : public linear_phase<fir<T>, T, T, kernel::fir<T>>
{
public:
    fir_impl()
        : gr::sync_block(std::is_same_v<T, float> ? "fir_ff" : "fir_cc", fir_impl::input(),
                         fir_impl::output_and_aligned())
    {
    }

private:
    std::unique_ptr<kernel::fir<T>> make_kernel(const std::vector<float>& taps) const override
    {
        return std::make_unique<kernel::fir<T>>(taps);
    }
};

} // namespace

template <class T>
typename fir<T>::sptr fir<T>::make(const std::vector<float>& taps, double gain)
{
    const auto block = gnuradio::make_block_sptr<fir_impl<T>>();
    block->set_taps(taps);
    block->set_gain(gain);
    return block;
}

template class fir<float>;
template class fir<gr_complex>;

} // namespace gr::differentiator
