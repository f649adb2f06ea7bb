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

// The samples, and at each of `stops` the carrier-to-noise ratio and whether it is filtering.
template <class Filter>
py::tuple tracked(Filter& filter, const py::object& values, const std::vector<size_t>& stops,
                  bool is_enabled)
{
    filter.is_enabled = is_enabled;
    const samples in = samples::from(values), out = samples::empty({py::ssize_t(in.size())});
    std::vector<std::pair<double, bool>> readings;
    run_unlocked_if_long(in.size(), [&] {
        size_t done = 0;
        for (const size_t stop : stops) {
            const size_t end = std::clamp(stop, done, in.size());
            filter.run(in.data() + done, out.data() + done, end - done);
            readings.emplace_back(filter.carrier_to_noise(), filter.is_filtering());
            done = end;
        }
        filter.run(in.data() + done, out.data() + done, in.size() - done);
    });
    return py::make_tuple(out.object, readings);
}

auto make_channel_filter(const std::vector<std::pair<double, double>>& edges,
                         const std::vector<float>& window, size_t decimation, float message_band,
                         float deviation, float sidebands, float furthest, bool is_data,
                         size_t frame, size_t lag, size_t echo_taps,
                         const std::vector<double>& guards)
{
    const size_t spare = echo_taps > 0 ? window.size() : 0; // to try filters on a frame
    if (edges.empty() || window.size() % 2 == 0 || lag < 2 || frame < 4 * lag + spare)
        throw py::value_error("give bands, a window of odd length, and a frame that is longer");
    if (decimation == 0 || (echo_taps > 0 && decimation > 1))
        throw py::value_error("give a decimation of 1, or more if there is no equaliser");
    std::vector<kernel::band> bands;
    for (const auto& [low, high] : edges)
        bands.push_back({low, high});
    return std::make_unique<channel_filter>(
        kernel::filter_bank(bands, window, decimation),
        kernel::fm_signal{message_band, deviation, sidebands, furthest, is_data}, frame, lag,
        echo_taps, guards);
}

// The samples, and a row for each frame's reading.
py::tuple channel_filtered(channel_filter& filter, const py::object& values)
{
    const samples in = samples::from(values);
    std::vector<channel_filter::reading> readings(filter.frames_ended_by(in.size()));
    const samples out = samples::empty({py::ssize_t(readings.size() * filter.frame())});
    run_unlocked_if_long(in.size(),
                         [&] { filter.run(in.data(), in.size(), out.data(), readings.data()); });
    const auto rows = array<double>::empty_rows(readings.size(), 4);
    for (size_t k = 0; k < readings.size(); ++k) {
        const auto& [index, ripple, carrier, is_only_a_spike] = readings[k];
        const double row[] = {double(index), ripple, carrier, double(is_only_a_spike)};
        std::copy_n(row, 4, rows.row(k));
    }
    return py::make_tuple(out.object, rows.object);
}

// For each row.
py::buffer circle_centres(const py::object& values, double damping)
{
    const samples rows = samples::rows_from(values, 1);
    const auto out = samples::empty({py::ssize_t(rows.height())});
    for (size_t k = 0; k < rows.height(); ++k) {
        kernel::circle_moments moments(rows.row(k), rows.width());
        const auto mean = moments.mean();
        moments.move_by(-mean);
        out.data()[k] = mean + moments.fit().centre(damping);
    }
    return out.object;
}

template <class Search>
void bind_tracking_filter(py::module_& module, const char* name)
{
    using filter = kernel::tracking_filter<Search>;
    py::class_<filter>(module, name)
        .def(py::init([](double band, size_t stride) {
            return std::make_unique<filter>(checked_message_band(band, 1),
                                            std::max<size_t>(stride, 1));
        }))
        .def("delay", &filter::delay)
        .def("__call__", tracked<filter>);
}

} // namespace

void bind_fm_kernels(py::module_& module)
{
    bind_tracking_filter<kernel::quick_search>(module, "tracking_filter");
    bind_tracking_filter<kernel::thorough_search>(module, "thorough_tracking_filter");

    module.def("circle_centres", circle_centres);

    py::class_<channel_filter>(module, "channel_filter")
        .def(py::init(&make_channel_filter))
        .def("lookahead", &channel_filter::lookahead)
        .def("expect_spike", &channel_filter::expect_spike)
        .def("is_equalising", &channel_filter::is_equalising)
        .def("__call__", channel_filtered);
}

} // namespace gr::differentiator
