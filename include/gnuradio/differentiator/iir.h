// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/stream_block.h>

namespace gr::differentiator {

//! Recursive differentiator. Its phase is not linear, so delay() is nominal: see iir_delay().
template <class T>
class DIFFERENTIATOR_API iir : public stream_block<double>
{
public:
    using sptr = std::shared_ptr<iir>;

    /*!
     * \param taps Feed-forward taps: SciPy's b.
     * \param feedback_taps SciPy's a, with its sign convention: 1 to 17 taps, and stable.
     * \param gain Scales the derivative: the sample rate gives units per second.
     * \param start "zeros", or "first" if the input is taken to have always been its first sample.
     */
    static sptr make(const std::vector<double>& taps, const std::vector<double>& feedback_taps,
                     double gain = 1.0, const std::string& start = "zeros");

    virtual std::vector<double> feedback_taps() const = 0;

    using stream_block<double>::set_taps; // keeps the feedback taps
    virtual void set_taps(const std::vector<double>& taps,
                          const std::vector<double>& feedback_taps) = 0;

    virtual void set_gain(double gain) = 0;
    virtual void configure(const std::vector<double>& taps,
                           const std::vector<double>& feedback_taps, double gain) = 0;
};

using iir_ff = iir<float>;
using iir_cc = iir<gr_complex>;

} // namespace gr::differentiator
