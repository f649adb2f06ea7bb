// SPDX-License-Identifier: GPL-3.0-or-later
// Gives a hierarchical block a message port of one of its parts.
#include "bindings.h"

#include <gnuradio/hier_block2.h>

namespace gr::differentiator {
namespace {

// A hierarchical block keeps both ends of each message connection. If it owned itself as one of
// them, it and its parts' buffers would never be freed.
gr::basic_block_sptr unowned(gr::hier_block2& block) { return {gr::basic_block_sptr(), &block}; }

void expose_input(const gr::basic_block_sptr& whole, const gr::basic_block_sptr& part,
                  const std::string& port)
{
    auto& hierarchy = dynamic_cast<gr::hier_block2&>(*whole);
    hierarchy.message_port_register_hier_in(pmt::intern(port));
    hierarchy.msg_connect(unowned(hierarchy), port, part, port);
}

void expose_output(const gr::basic_block_sptr& whole, const gr::basic_block_sptr& part,
                   const std::string& port)
{
    auto& hierarchy = dynamic_cast<gr::hier_block2&>(*whole);
    hierarchy.message_port_register_hier_out(pmt::intern(port));
    hierarchy.msg_connect(part, port, unowned(hierarchy), port);
}

} // namespace

void bind_message_ports(py::module_& module)
{
    module.def("expose_input", expose_input);
    module.def("expose_output", expose_output);
}

} // namespace gr::differentiator
