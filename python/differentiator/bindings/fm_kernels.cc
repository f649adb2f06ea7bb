// SPDX-License-Identifier: GPL-3.0-or-later
// The FM receivers' adaptive filters, on arrays in memory. Each is for one thread at a time.
#include "arrays.h"

#include "kernels/fm/channel_filter.h"
#include "kernels/fm/channel_meter.h"
#include "kernels/fm/envelope.h"
#include "kernels/fm/impulse_finder.h"
#include "kernels/fm/tracking_filter.h"

#include <gnuradio/differentiator/taps.h>

namespace gr::differentiator {
namespace {

using kernel::channel_filter;
using kernel::channel_meter;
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

using metered_filter = std::tuple<std::vector<float>, double, size_t, double>;

auto make_channel_meter(const std::vector<metered_filter>& given, size_t frame, double furthest,
                        bool for_data)
{
    std::vector<channel_meter::filter> filters;
    for (const auto& [taps, width, lag, scale] : given) {
        const size_t length = std::get<0>(given[0]).size();
        if (taps.size() != length || length < 3 || length % 2 == 0 || lag < 2 || lag >= frame)
            throw py::value_error("give filters of one odd length, and lags inside a frame");
        filters.push_back({taps, width, lag, scale});
    }
    if (filters.empty())
        throw py::value_error("give a filter");
    return std::make_unique<channel_meter>(filters, frame, furthest, for_data);
}

// A row for each frame.
py::buffer metered(channel_meter& meter, const py::object& values)
{
    const samples in = samples::from(values);
    const auto readings = meter.run(in.data(), in.size());
    const auto out = array<double>::empty_rows(readings.size(), 5);
    for (size_t k = 0; k < readings.size(); ++k) {
        const auto& [free, whole, unsteadiness, frequency, disturbance] = readings[k];
        const double row[] = {double(free), double(whole), unsteadiness, frequency, disturbance};
        std::copy_n(row, 5, out.row(k));
    }
    return out.object;
}

// Two rows: each frame's ripple, and its mean power.
py::buffer envelope_ripples(const py::object& values, size_t lag)
{
    const samples frames = samples::rows_from(values, lag + 1);
    if (lag < 2)
        throw py::value_error("give a lag of 2 or more");
    const size_t count = frames.height(), length = frames.width();
    const auto out = array<float>::empty({2, py::ssize_t(count)});
    for (size_t k = 0; k < count; ++k) {
        out.data()[k] = kernel::envelope_ripple(frames.row(k), length, lag);
        out.data()[count + k] = kernel::energy(frames.row(k), length) / length;
    }
    return out.object;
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

    module.def("envelope_ripples", envelope_ripples);

    py::class_<kernel::impulse_finder>(module, "impulse_finder")
        .def(py::init(
            [](size_t block) { return kernel::impulse_finder(std::max<size_t>(block, 1)); }))
        .def("lookahead", &kernel::impulse_finder::lookahead)
        .def("__call__", [](kernel::impulse_finder& finder, const py::object& values) {
            const samples in = samples::from(values);
            return finder.find(in.data(), in.size());
        });

    py::class_<channel_meter>(module, "channel_meter")
        .def(py::init(&make_channel_meter))
        .def("__call__", metered);

    py::class_<channel_filter>(module, "channel_filter")
        .def(py::init(&make_channel_filter))
        .def("delay", &channel_filter::delay)
        .def("usual_filter", &channel_filter::usual_filter)
        .def("limit_frames", &channel_filter::limit_frames)
        .def("is_equalising", &channel_filter::is_equalising)
        .def("__call__", filtered<channel_filter>);
}

} // namespace gr::differentiator
