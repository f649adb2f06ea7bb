// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir/structure.h"
#include "streaming.h"

#include <gnuradio/differentiator/command.h>

#include <algorithm>
#include <cmath>

namespace gr::differentiator {

// The kernels fold only an exact symmetry, and rounding may have spoilt it.
inline std::vector<float> with_exact_symmetry(const std::vector<float>& taps)
{
    float largest = 0;
    for (const float tap : taps)
        largest = std::max(largest, std::abs(tap));
    for (const float sign : {-1.0f, 1.0f}) {
        std::vector<float> exact(taps.size());
        bool is_close = true;
        for (size_t k = 0; k < taps.size(); ++k) {
            exact[k] = taps[k] / 2 + sign * taps[taps.size() - 1 - k] / 2;
            is_close = is_close && std::abs(exact[k] - taps[k]) <= 1e-6 * largest;
        }
        if (is_close && kernel::sums_to_zero(exact) >= kernel::sums_to_zero(taps))
            return exact;
    }
    return taps;
}

// What the FIR and FM blocks share: float taps with their delay, and a gain.
template <class Interface, class In, class Out, class Kernel>
class float_fir : public streaming<Interface, In, Out, Kernel>
{
public:
    void set_taps(const std::vector<float>& taps) override { set_taps(taps, {}); }

    void set_taps(const std::vector<float>& taps, std::optional<double> delay) override
    {
        const double checked = check_fir_taps(taps, delay);
        auto kernel = make_kernel(with_exact_symmetry(taps), checked);
        warn_of_aliasing(taps, this->decimation());
        this->install(std::move(kernel), taps, checked);
    }

    void set_gain(double gain) override { this->install_gain(gain); }

protected:
    explicit float_fir(int decimation, const std::string& start = "zeros")
        : streaming<Interface, In, Out, Kernel>(decimation, start)
    {
    }

private:
    virtual std::unique_ptr<Kernel> make_kernel(const std::vector<float>& taps,
                                                double delay) const = 0;

    void run(Kernel& kernel, const In* window, Out* out, size_t count, float gain) override
    {
        kernel.run(window, out, count, gain);
    }

    void obey(const pmt::pmt_t& message) override
    {
        const command change(message, {"taps", "delay", "gain"});
        if (change.taps)
            set_taps({change.taps->begin(), change.taps->end()}, change.delay);
        else if (change.delay)
            set_taps(this->taps(), change.delay);
        if (change.gain)
            set_gain(*change.gain);
    }
};

} // namespace gr::differentiator
