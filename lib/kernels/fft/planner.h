// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <mutex>

namespace gr::differentiator::kernel {

// FFTW has one planner for the whole process, and GNU Radio's blocks use it too.
// The mutex is Boost's in early releases of 3.10.
inline auto lock_planner()
{
    std::unique_lock lock(gr::fft::planner::mutex());
#ifdef FFTW3F_THREADS
    // If a plan is made before this, GNU Radio cannot read its own wisdom, and logs an error.
    [[maybe_unused]] static const int is_ready = fftwf_init_threads();
    // Otherwise a plan gets as many threads as the last stock block asked for. Each sets its own.
    fftwf_plan_with_nthreads(1);
#endif
    return lock;
}

} // namespace gr::differentiator::kernel
