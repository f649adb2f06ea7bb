// SPDX-License-Identifier: GPL-3.0-or-later
// Symbol timing and carrier frequency, on arrays in memory. Each is for one thread at a time.
#include "arrays.h"

#include "kernels/sync/carrier_frequency.h"
#include "kernels/sync/symbol_timing.h"

namespace gr::differentiator {
namespace {

using namespace py::literals;
using complex = std::complex<float>;
using kernel::carrier_frequency;

template <class T>
auto make_timing(double sps, double clock_range, const std::vector<complex>& edge_taps,
                 size_t edge_spacing, double independent, size_t scales, const py::object& matched,
                 const py::object& derivative, size_t before, double curvature)
{
    const auto values = array<float>::rows_from(matched, before + 1);
    const auto slopes = array<float>::rows_from(derivative, before + 1);
    if (values.height() < 2 || values.info.shape != slopes.info.shape || edge_taps.size() % 2 == 0)
        throw py::value_error("give two like tables of taps, and edge taps of odd length");
    if (!(sps >= 1 && edge_spacing >= sps / 2 && clock_range * edge_spacing < sps / 2) || !scales)
        throw py::value_error("give a spacing that suits the symbols and their clock");
    const kernel::matched_pair filters(values.data(), slopes.data(), values.height() - 1,
                                       values.width(), sizeof(T) / sizeof(float));
    return new kernel::symbol_timing<T>(
        {sps, clock_range, edge_taps, edge_spacing, independent, scales},
        {filters, before, curvature, sps});
}

template <class T>
py::tuple timed(kernel::symbol_timing<T>& timing, const py::object& values)
{
    const auto in = array<T>::from(values);
    thread_local typename kernel::symbol_timing<T>::output out; // keeps its memory
    out.symbols.clear(), out.times.clear(), out.rates.clear(), out.lock_changes.clear();
    run_unlocked_if_long(in.size(), [&] { timing.run(in.data(), in.size(), out); });
    return py::make_tuple(copied(out.symbols), copied(out.times), copied(out.rates),
                          out.lock_changes);
}

template <class T>
void bind_timing(py::module_& module, const char* name)
{
    py::class_<kernel::symbol_timing<T>>(module, name)
        .def(py::init(&make_timing<T>), "sps"_a, "clock_range"_a, "edge_taps"_a, "edge_spacing"_a,
             "independent"_a, "scales"_a, "matched"_a, "derivative"_a, "before"_a, "curvature"_a)
        .def("lookahead", &kernel::symbol_timing<T>::lookahead)
        .def("__call__", timed<T>);
}

auto make_carrier(size_t size, size_t frames, double width, double max_offset)
{
    if (size & (size - 1) || frames == 0 || frames % 2 ||
        !(width <= 1 && width * size >= 32 && max_offset >= 0 && max_offset <= 0.5))
        throw py::value_error("give an even number of frames, whose bins resolve the edges");
    return new carrier_frequency({size, frames, width, max_offset});
}

py::tuple centred(carrier_frequency& carrier, const py::object& values)
{
    const auto in = array<complex>::from(values);
    const py::ssize_t count = carrier.outputs_for(in.size());
    const auto samples = array<complex>::empty({count});
    const auto offsets = array<float>::empty({count / py::ssize_t(carrier.step())});
    carrier_frequency::output out{samples.data(), offsets.data()};
    run_unlocked_if_long(in.size(), [&] { carrier.run(in.data(), in.size(), out); });
    return py::make_tuple(samples.object, offsets.object, out.lock_changes);
}

} // namespace

void bind_sync_kernels(py::module_& module)
{
    bind_timing<float>(module, "real_symbol_timing");
    bind_timing<complex>(module, "complex_symbol_timing");
    py::class_<carrier_frequency>(module, "carrier_frequency")
        .def(py::init(&make_carrier))
        .def("end_input", &carrier_frequency::end_input)
        .def("step", &carrier_frequency::step)
        .def("lookahead", &carrier_frequency::lookahead)
        .def("__call__", centred);
}

} // namespace gr::differentiator
