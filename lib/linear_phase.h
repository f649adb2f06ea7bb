// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "streaming.h"

#include <gnuradio/differentiator/command.h>

namespace gr::differentiator {

// What the FIR and FM blocks share: antisymmetric float taps and a gain.
template <class Interface, class In, class Out, class Kernel>
class linear_phase : public streaming<Interface, In, Out, Kernel>
{
public:
    void set_taps(const std::vector<float>& taps) override
    {
        check_fir_taps(taps);
        // The check allows for rounding; the kernels count on exact antisymmetry.
        std::vector<float> exact(taps.size());
        for (size_t k = 0; k < taps.size(); ++k)
            exact[k] = taps[k] / 2 - taps[taps.size() - 1 - k] / 2;
        this->install(make_kernel(exact), taps);
    }

    void set_gain(double gain) override { this->install_gain(gain); }

private:
    virtual std::unique_ptr<Kernel> make_kernel(const std::vector<float>& taps) const = 0;

    void run(Kernel& kernel, const In* window, Out* out, size_t count, float gain) override
    {
        kernel.run(window, out, count, gain);
    }

    void obey(const pmt::pmt_t& message) override
    {
        const command change(message, {"taps", "gain"});
        if (change.taps)
            set_taps({change.taps->begin(), change.taps->end()});
        if (change.gain)
            set_gain(*change.gain);
    }
};

} // namespace gr::differentiator
