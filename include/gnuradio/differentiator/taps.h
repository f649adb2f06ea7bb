// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/api.h>

#include <cstddef>
#include <string>
#include <vector>

// What the blocks accept. Each check throws std::invalid_argument with the value and the way out.
namespace gr::differentiator {

constexpr size_t max_taps = 4095;
constexpr size_t max_feedback_taps = 17;

//! 2 to max_taps finite taps, antisymmetric within a millionth of the largest.
DIFFERENTIATOR_API void check_fir_taps(const std::vector<float>& taps);

//! Finite taps, and feedback with every pole inside the unit circle.
DIFFERENTIATOR_API void check_iir_taps(const std::vector<double>& taps,
                                       const std::vector<double>& feedback_taps);

//! Antisymmetric taps whose output fits 32 bits for any 16-bit input.
DIFFERENTIATOR_API void check_integer_taps(const std::vector<int>& taps);

//! The taps as integers, which they must already be in value.
DIFFERENTIATOR_API std::vector<int> whole_taps(const std::vector<double>& taps);

//! A method that fm_demod_cf knows, and can use with this many taps.
DIFFERENTIATOR_API void check_fm_method(const std::string& method, size_t length);

//! A length whose delay is whole, as the aligned output needs.
DIFFERENTIATOR_API void check_aligned_length(size_t length);

//! A gain that is finite as a float.
DIFFERENTIATOR_API void check_gain(double gain);

//! A recursive differentiator's group delay at low frequencies, to the nearest half sample.
DIFFERENTIATOR_API double iir_delay(const std::vector<double>& taps,
                                    const std::vector<double>& feedback_taps);

} // namespace gr::differentiator
