// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lora/chirp_canceller.h"

#include "kernels/denormals.h"
#include "kernels/lora/oscillator.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::differentiator::kernel {
namespace {

using sample = chirp_canceller::sample;

constexpr size_t neighbours = 2; // on either side

// Filters round a symbol's edges, and radios differ by a chip on where those are. So this many
// samples at each end are zeroed, if they have this many times the mean power of what is left.
constexpr size_t edge_samples = 4;
constexpr float edge_excess = 6;

// A Legendre polynomial of degree k has the mean square 1 / (2k + 1).
constexpr float inverse_mean_square(size_t degree) { return 2 * degree + 1; }

} // namespace

chirp_canceller::chirp_canceller(const sample* chirp, size_t length)
    : d_row(length), d_replica(length)
{
    for (size_t n = 0; n < 2 * length; ++n) {
        d_up.push_back(chirp[n % length]);
        d_down.push_back(std::conj(d_up[n]));
        d_rising.push_back((2 * (n % length) + 1.0f) / length - 1);
        d_falling.push_back(-d_rising[n]);
    }
}

void chirp_canceller::run(sample* samples, size_t count, const std::vector<placed_chirp>& chirps)
{
    const flush_denormals scope;
    std::vector<placed_chirp> inside;
    std::vector<response> measured;
    for (const placed_chirp& chirp : chirps) {
        if (chirp.start > -1 && std::ceil(chirp.start) + chirp.length <= count) {
            inside.push_back(chirp);
            measured.push_back(measure(samples + size_t(std::ceil(chirp.start)), chirp));
        }
    }
    for (size_t k = 0; k < inside.size(); ++k) {
        response shape{};
        const size_t end = std::min(k + neighbours + 1, inside.size());
        for (size_t other = k - std::min(k, neighbours); other < end; ++other) {
            sample likeness = 0;
            for (size_t p = 0; p < shape.size(); ++p)
                likeness += measured[k][p] * std::conj(measured[other][p]) / inverse_mean_square(p);
            if (other != k && std::abs(likeness) > 0)
                for (size_t p = 0; p < shape.size(); ++p)
                    shape[p] += likeness / std::abs(likeness) * measured[other][p];
        }
        if (shape == response{})
            shape[0] = 1;
        subtract(samples + size_t(std::ceil(inside[k].start)), inside[k], shape);
    }
}

// It starts at the first whole sample. Returns the frequency at each.
const float* chirp_canceller::make_replica(const placed_chirp& chirp)
{
    const bool is_up = chirp.symbol >= 0;
    const size_t shift = is_up ? 2 * chirp.symbol % d_row : 0;
    // To be early by part of a chip turns each sample in proportion to its frequency.
    const double early = (std::ceil(chirp.start) - chirp.start) / (is_up ? 2 : -2);
    sample* replica = d_replica.data();
    oscillate(1, (chirp.carrier + early) / d_row, replica, d_row);
    volk_32fc_x2_multiply_32fc(replica, replica, &(is_up ? d_up : d_down)[shift], d_row);
    const float re = std::cos(2 * M_PI * early), im = -std::sin(2 * M_PI * early);
    for (size_t n = d_row - shift; n < d_row; ++n)
        replica[n] = {replica[n].real() * re - replica[n].imag() * im,
                      replica[n].real() * im + replica[n].imag() * re};
    return &(is_up ? d_rising : d_falling)[shift];
}

chirp_canceller::response chirp_canceller::measure(const sample* samples, const placed_chirp& chirp)
{
    if (chirp.length < d_row)
        return {};
    const float* frequency = make_replica(chirp);
    volk_32fc_x2_multiply_conjugate_32fc(d_replica.data(), samples, d_replica.data(), d_row);
    const float* gains = reinterpret_cast<const float*>(d_replica.data());
    float re0 = 0, im0 = 0, re1 = 0, im1 = 0, re2 = 0, im2 = 0, re3 = 0, im3 = 0;
#pragma omp simd reduction(+ : re0, im0, re1, im1, re2, im2, re3, im3)
    for (size_t n = 0; n < d_row; ++n) {
        const float re = gains[2 * n], im = gains[2 * n + 1], f = frequency[n];
        const float second = 1.5f * f * f - 0.5f, third = f * (2.5f * f * f - 1.5f);
        re0 += re, re1 += re * f, re2 += re * second, re3 += re * third;
        im0 += im, im1 += im * f, im2 += im * second, im3 += im * third;
    }
    response found{sample(re0, im0), {re1, im1}, {re2, im2}, {re3, im3}};
    for (size_t p = 0; p < found.size(); ++p)
        found[p] *= inverse_mean_square(p) / d_row;
    return std::isfinite(std::norm(found[0])) ? found : response{};
}

void chirp_canceller::subtract(sample* samples, const placed_chirp& chirp, const response& shape)
{
    const float* frequency = make_replica(chirp);
    const size_t length = chirp.length;
    const float size = std::abs(shape[0]) + std::abs(shape[1]) + std::abs(shape[2]);
    const sample c0 = (shape[0] - 0.5f * shape[2]) / size, c1 = (shape[1] - 1.5f * shape[3]) / size;
    const sample c2 = 1.5f * shape[2] / size, c3 = 2.5f * shape[3] / size;
    float *w = reinterpret_cast<float*>(d_replica.data()), *x = reinterpret_cast<float*>(samples);
    float energy = 0, left = 0;
#pragma omp simd reduction(+ : energy)
    for (size_t n = 0; n < length; ++n) {
        const float f = frequency[n], i = w[2 * n], q = w[2 * n + 1];
        const float re = c0.real() + f * (c1.real() + f * (c2.real() + f * c3.real()));
        const float im = c0.imag() + f * (c1.imag() + f * (c2.imag() + f * c3.imag()));
        w[2 * n] = i * re - q * im, w[2 * n + 1] = i * im + q * re;
        energy += re * re + im * im;
    }
    sample gain;
    volk_32fc_x2_conjugate_dot_prod_32fc(&gain, samples, d_replica.data(), length);
    const float re = gain.real() / energy, im = gain.imag() / energy;
    if (!std::isfinite(re + im))
        return;
#pragma omp simd reduction(+ : left)
    for (size_t n = 0; n < length; ++n) {
        const float i = x[2 * n] -= w[2 * n] * re - w[2 * n + 1] * im;
        const float q = x[2 * n + 1] -= w[2 * n] * im + w[2 * n + 1] * re;
        left += i * i + q * q;
    }
    for (size_t n = 0; n < std::min(edge_samples, length); ++n)
        for (sample* edge : {samples + n, samples + length - 1 - n})
            if (std::norm(*edge) > edge_excess * left / length)
                *edge = 0;
}

} // namespace gr::differentiator::kernel
