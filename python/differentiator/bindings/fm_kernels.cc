// SPDX-License-Identifier: GPL-3.0-or-later
// The FM receivers' adaptive filters, on arrays in memory. Each is for one thread at a time.
#include "arrays.h"

#include "kernels/fm/channel_filter.h"
#include "kernels/fm/tracking_filter.h"

#include <gnuradio/differentiator/taps.h>

namespace gr::differentiator {
namespace {

using kernel::channel_filter;
using samples = array<gr_complex>;

template <class Filter>
py::buffer filtered(Filter& filter, const py::object& values)
{
    const samples in = samples::from(values), out = samples::empty({py::ssize_t(in.size())});
    run_unlocked_if_long(in.size(), [&] { filter.run(in.data(), out.data(), in.size()); });
    return out.object;
}

auto make_channel_filter(const py::object& values, size_t frame, size_t lag,
                         size_t widest_when_weak, size_t echo_taps,
                         const std::vector<double>& guards)
{
    const auto rows = array<float>::rows_from(values, 1);
    const size_t spare = echo_taps > 0 ? rows.width() : 0; // to try filters on a frame
    if (rows.height() == 0 || rows.width() % 2 == 0 || lag < 2 || frame < 4 * lag + spare)
        throw py::value_error("give filters of odd length, and a frame that is long enough");
    std::vector<std::vector<float>> filters;
    for (size_t index = 0; index < rows.height(); ++index)
        filters.emplace_back(rows.row(index), rows.row(index) + rows.width());
    return std::make_unique<channel_filter>(filters, frame, lag, widest_when_weak, echo_taps,
                                            guards);
}

template <class Search>
void bind_tracking_filter(py::module_& module, const char* name)
{
    using filter = kernel::tracking_filter<Search>;
    py::class_<filter>(module, name)
        .def(py::init(
            [](double band) { return std::make_unique<filter>(checked_message_band(band, 1)); }))
        .def("delay", &filter::delay)
        .def("is_filtering", &filter::is_filtering)
        .def("carrier_to_noise", &filter::carrier_to_noise)
        .def("__call__", filtered<filter>);
}

} // namespace

void bind_fm_kernels(py::module_& module)
{
    bind_tracking_filter<kernel::quick_search>(module, "tracking_filter");
    bind_tracking_filter<kernel::thorough_search>(module, "thorough_tracking_filter");

    py::class_<channel_filter>(module, "channel_filter")
        .def(py::init(&make_channel_filter))
        .def("delay", &channel_filter::delay)
        .def("usual_filter", &channel_filter::usual_filter)
        .def("is_equalising", &channel_filter::is_equalising)
        .def("__call__", filtered<channel_filter>);
}

} // namespace gr::differentiator
