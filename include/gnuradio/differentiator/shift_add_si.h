// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/stream_block.h>

namespace gr::differentiator {

/*!
 * \brief Multiplier-free differentiator, int16 in and exact int32 out, with an aligned output.
 *
 * Nothing is scaled or rounded. gain() is the output for a ramp that rises by 1 each sample.
 */
class DIFFERENTIATOR_API shift_add_si : public stream_block<int>
{
public:
    using sptr = std::shared_ptr<shift_add_si>;

    //! \param taps Antisymmetric integers, such as {-1, 8, 0, -8, 1}.
    static sptr make(const std::vector<int>& taps);
};

} // namespace gr::differentiator
