// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/differentiator/shift_add_si.h>

#include "kernels/shift_add.h"
#include "streaming.h"

#include <gnuradio/differentiator/command.h>

namespace gr::differentiator {
namespace {

class shift_add_impl final : public streaming<shift_add_si, int16_t, int32_t, kernel::shift_add>
{
public:
    shift_add_impl() : gr::sync_block("shift_add_si", input(), output_and_aligned()) {}

    void set_taps(const std::vector<int>& taps) override
    {
        check_integer_taps(taps);
        install(std::make_unique<kernel::shift_add>(taps), taps);
    }

    double gain() const override
    {
        double slope = 0, age = 0;
        for (const int tap : taps())
            slope -= age++ * tap;
        return slope;
    }

private:
    void run(kernel::shift_add& kernel, const int16_t* window, int32_t* out, size_t count,
             float) override
    {
        kernel.run(window, out, count);
    }

    void obey(const pmt::pmt_t& message) override
    {
        if (const command change(message, {"taps"}); change.taps)
            set_taps(whole_taps(*change.taps));
    }
};

} // namespace

shift_add_si::sptr shift_add_si::make(const std::vector<int>& taps)
{
    const auto block = gnuradio::make_block_sptr<shift_add_impl>();
    block->set_taps(taps);
    return block;
}

} // namespace gr::differentiator
