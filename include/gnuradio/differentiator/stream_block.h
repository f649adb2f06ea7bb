// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/api.h>
#include <gnuradio/sync_block.h>

#include <vector>

namespace gr::differentiator {

/*!
 * \brief What every differentiator block has in common.
 *
 * A block starts from zero history and gives one output for each input. Stream tags move by
 * delay(), rounded down. A second output, `aligned`, where there is one, is optional: the input,
 * delayed by exactly delay() samples, which must then be whole.
 *
 * Setters are safe from any thread. They throw std::invalid_argument for a bad value, and the old
 * setting keeps running. The message port "command" takes the same changes, as a dictionary or as
 * one (name . value) pair.
 */
template <class Tap>
class DIFFERENTIATOR_API stream_block : virtual public gr::sync_block
{
public:
    //! In convolution order: taps()[0] multiplies the newest sample.
    virtual std::vector<Tap> taps() const = 0;
    virtual void set_taps(const std::vector<Tap>& taps) = 0;

    virtual double gain() const = 0;

    //! In samples.
    virtual double delay() const = 0;
};

} // namespace gr::differentiator
