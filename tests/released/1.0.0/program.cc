// SPDX-License-Identifier: GPL-3.0-or-later
// Uses every declaration in the headers of release 1.0.0.
#include <gnuradio/differentiator/command.h>
#include <gnuradio/differentiator/fir.h>
#include <gnuradio/differentiator/fm_demod_cf.h>
#include <gnuradio/differentiator/iir.h>
#include <gnuradio/differentiator/shift_add_si.h>
#include <gnuradio/differentiator/taps.h>
#include <gnuradio/differentiator/vector_target.h>

using namespace gr::differentiator;

template <class Block>
double use(const std::shared_ptr<Block>& block)
{
    const std::shared_ptr<gr::sync_block> base = block;
    block->set_taps(block->taps());
    block->set_taps({1, 0, -1});
    return block->gain() * block->delay();
}

int main()
{
    const fir_ff::sptr real = fir_ff::make({1, -1});
    const fm_demod_cf::sptr fm = fm_demod_cf::make({1, 0, -1}, 2.0, "iq");
    const iir_cc::sptr recursive = iir_cc::make({8, -8}, {7, 1}, 2.0);
    real->set_gain(use(fir_cc::make({1, -1}, 2.0)) + use(real));
    fm->set_gain(use(fm) + use(shift_add_si::make(whole_taps({1, -1}))));
    recursive->set_taps({1, -1}, recursive->feedback_taps());
    recursive->set_gain(use(iir_ff::make({8, -8}, {7, 1})) + iir_delay({8, -8}, {7, 1}));

    check_fir_taps({1, -1});
    check_iir_taps({8, -8}, {7, 1});
    check_integer_taps({1, -1});
    check_fm_method(fm->method(), max_taps);
    check_aligned_length(max_feedback_taps);
    const command change(pmt::cons(pmt::mp("gain"), pmt::mp(2.0)), {"gain"});
    check_gain(*change.gain);
    set_vector_target(vector_targets().front());
    return change.taps || change.feedback_taps || vector_target().empty();
}
