// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::differentiator::kernel {

// The power spectrum of samples times a fixed complex window, for a search for peaks.
//
// A search needs its bins in no order. So unlike FFTW, this leaves them where they fall, and
// applies the window and takes the powers while the samples are in registers.
class power_transform
{
public:
    using sample = std::complex<float>;
    struct plan;

    class spectrum
    {
    public:
        float operator[](size_t bin) const;
        size_t size() const;

        // The bins in a group: 64, 80 or 96.
        size_t group() const { return size() / sums.size(); }

        std::vector<float> sums, highest; // of each group of bins, in order

    private:
        friend class power_transform;
        const plan* d_plan = nullptr;
        volk::vector<float> d_work, d_totals;
    };

    // The least size from this one up. Each is 64, 192 or 320 times a power of two.
    static size_t size_from(size_t least);

    // The window may be shorter than the size.
    power_transform(const std::vector<sample>& window, size_t size);

    size_t size() const { return d_window.size() / 2; }

    // These read size() samples. They can take the window's conjugate.
    void run(const sample* samples, bool conjugate, spectrum& out) const;
    float power_at(const sample* samples, bool conjugate, size_t bin) const;

private:
    const plan* d_plan;
    volk::vector<float> d_window; // in rows of eight real parts, and then eight imaginary parts
};

} // namespace gr::differentiator::kernel
