// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels that tune and filter a receiver's channel, against their formulas.
#include "support.h"

#include "kernels/fir/decimator.h"
#include "kernels/fm/tracking_filter.h"
#include "kernels/tuning/interpolator.h"
#include "kernels/tuning/mixer.h"
#include "kernels/tuning/stream_filter.h"

using namespace gr::differentiator::kernel;

TEST_CASE("a stream is mixed and filtered alike in pieces of any size")
{
    on_every_target([] {
        const auto samples = noise<gr_complex>(30000);
        const auto taps = noise<float>(41);
        std::vector<exact> shifted(40);
        for (size_t n = 0; n < samples.size(); ++n)
            shifted.push_back(exact(samples[n]) * std::polar(1.0, 2 * M_PI * 0.123 * n));

        stream_filter<decimator<gr_complex>, gr_complex> stream({taps, 3}, 3, 40);
        mixer oscillator(0.123);
        std::vector<gr_complex> out;
        for (size_t done = 0, piece = 1; done < samples.size(); done += piece, piece *= 3) {
            const size_t count = std::min(piece, samples.size() - done), before = out.size();
            out.resize(before + stream.outputs_for(count));
            stream.run(&samples[done], out.data() + before, count,
                       [&](auto* from, auto* to, size_t n) { oscillator.run(from, to, n); });
        }
        REQUIRE(out.size() == 10000);
        CHECK(worst_error(out, [&](size_t n) { return convolve(taps, shifted, 3 * n); }) < 1e-4);
    });
}

TEST_CASE("the interpolator blends its rows")
{
    on_every_target([] {
        for (const unsigned channels : {1, 2}) {
            const interpolator straight_line({1, 0, 0.5, 0.5, 0, 1}, 2, channels);
            std::vector<float> ramp((69 + straight_line.length()) * channels), out(100 * channels);
            for (size_t n = 0; n < ramp.size(); ++n)
                ramp[n] = n;
            straight_line.run(ramp.data(), out.data(), 100, 0.2, 0.7);
            const auto expected = [&](size_t n) {
                return (0.2 + 0.7 * (n / channels)) * channels + n % channels;
            };
            CHECK(worst_error(out, expected) < 1e-4);
        }
    });
}

TEST_CASE("the tracking filter takes noise from a wide swing")
{
    auto samples = noise<gr_complex>(20000);
    const auto carrier = [](double n) { return std::polar(1.0, 40 * std::sin(0.03 * n)); };
    for (size_t n = 0; n < samples.size(); ++n)
        samples[n] = 0.4f * samples[n] + gr_complex(carrier(n));
    tracking_filter<quick_search> filter(1.0 / 16);
    std::vector<gr_complex> out(samples.size());
    filter.run(samples.data(), out.data(), out.size());
    double error = 0;
    for (size_t n = 5000; n < out.size(); ++n)
        error += std::norm(exact(out[n]) - carrier(n - filter.delay())) / 15000;
    CHECK(error < 0.32 / 4);
}
