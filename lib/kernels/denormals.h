// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace gr::differentiator::kernel {

// Treats denormals as zero while in scope. A signal that fades out passes through them, and
// many processors take a hundred times longer over each one.
class flush_denormals
{
public:
    flush_denormals() : d_saved(read()) { change_to(d_saved | flush_bits); }
    ~flush_denormals() { change_to(d_saved); }
    flush_denormals(const flush_denormals&) = delete;
    flush_denormals& operator=(const flush_denormals&) = delete;

private:
    // A write stalls the pipeline, so a nested scope makes none.
    void change_to(std::uint64_t control) const
    {
        if ((d_saved & flush_bits) != flush_bits)
            write(control);
    }

#if defined(__SSE2__)
    static constexpr std::uint64_t flush_bits = 0x8040; // MXCSR: FTZ and DAZ
    static std::uint64_t read() { return _mm_getcsr(); }
    static void write(std::uint64_t control) { _mm_setcsr(static_cast<unsigned>(control)); }
#elif defined(__aarch64__)
    static constexpr std::uint64_t flush_bits = 1 << 24; // FPCR: FZ
    static std::uint64_t read()
    {
        std::uint64_t control;
        asm volatile("mrs %0, fpcr" : "=r"(control));
        return control;
    }
    static void write(std::uint64_t control)
    {
        asm volatile("msr fpcr, %0" : : "r"(control) : "memory");
    }
#else
    static constexpr std::uint64_t flush_bits = 0;
    static std::uint64_t read() { return 0; }
    static void write(std::uint64_t) {}
#endif

    std::uint64_t d_saved;
};

} // namespace gr::differentiator::kernel
