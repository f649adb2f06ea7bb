// SPDX-License-Identifier: GPL-3.0-or-later
// Measures a tone's frequency with the FM discriminator, from C++.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/differentiator/fm_demod_cf.h>
#include <gnuradio/top_block.h>

#include <cmath>
#include <cstdio>

int main()
{
    constexpr double samp_rate = 48e3, frequency = 1234;
    std::vector<gr_complex> tone(1000);
    for (size_t n = 0; n < tone.size(); ++n)
        tone[n] = std::polar(1.0, 2 * M_PI * frequency / samp_rate * n);

    // `gr_differentiator design FAMILY -o taps.h` writes the taps of any other design.
    const std::vector<float> taps{0.5, 0, -0.5};
    const auto to_hertz = gr::differentiator::fm_demod_cf::make(taps, samp_rate / (2 * M_PI));
    const auto sink = gr::blocks::vector_sink_f::make();

    const auto top = gr::make_top_block("measure_frequency");
    top->connect(gr::blocks::vector_source_c::make(tone), 0, to_hertz, 0);
    top->connect(to_hertz, 0, sink, 0);
    top->run();
    std::printf("%.1f Hz\n", sink->data().back());
}
