// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/differentiator/api.h>

#include <string>
#include <vector>

namespace gr::differentiator {

//! The Highway targets that this processor and this build share, fastest first.
DIFFERENTIATOR_API std::vector<std::string> vector_targets();

//! The target in use: the fastest, unless another was chosen.
DIFFERENTIATOR_API std::string vector_target();

//! Chooses the target, for tests and benchmarks. Call it before making the blocks.
DIFFERENTIATOR_API void set_vector_target(const std::string& name);

} // namespace gr::differentiator
