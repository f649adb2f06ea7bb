// SPDX-License-Identifier: GPL-3.0-or-later
// Kernels on arrays in memory, for the LoRa receiver. NumPy and SciPy are too slow to call on
// rows this short.
#include "arrays.h"

#include "kernels/lora/chirp_canceller.h"
#include "kernels/lora/chirp_fit.h"
#include "kernels/lora/chirp_scan.h"
#include "kernels/lora/preamble_filter.h"
#include "kernels/lora/symbols.h"

#include <algorithm>
#include <cmath>

namespace gr::differentiator {
namespace {

using kernel::chirp_canceller;
using kernel::chirp_fit;
using kernel::chirp_hit;
using kernel::chirp_scan;
using kernel::peak_column;
using kernel::preamble_filter;
using samples = array<std::complex<float>>;

// A row of `per_chip` values for each chip of a symbol.
template <class T>
array<T> symbol_rows(const py::object& values, size_t per_chip)
{
    array<T> rows = array<T>::rows_from(values, 8 * per_chip);
    if (rows.width() & (rows.width() - 1))
        throw py::value_error("give rows whose length is a power of two");
    return rows;
}

py::tuple straighten_symbols(const py::object& values, const py::object& bins,
                             const py::object& parts)
{
    const samples rows = symbol_rows<std::complex<float>>(values, 2);
    const auto carriers = array<double>::from(bins), fractions = array<double>::from(parts);
    const size_t count = rows.height(), chips = rows.width() / 2;
    if (carriers.size() != count || fractions.size() != count)
        throw py::value_error("give a carrier and a fraction for each row");
    const samples spectra = samples::empty_rows(count, chips),
                  out = samples::empty_rows(count, chips);
    run_unlocked_if_long(rows.size(), [&] {
        kernel::straighten_symbols(rows.data(), carriers.data(), fractions.data(), spectra.data(),
                                   out.data(), count, chips);
    });
    return py::make_tuple(spectra.object, out.object);
}

py::tuple read_sawteeth(const py::object& values)
{
    const auto tracks = symbol_rows<float>(values, 2);
    const auto symbols = array<std::int64_t>::empty({tracks.info.shape[0]});
    const auto coherence = array<float>::empty(symbols.info.shape);
    run_unlocked_if_long(tracks.size(), [&] {
        for (size_t k = 0; k < symbols.size(); ++k) {
            const auto reading = kernel::read_sawtooth(tracks.row(k), tracks.width() / 2);
            symbols.data()[k] = reading.symbol, coherence.data()[k] = reading.coherence;
        }
    });
    return py::make_tuple(symbols.object, coherence.object);
}

py::buffer weigh_bits(const py::object& values, const py::object& by_label, unsigned reach)
{
    const auto magnitudes = symbol_rows<float>(values, 1);
    const auto symbols = array<std::int64_t>::from(by_label);
    const auto is_inside = [&](std::int64_t symbol) {
        return symbol >= reach && symbol < magnitudes.info.shape[1] - reach;
    };
    if (symbols.size() < 2 ||
        !std::all_of(symbols.data(), symbols.data() + symbols.size(), is_inside))
        throw py::value_error("give two symbols or more, each with its neighbours inside a row");
    const size_t bits = std::ilogb(symbols.size());
    const auto evidence = array<float>::empty_rows(magnitudes.height(), bits);
    for (size_t k = 0; k < magnitudes.height(); ++k)
        kernel::weigh_bits(magnitudes.row(k), symbols.data(), bits, reach, evidence.row(k));
    return evidence.object;
}

// How many samples it used up, and each column's first and last peak.
py::tuple find_columns(preamble_filter& filter, const py::object& values)
{
    const samples in = samples::from(values);
    std::vector<peak_column> columns;
    run_unlocked_if_long(in.size(), [&] { columns = filter.run(in.data(), in.size()); });
    return py::make_tuple(filter.used_of(in.size()), columns);
}

double learn(chirp_fit& fit, const py::object& times, const py::object& values,
             const py::object& symbols)
{
    const samples rows = samples::from(values);
    const auto when = array<double>::from(times);
    const auto which = array<std::int64_t>::from(symbols);
    if (which.size() != when.size() || rows.size() != when.size() * fit.chips())
        throw py::value_error("give a time, a row of samples and a number for each symbol");
    return fit.learn(rows.data(), when.data(), which.data(), when.size());
}

// In place. Each row of the table has the fields of a `placed_chirp`.
void cancel_chirps(chirp_canceller& canceller, const py::object& values, const py::object& table)
{
    const samples in = samples::in_place(values);
    const auto rows = array<double>::rows_from(table, 4);
    std::vector<kernel::placed_chirp> chirps;
    for (size_t k = 0; k < rows.height(); ++k) {
        const double* row = rows.row(k);
        if (!(std::abs(row[2]) < canceller.row() && 0 < row[3] && row[3] <= canceller.row()))
            throw py::value_error("give symbols and lengths that fit the chirp");
        chirps.push_back({row[0], row[1], std::int64_t(row[2]), size_t(row[3])});
    }
    run_unlocked_if_long(in.size(), [&] { canceller.run(in.data(), in.size(), chirps); });
}

// A kernel, its rings of samples, its first window, and the one after its last.
using scan_job = std::tuple<const chirp_scan*, py::object, size_t, size_t>;

// Many in one call: each return to Python waits for whichever thread is running there.
std::vector<std::vector<chirp_hit>> run_scans(const std::vector<scan_job>& jobs)
{
    std::vector<samples> inputs;
    for (const auto& [kernel, values, first, end] : jobs) {
        if (!kernel)
            throw py::value_error("give a kernel for each job");
        inputs.push_back(samples::rows_from(values, 5 * kernel->length()));
    }
    std::vector<std::vector<chirp_hit>> hits;
    const py::gil_scoped_release unlocked;
    for (const auto& [kernel, values, first, end] : jobs) {
        const samples& rings = inputs[hits.size()];
        hits.push_back(kernel->run(rings.data(), rings.height(), rings.width(), first, end));
    }
    return hits;
}

} // namespace

void bind_lora_kernels(py::module_& module)
{
    module.def("straighten_symbols", straighten_symbols);
    module.def("read_sawteeth", read_sawteeth);
    module.def("weigh_bits", weigh_bits, py::arg("magnitudes"), py::arg("symbols"),
               py::arg("reach"));

    py::class_<peak_column>(module, "peak_column")
        .def_readonly("first", &peak_column::first)
        .def_readonly("last", &peak_column::last);
    py::class_<preamble_filter>(module, "preamble_filter")
        .def(py::init([](const py::object& values, int slant) {
            const samples chirp = samples::from(values);
            if (chirp.size() == 0)
                throw py::value_error("give a chirp of one sample or more");
            return preamble_filter(chirp.data(), chirp.size(), slant);
        }))
        .def_readonly_static("rows_kept", &preamble_filter::rows_kept)
        .def_readonly_static("rows_summed", &preamble_filter::rows_summed)
        .def("reset", &preamble_filter::reset)
        .def("__call__", find_columns);

    py::class_<chirp_canceller>(module, "chirp_canceller")
        .def(py::init([](const py::object& values) {
            const samples chirp = symbol_rows<std::complex<float>>(values, 2);
            return chirp_canceller(chirp.data(), chirp.width());
        }))
        .def("__call__", cancel_chirps);

    py::class_<chirp_hit>(module, "chirp_hit")
        .def_readonly("position", &chirp_hit::position)
        .def_readonly("channel", &chirp_hit::channel)
        .def_readonly("frequency", &chirp_hit::frequency)
        .def_readonly("is_inverted", &chirp_hit::is_inverted);
    py::class_<chirp_scan>(module, "chirp_scan")
        .def(py::init([](double period, double rate, double hop) {
            if (!(period >= 16 && period < 1e9 && hop > 0))
                throw py::value_error("give a period from 16 to 1e9 samples, and a positive hop");
            return chirp_scan(period, rate, hop);
        }));
    module.def("run_scans", run_scans);

    py::class_<chirp_fit>(module, "chirp_fit")
        .def(py::init([](const py::object& values, double carrier, double drift, double seconds) {
            const samples chirp = samples::from(values);
            return chirp_fit(chirp.data(), chirp.size(), carrier, drift, seconds);
        }))
        .def("copy", [](const chirp_fit& fit) { return fit; })
        .def("state", &chirp_fit::state)
        .def("trusted_run", &chirp_fit::trusted_run)
        .def("learn", learn)
        .def("forget", &chirp_fit::forget);
}

} // namespace gr::differentiator
