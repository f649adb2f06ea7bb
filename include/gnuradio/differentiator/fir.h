// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/stream_block.h>

namespace gr::differentiator {

//! FIR differentiator, with an aligned output. Its delay is (taps - 1) / 2 samples.
template <class T>
class DIFFERENTIATOR_API fir : public stream_block<float>
{
public:
    using sptr = std::shared_ptr<fir>;

    /*!
     * \param taps 2 to 4,095 antisymmetric taps.
     * \param gain Scales the derivative: the sample rate gives units per second.
     */
    static sptr make(const std::vector<float>& taps, double gain = 1.0);

    virtual void set_gain(double gain) = 0;
};

using fir_ff = fir<float>;
using fir_cc = fir<gr_complex>;

} // namespace gr::differentiator
