// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lora/chirp_canceller.h"

#include "kernels/denormals.h"
#include "kernels/tuning/oscillator.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/lora/chirp_canceller.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::differentiator::kernel::HWY_NAMESPACE {

using sample = std::complex<float>;

void turn(float* w, sample by, size_t count)
{
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        const float i = w[2 * n], q = w[2 * n + 1];
        w[2 * n] = i * by.real() - q * by.imag(), w[2 * n + 1] = i * by.imag() + q * by.real();
    }
}

// The gain from the replica `w` to `x`, weighted by each Legendre polynomial of the frequency.
std::array<sample, 4> correlate(const float* x, const float* w, const float* frequency,
                                size_t count)
{
    float re0 = 0, im0 = 0, re1 = 0, im1 = 0, re2 = 0, im2 = 0, re3 = 0, im3 = 0;
#pragma omp simd reduction(+ : re0, im0, re1, im1, re2, im2, re3, im3)
    for (size_t n = 0; n < count; ++n) {
        const float re = x[2 * n] * w[2 * n] + x[2 * n + 1] * w[2 * n + 1];
        const float im = x[2 * n + 1] * w[2 * n] - x[2 * n] * w[2 * n + 1], f = frequency[n];
        const float second = 1.5f * f * f - 0.5f, third = f * (2.5f * f * f - 1.5f);
        re0 += re, re1 += re * f, re2 += re * second, re3 += re * third;
        im0 += im, im1 += im * f, im2 += im * second, im3 += im * third;
    }
    return {sample(re0, im0), {re1, im1}, {re2, im2}, {re3, im3}};
}

// Multiplies the replica by a cubic in the frequency, and gives the gain that then fits it best.
sample shape_and_fit(const float* x, float* w, const float* frequency, std::array<sample, 4> c,
                     size_t count)
{
    float energy = 0, gain_re = 0, gain_im = 0;
#pragma omp simd reduction(+ : energy, gain_re, gain_im)
    for (size_t n = 0; n < count; ++n) {
        const float f = frequency[n];
        const float re = c[0].real() + f * (c[1].real() + f * (c[2].real() + f * c[3].real()));
        const float im = c[0].imag() + f * (c[1].imag() + f * (c[2].imag() + f * c[3].imag()));
        const float i = w[2 * n] * re - w[2 * n + 1] * im, q = w[2 * n] * im + w[2 * n + 1] * re;
        w[2 * n] = i, w[2 * n + 1] = q, energy += re * re + im * im;
        gain_re += x[2 * n] * i + x[2 * n + 1] * q, gain_im += x[2 * n + 1] * i - x[2 * n] * q;
    }
    return {gain_re / energy, gain_im / energy};
}

// Returns the energy that is left.
float take_away(float* x, const float* w, sample gain, size_t count)
{
    const float re = gain.real(), im = gain.imag();
    float left = 0;
#pragma omp simd reduction(+ : left)
    for (size_t n = 0; n < count; ++n) {
        const float i = x[2 * n] -= w[2 * n] * re - w[2 * n + 1] * im;
        const float q = x[2 * n + 1] -= w[2 * n] * im + w[2 * n + 1] * re;
        left += i * i + q * q;
    }
    return left;
}

} // namespace gr::differentiator::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::differentiator::kernel {

HWY_EXPORT(turn);
HWY_EXPORT(correlate);
HWY_EXPORT(shape_and_fit);
HWY_EXPORT(take_away);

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
    : d_row(length), d_replicas((neighbours + 1) * length)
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
    std::copy_if(chirps.begin(), chirps.end(), std::back_inserter(inside), [&](const auto& chirp) {
        return chirp.start > -1 && std::ceil(chirp.start) + chirp.length <= count;
    });
    const auto start_of = [&](size_t k) { return samples + size_t(std::ceil(inside[k].start)); };
    const auto replica_of = [&](size_t k) { return &d_replicas[k % (neighbours + 1) * d_row]; };
    std::vector<response> measured;
    for (size_t k = 0; k < inside.size(); ++k) {
        const size_t end = std::min(k + neighbours + 1, inside.size());
        for (size_t next = measured.size(); next < end; ++next) {
            make_replica(inside[next], replica_of(next));
            measured.push_back(measure(start_of(next), inside[next], replica_of(next)));
        }
        response shape{};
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
        subtract(start_of(k), inside[k], replica_of(k), shape);
    }
}

size_t chirp_canceller::shift_of(const placed_chirp& chirp) const
{
    return chirp.symbol >= 0 ? 2 * chirp.symbol % d_row : 0;
}

const float* chirp_canceller::frequencies(const placed_chirp& chirp) const
{
    return &(chirp.symbol >= 0 ? d_rising : d_falling)[shift_of(chirp)];
}

// It starts at the first whole sample.
void chirp_canceller::make_replica(const placed_chirp& chirp, sample* replica) const
{
    const bool is_up = chirp.symbol >= 0;
    const size_t shift = shift_of(chirp);
    // To be early by part of a chip turns each sample in proportion to its frequency.
    const double early = (std::ceil(chirp.start) - chirp.start) / (is_up ? 2 : -2);
    oscillate(1, (chirp.carrier + early) / d_row, replica, d_row);
    volk_32fc_x2_multiply_32fc(replica, replica, &(is_up ? d_up : d_down)[shift], d_row);
    const sample wrap(std::polar(1.0, -2 * M_PI * early));
    HWY_DYNAMIC_DISPATCH(turn)(reinterpret_cast<float*>(replica + d_row - shift), wrap, shift);
}

chirp_canceller::response chirp_canceller::measure(const sample* samples, const placed_chirp& chirp,
                                                   const sample* replica) const
{
    if (chirp.length < d_row)
        return {};
    response found = HWY_DYNAMIC_DISPATCH(correlate)(reinterpret_cast<const float*>(samples),
                                                     reinterpret_cast<const float*>(replica),
                                                     frequencies(chirp), d_row);
    for (size_t p = 0; p < found.size(); ++p)
        found[p] *= inverse_mean_square(p) / d_row;
    return std::isfinite(std::norm(found[0])) ? found : response{};
}

void chirp_canceller::subtract(sample* samples, const placed_chirp& chirp, sample* replica,
                               const response& shape) const
{
    const size_t length = chirp.length;
    const float size = std::abs(shape[0]) + std::abs(shape[1]) + std::abs(shape[2]);
    const response cubic{(shape[0] - 0.5f * shape[2]) / size, (shape[1] - 1.5f * shape[3]) / size,
                         1.5f * shape[2] / size, 2.5f * shape[3] / size};
    float *w = reinterpret_cast<float*>(replica), *x = reinterpret_cast<float*>(samples);
    const sample gain =
        HWY_DYNAMIC_DISPATCH(shape_and_fit)(x, w, frequencies(chirp), cubic, length);
    if (!std::isfinite(gain.real() + gain.imag()))
        return;
    const float left = HWY_DYNAMIC_DISPATCH(take_away)(x, w, gain, length);
    for (size_t n = 0; n < std::min(edge_samples, length); ++n)
        for (sample* edge : {samples + n, samples + length - 1 - n})
            if (std::norm(*edge) > edge_excess * left / length)
                *edge = 0;
}

} // namespace gr::differentiator::kernel
#endif
