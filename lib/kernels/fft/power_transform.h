// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

namespace gr::differentiator::kernel {

// The power spectrum of samples times a fixed complex window, for a search for peaks.
//
// FFTW puts its bins in order, and without measured plans it is slow on long transforms. A search
// needs no order, so this takes eight interleaved transforms side by side, joins them within each
// vector, and leaves the bins where they fall. From 8,192 points up, that takes half of the time.
class power_transform
{
public:
    using sample = std::complex<float>;
    struct plan;

    static constexpr size_t group = 64; // bins

    class spectrum
    {
    public:
        float operator[](size_t bin) const;
        size_t size() const;

        std::vector<float> sums, highest; // of each group of bins, in order

    private:
        friend class power_transform;
        const plan* d_plan = nullptr;
        volk::vector<float> d_powers;
    };

    // The size is 2^k or 5 * 2^k, and a whole number of groups. The window may be shorter.
    power_transform(const std::vector<sample>& window, size_t size);

    size_t size() const { return d_window.size() / 2; }

    // It reads size() samples, which must be finite.
    void run(const sample* samples, spectrum& out) const;

private:
    std::shared_ptr<const plan> d_plan;
    volk::vector<float> d_window; // eight real parts, eight imaginary parts, and so on
};

} // namespace gr::differentiator::kernel
