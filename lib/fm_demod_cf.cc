// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/differentiator/fm_demod_cf.h>

#include "kernels/discriminator.h"
#include "linear_phase.h"

namespace gr::differentiator {
namespace {

class fm_demod_impl final
    : public linear_phase<fm_demod_cf, gr_complex, float, kernel::discriminator>
{
public:
    explicit fm_demod_impl(const std::string& method)
        : gr::sync_block("fm_demod_cf", input(), output_and_aligned()), d_method(method)
    {
    }

    std::string method() const override { return d_method; }

private:
    std::unique_ptr<kernel::discriminator>
    make_kernel(const std::vector<float>& taps) const override
    {
        check_fm_method(d_method, taps.size());
        if (d_method == "iq")
            return std::make_unique<kernel::iq_discriminator>(taps);
        return std::make_unique<kernel::phase_discriminator>(taps);
    }

    const std::string d_method;
};

} // namespace

fm_demod_cf::sptr fm_demod_cf::make(const std::vector<float>& taps, double gain,
                                    const std::string& method)
{
    const auto block = gnuradio::make_block_sptr<fm_demod_impl>(method);
    block->set_taps(taps);
    block->set_gain(gain);
    return block;
}

} // namespace gr::differentiator
