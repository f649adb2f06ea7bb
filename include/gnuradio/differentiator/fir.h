// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/stream_block.h>

namespace gr::differentiator {

//! FIR differentiator, with an aligned output.
template <class T>
class DIFFERENTIATOR_API fir : public fir_block<float>
{
public:
    using sptr = std::shared_ptr<fir>;

    /*!
     * \param taps 2 to 4,095 taps: antisymmetric ones, unless a delay is given.
     * \param gain Scales the derivative: the sample rate gives units per second.
     * \param decimation Keeps the first output, and one in this many from then on.
     * \param delay In samples, from 0 to taps - 1. By default, half of that.
     * \param period For a real input that wraps round, such as 2 pi for an angle.
     * \param start "zeros", or "first" if the input is taken to have always been its first sample.
     */
    static sptr make(const std::vector<float>& taps, double gain = 1.0, int decimation = 1,
                     std::optional<double> delay = {}, std::optional<double> period = {},
                     const std::string& start = "zeros");

    virtual void set_gain(double gain) = 0;

    //! With no period, the input no longer wraps.
    virtual void configure(const std::vector<float>& taps, double gain,
                           std::optional<double> delay = {}, std::optional<double> period = {}) = 0;
};

using fir_ff = fir<float>;
using fir_cc = fir<gr_complex>;

} // namespace gr::differentiator
