// SPDX-License-Identifier: GPL-3.0-or-later
#include "contenders.h"

#include <gnuradio/analog/quadrature_demod_cf.h>
#include <gnuradio/blocks/copy.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/differentiator/fir.h>
#include <gnuradio/differentiator/fm_demod_cf.h>
#include <gnuradio/filter/fft_filter_ccf.h>
#include <gnuradio/filter/fft_filter_fff.h>
#include <gnuradio/filter/fir_filter_blk.h>
#include <gnuradio/top_block.h>

#include <random>

namespace {

// Noise at no cost: it fills its buffer once, and from then on leaves it as it is.
class noise_source : public gr::sync_block
{
public:
    noise_source(size_t item_size, size_t samples)
        : gr::sync_block("noise", gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, item_size)),
          d_floats(item_size / sizeof(float)),
          d_samples(samples)
    {
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        if (nitems_written(0) >= d_samples)
            return WORK_DONE;
        if (nitems_written(0) < static_cast<size_t>(max_output_buffer(0))) {
            std::generate_n(static_cast<float*>(outputs[0]), count * d_floats,
                            [&] { return d_random() / 1e9f - 1; });
        }
        return std::min<size_t>(count, d_samples - nitems_written(0));
    }

private:
    size_t d_floats, d_samples;
    std::minstd_rand d_random;
};

gr::block_sptr make_block(const job& what)
{
    using namespace gr;
    const auto taps = what.taps<float>();
    const auto either = [&](block_sptr real, block_sptr complex) {
        return what.is_complex ? complex : real;
    };
    if (what.is("fir"))
        return either(differentiator::fir_ff::make(taps), differentiator::fir_cc::make(taps));
    if (what.is("phase"))
        return differentiator::fm_demod_cf::make(taps);
    if (what.is("fir_filter"))
        return either(filter::fir_filter_fff::make(1, taps), filter::fir_filter_ccf::make(1, taps));
    if (what.is("fft_filter"))
        return either(filter::fft_filter_fff::make(1, taps), filter::fft_filter_ccf::make(1, taps));
    if (what.is("quadrature_demod_cf"))
        return analog::quadrature_demod_cf::make(1);
    return either(blocks::copy::make(sizeof(float)), blocks::copy::make(sizeof(gr_complex)));
}

} // namespace

void run_flowgraph(const job* what, size_t samples, long input_buffer, long output_buffer)
{
    const gr::block_sptr block = make_block(*what);
    const auto source = gnuradio::make_block_sptr<noise_source>(
        block->input_signature()->sizeof_stream_item(0), samples);
    source->set_min_output_buffer(0, input_buffer);
    block->set_min_output_buffer(0, output_buffer);
    const auto top = gr::make_top_block("benchmark");
    top->connect(source, 0, block, 0);
    top->connect(block, 0,
                 gr::blocks::null_sink::make(block->output_signature()->sizeof_stream_item(0)), 0);
    top->run();
}
