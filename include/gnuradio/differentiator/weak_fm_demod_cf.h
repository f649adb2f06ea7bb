// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/stream_block.h>

namespace gr::differentiator {

/*!
 * \brief FM discriminator for weak signals. It gives gain x radians per sample.
 *
 * Near the threshold, a filter as narrow as the message follows the carrier, and most clicks never
 * form. On a strong signal it equals fm_demod_cf, only later. delay() includes that filter's. The
 * optional second output is the filtered carrier, lined up with the first.
 */
class DIFFERENTIATOR_API weak_fm_demod_cf : public fir_block<float>
{
public:
    using sptr = std::shared_ptr<weak_fm_demod_cf>;

    /*!
     * \param message_band The message's highest frequency: 0.01 to 0.3 of samp_rate.
     * \param samp_rate It should be 1 to 2 times the width of the channel filter before the block.
     *
     * The rest are as for fm_demod_cf.
     */
    static sptr make(const std::vector<float>& taps, double message_band, double samp_rate = 1.0,
                     double gain = 1.0, int decimation = 1, std::optional<double> delay = {});

    virtual void set_gain(double gain) = 0;
    virtual void configure(const std::vector<float>& taps, double gain,
                           std::optional<double> delay = {}) = 0;

    //! At present, inside the input's band.
    virtual double carrier_to_noise_db() const = 0;
};

} // namespace gr::differentiator
