// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/differentiator/taps.h>

#include "kernels/fft/fft_rows.h"

#include <gnuradio/logger.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

namespace gr::differentiator {
namespace {

constexpr double least_rejection_db = 20;

std::function<void(const std::string&)> warn = [](const std::string& text) {
    gr::logger("differentiator").warn("{}", text);
};

// From zero to the Nyquist frequency.
std::vector<float> gains_of(const std::vector<float>& taps)
{
    size_t size = 4096;
    while (size < 8 * taps.size())
        size *= 2;
    std::vector<std::complex<float>> padded(taps.begin(), taps.end()), spectrum(size);
    padded.resize(size);
    kernel::fft_rows(padded.data(), spectrum.data(), 1, size, false);
    std::vector<float> gains(size / 2 + 1);
    for (size_t k = 0; k < gains.size(); ++k)
        gains[k] = std::abs(spectrum[k]);
    return gains;
}

} // namespace

void set_warning_handler(std::function<void(const std::string&)> handler)
{
    warn = std::move(handler);
}

void warn_of_aliasing(const std::vector<float>& taps, int decimation)
{
    if (decimation == 1)
        return;
    // A differentiator's band ends near its peak. What folds onto the skirt beyond does no harm.
    const std::vector<float> gains = gains_of(taps);
    const size_t nyquist = (gains.size() - 1) / decimation;
    const auto peak = std::max_element(gains.begin(), gains.begin() + nyquist + 1);
    const auto folded = gains.begin() + 2 * nyquist - (peak - gains.begin());
    const double rejection_db = 20 * std::log10(*peak / *std::max_element(folded, gains.end()));
    if (rejection_db < least_rejection_db) {
        warn(fmt::format(
            "decimation by {} will alias: these {} taps pass what lies above {:.3g} of "
            "the sample rate at {:+.0f} dB, against their band; unless the input is "
            "already that narrow, low-pass filter it first, or choose a low-pass design",
            decimation, taps.size(), 0.5 / decimation, -rejection_db));
    }
}

} // namespace gr::differentiator
