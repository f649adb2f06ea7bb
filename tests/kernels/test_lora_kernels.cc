// SPDX-License-Identifier: GPL-3.0-or-later
// The LoRa kernels and their transforms, against the definition of a chirp.
#include "support.h"

#include "kernels/fft/power_transform.h"
#include "kernels/fft/fft_rows.h"
#include "kernels/fft/power_spectra.h"
#include "kernels/lora/chirp_fit.h"
#include "kernels/lora/chirp_scan.h"
#include "kernels/lora/preamble_filter.h"
#include "kernels/lora/symbols.h"

#include <gnuradio/gr_complex.h>

using namespace gr::differentiator::kernel;

namespace {

constexpr size_t chips = 256, row = 2 * chips;

// The up-chirp's phase, after this many chips.
double turns(double t) { return t * (t / chips - 1) / 2; }

gr_complex up_chirp(double t)
{
    return gr_complex(std::polar(1.0, 2 * M_PI * turns(std::fmod(t + chips, chips))));
}

} // namespace

TEST_CASE("fft_rows finds a tone in each row")
{
    std::vector<gr_complex> in(2 * 64), out(in.size());
    for (size_t n = 0; n < in.size(); ++n)
        in[n] = std::polar(1.0, 2 * M_PI * (n < 64 ? 3 : 9) * n / 64);
    fft_rows(in.data(), out.data(), 2, 64, false);
    CHECK(worst_error(out, [](size_t k) { return k == 3 || k == 64 + 9 ? 64.0 : 0.0; }) < 1e-4);
}

TEST_CASE("power_spectra weights and pads each row")
{
    const auto in = noise<gr_complex>(3 * 21), weights = noise<gr_complex>(21);
    std::vector<float> out(3 * 50);
    power_spectra(in.data(), weights.data(), out.data(), 3, 21, 50);
    const auto expected = [&](size_t k) {
        exact sum;
        for (size_t n = 0; n < 21; ++n)
            sum += exact(in[k / 50 * 21 + n] * weights[n]) * std::polar(1.0, -M_PI * k * n / 25);
        return std::norm(sum);
    };
    CHECK(worst_error(out, expected) < 1e-3);
}

TEST_CASE("the preamble filter traces a column back to its first peak")
{
    constexpr size_t start = 3 * row + 77;
    std::vector<gr_complex> chirp(row), stream = noise<gr_complex>(21 * row);
    for (size_t n = 0; n < row; ++n)
        chirp[n] = up_chirp(n / 2.0);
    for (size_t n = 0; n < 7 * row; ++n)
        stream[start + n] += chirp[n % row];
    stream.back() = NAN;
    preamble_filter filter(chirp.data(), row, 0);
    CHECK(filter.used_of(stream.size()) == 20 * row);
    const auto columns = filter.run(stream.data(), stream.size());
    REQUIRE(columns.size() >= 4);
    for (size_t k = 0; k < 4; ++k) {
        CHECK(columns[k].first == start);
        CHECK(columns[k].last % row == 77);
    }
}

TEST_CASE("a symbol is put on time and on frequency")
{
    // Two tones inside the bandwidth, and one outside it.
    const auto inside = [](double t) {
        return std::polar(1.0, 2 * M_PI * 100 * t / row) + std::polar(0.5, -2 * M_PI * 9 * t / row);
    };
    const double carrier = -3.3, fraction = 0.7;
    std::vector<gr_complex> in(row), spectrum(chips), out(chips);
    for (size_t n = 0; n < row; ++n)
        in[n] = (inside(n) + std::polar(1.0, 2 * M_PI * 200 * n / row)) *
                std::polar(1.0, 2 * M_PI * carrier * n / row);
    straighten_symbols(in.data(), &carrier, &fraction, spectrum.data(), out.data(), 1, chips);
    CHECK(worst_error(out, [&](size_t n) { return inside(2 * n + fraction); }) < 1e-5);
}

TEST_CASE("every sawtooth is read, in spite of a click")
{
    std::vector<float> track(row);
    for (std::int64_t symbol = 0; symbol < std::int64_t(chips); ++symbol) {
        for (size_t n = 0; n < row; ++n) {
            const double t = symbol + n / 2.0;
            track[n] = std::arg(up_chirp(t + 0.25) / up_chirp(t - 0.25)) / (2 * M_PI);
        }
        track[99] += 1;
        const sawtooth_reading reading = read_sawtooth(track.data(), chips);
        REQUIRE(reading.symbol == symbol);
        REQUIRE(reading.coherence > 0.98);
    }
    track[5] = NAN;
    CHECK(read_sawtooth(track.data(), chips).coherence == 0);
}

TEST_CASE("a bit's evidence is the best symbol with it, less the best without")
{
    const float magnitudes[] = {0, 1, 0, 0, 9, 2, 0, 0, 0, 3, 0, 0, 0, 5, 6};
    const std::int64_t symbols[] = {1, 5, 13, 9};
    std::vector<float> evidence(2);
    weigh_bits(magnitudes, symbols, 2, 0, evidence.data());
    CHECK(evidence == std::vector<float>{5 - 2, 3 - 5});
    weigh_bits(magnitudes, symbols, 2, 1, evidence.data());
    CHECK(evidence == std::vector<float>{6 - 9, 9 - 6});
}

TEST_CASE("the chirp fit tells lateness from carrier offset")
{
    constexpr double late = 0.06, high = -0.04;
    std::vector<gr_complex> chirp(chips), rows(2 * chips);
    for (size_t n = 0; n < chips; ++n) {
        chirp[n] = std::polar(1.0, 2 * M_PI * turns(n));
        rows[n] = std::polar(1.0, 2 * M_PI * (high * n / chips + turns(n - late)));
        rows[chips + n] = std::polar(1.0, 2 * M_PI * (high * n / chips - turns(n - late)));
    }
    chirp_fit fit(chirp.data(), chips, 0);
    const double times[] = {-1, 0};
    const int64_t symbols[] = {0, -1};
    fit.learn(rows.data(), times, symbols, 2);
    CHECK(std::abs(fit.state()[0] - late) < 0.005);
    CHECK(std::abs(fit.state()[2] - high) < 0.005);
}

TEST_CASE("the scan finds a chirp that repeats, across the end of its ring")
{
    on_every_target([] {
        std::vector<gr_complex> ring = noise<gr_complex>(2500);
        for (size_t n = 0; n < ring.size(); ++n) {
            const double t = n % 250 - 125.0;
            ring[n] += gr_complex(std::polar(1.0, 2 * M_PI * (0.2 * n + 0.0005 * t * t)));
        }
        for (const bool is_inverted : {false, true}) {
            const auto hits = chirp_scan(250, 0.001, 1240).run(ring.data(), 1, ring.size(), 2, 3);
            REQUIRE(hits.size() >= 1);
            CHECK(std::abs(hits[0].frequency) == doctest::Approx(0.2 - 20 * 0.001).epsilon(0.004));
            for (const chirp_hit& hit : hits)
                CHECK(hit.is_inverted == is_inverted);
            for (gr_complex& sample : ring)
                sample = std::conj(sample);
        }
    });
}

TEST_CASE("the power transform gives the DFT's powers, and each group's sum and highest")
{
    on_every_target([] {
        for (const size_t size : {64, 128, 192, 256, 320, 512, 640, 768, 2048, 8192, 10240}) {
            const auto samples = noise<gr_complex>(size + 1);
            const std::vector<gr_complex> window(samples.rbegin() + 10, samples.rend());
            const bool conjugate = size % 256 != 0;
            const power_transform transform(window, size);
            power_transform::spectrum powers;
            transform.run(&samples[1], conjugate, powers);
            const size_t group = powers.group(), groups = size / group;
            for (const size_t k : {size_t(0), groups / 3, groups - 1}) {
                double sum = 0, highest = 0, worst = 0;
                for (size_t bin = k * group; bin < (k + 1) * group; ++bin) {
                    exact value = 0;
                    for (size_t n = 0; n < window.size(); ++n)
                        value +=
                            exact(samples[n + 1] * (conjugate ? std::conj(window[n]) : window[n])) *
                            std::polar(1.0, -2 * M_PI * bin * n / size);
                    sum += std::norm(value), highest = std::max(highest, std::norm(value));
                    for (const float power :
                         {powers[bin], transform.power_at(&samples[1], conjugate, bin)})
                        worst = std::max(worst, std::abs(power - std::norm(value)));
                }
                CHECK(worst < 1e-5 * highest);
                CHECK(powers.sums[k] == doctest::Approx(sum).epsilon(1e-4));
                CHECK(powers.highest[k] == doctest::Approx(highest).epsilon(1e-4));
            }
        }
    });
}
