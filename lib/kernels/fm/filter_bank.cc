// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fm/filter_bank.h"

#include <volk/volk.h>

#include <cmath>
#include <utility>

namespace gr::differentiator::kernel {

// An edge at f has the term exp(2 pi j f n) / (2 pi j n). These taps are twice its two parts.
filter_bank::filter_bank(const std::vector<band>& bands, const std::vector<float>& window,
                         size_t decimation)
    : d_bands(bands), d_reach(window.size() / 2), d_decimation(decimation)
{
    for (const band& each : bands) {
        for (const double edge : {std::abs(each.low), std::abs(each.high)}) {
            if (d_pairs.count(edge))
                continue;
            std::vector<float> even(window.size()), odd(window.size());
            for (size_t k = 0; k < window.size(); ++k) {
                const double angle = M_PI * (double(k) - d_reach);
                even[k] = angle == 0 ? 2 * edge : window[k] * std::sin(2 * edge * angle) / angle;
                odd[k] = angle == 0 ? 0 : window[k] * -std::cos(2 * edge * angle) / angle;
            }
            d_pairs.emplace(edge, edge_pair{{even, decimation}, {odd, decimation}, {}, {}, {}});
        }
    }
}

void filter_bank::load(const gr_complex* samples, size_t count)
{
    d_samples = samples, d_count = count, ++d_loads;
    d_outputs.resize(count);
}

const gr_complex* filter_bank::through(size_t index)
{
    const auto [low, high] = d_bands[index];
    if (high - low >= 1 && d_decimation == 1)
        return d_samples + d_reach;
    if (low == -high)
        return centred(d_pairs.at(high));
    const auto* from = reinterpret_cast<const float*>(term(high));
    const auto* less = reinterpret_cast<const float*>(term(low));
    volk_32f_x2_subtract_32f(reinterpret_cast<float*>(d_outputs.data()), from, less, 2 * d_count);
    return d_outputs.data();
}

const gr_complex* filter_bank::centred(edge_pair& edges)
{
    if (renew(edges.centred))
        edges.sine.run(d_samples, edges.centred.outputs.data(), d_count, 1);
    return edges.centred.outputs.data();
}

const gr_complex* filter_bank::term(double edge)
{
    edge_pair& edges = d_pairs.at(std::abs(edge));
    if (renew(edges.upper) && renew(edges.lower)) {
        const gr_complex* even = centred(edges);
        gr_complex *upper = edges.upper.outputs.data(), *lower = edges.lower.outputs.data();
        edges.cosine.run(d_samples, upper, d_count, 1);
        for (size_t n = 0; n < d_count; ++n) {
            const gr_complex odd(-upper[n].imag(), upper[n].real());
            upper[n] = 0.5f * (odd + even[n]), lower[n] = 0.5f * (odd - even[n]);
        }
    }
    return (edge > 0 ? edges.upper : edges.lower).outputs.data();
}

// Whether it was out of date. The caller must then fill it.
bool filter_bank::renew(cached& stored)
{
    stored.outputs.resize(d_count);
    return std::exchange(stored.load, d_loads) != d_loads;
}

} // namespace gr::differentiator::kernel
