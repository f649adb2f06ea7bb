// SPDX-License-Identifier: GPL-3.0-or-later
// The reference blocks use these, so that both languages accept and refuse the same things.
#include "bindings.h"

#include <gnuradio/differentiator/command.h>
#include <gnuradio/differentiator/taps.h>

namespace gr::differentiator {

void bind_checks(py::module_& module)
{
    module.attr("max_taps") = max_taps;
    module.def("check_fir_taps", check_fir_taps);
    module.def("check_iir_taps", check_iir_taps);
    module.def("check_fm_method", check_fm_method);
    module.def("check_aligned_length", check_aligned_length);
    module.def("check_gain", check_gain);
    module.def("iir_delay", iir_delay);

    py::class_<command>(module, "read_command")
        .def(py::init<const pmt::pmt_t&, const std::vector<std::string>&>())
        .def_readonly("taps", &command::taps)
        .def_readonly("feedback_taps", &command::feedback_taps)
        .def_readonly("gain", &command::gain);
}

} // namespace gr::differentiator
