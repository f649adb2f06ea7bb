// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/stream_block.h>

namespace gr::differentiator {

/*!
 * \brief Multiplier-free differentiator, int16 in and exact int32 out, with an aligned output.
 *
 * Nothing is scaled or rounded. gain() is the output for a ramp that rises by 1 each sample, or
 * for a higher derivative, for the polynomial that should give 1.
 */
class DIFFERENTIATOR_API shift_add_si : public fir_block<int>
{
public:
    using sptr = std::shared_ptr<shift_add_si>;

    /*!
     * \param taps Integers such as {-1, 8, 0, -8, 1}: antisymmetric, unless a delay is given.
     * \param period For an input that wraps round: a whole number, such as 65536 for a counter.
     * \param start "zeros", or "first" if the input is taken to have always been its first sample.
     */
    static sptr make(const std::vector<int>& taps, std::optional<double> delay = {},
                     std::optional<double> period = {}, const std::string& start = "zeros");

    //! With no period, the input no longer wraps.
    virtual void configure(const std::vector<int>& taps, std::optional<double> delay = {},
                           std::optional<double> period = {}) = 0;
};

} // namespace gr::differentiator
