// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels that work on each LoRa symbol, on arrays with a row for each. NumPy and SciPy are too
// slow to call on rows this short.
#include "arrays.h"

#include "kernels/lora/evidence.h"
#include "kernels/lora/sawtooth.h"
#include "kernels/lora/symbol_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::differentiator {
namespace {

using kernel::symbol_tracker;
using samples = array<gr_complex>;
using floats = array<float>;
using doubles = array<double>;
using integers = array<std::int64_t>;

template <class Rows, class Work>
void for_each_row(const Rows& rows, const Work& work)
{
    run_unlocked_if_long(rows.size(), [&] {
        for (size_t k = 0; k < rows.height(); ++k)
            work(k);
    });
}

kernel::held_samples held(const samples& kept, std::int64_t first)
{
    return {kept.data(), first, first + std::int64_t(kept.size())};
}

// The spectra and the samples, or None if the last symbol has not all come.
py::object cut(const symbol_tracker& tracker, const py::object& values, std::int64_t first,
               const py::object& when)
{
    const samples kept = samples::from(values);
    const doubles times = doubles::from(when);
    const auto can_cut = [&](double time) { return tracker.can_cut(held(kept, first), time); };
    if (!std::all_of(times.data(), times.data() + times.size(), can_cut))
        return py::none();
    const samples spectra = samples::empty_rows(times.size(), tracker.chips());
    const samples rows = samples::empty(spectra.info.shape);
    for_each_row(rows, [&](size_t k) {
        tracker.cut(held(kept, first), times.data()[k], spectra.row(k), rows.row(k));
    });
    return py::make_tuple(spectra.object, rows.object);
}

// Fills the three arrays from their start, and says how many rows it filled.
size_t follow(symbol_tracker& tracker, const py::object& values, std::int64_t first, double time,
              bool learns, const py::object& spectra_out, const py::object& magnitudes_out,
              const py::object& places_out)
{
    const samples kept = samples::from(values), spectra = samples::in_place(spectra_out);
    const floats magnitudes = floats::in_place(magnitudes_out);
    const doubles places = doubles::in_place(places_out);
    const size_t count = places.size() / 2;
    if (spectra.size() != count * tracker.chips() || magnitudes.size() != spectra.size())
        throw py::value_error("give a spectrum, magnitudes and a place for each symbol");
    size_t done = 0;
    run_unlocked_if_long(spectra.size(), [&] {
        done = tracker.follow(held(kept, first), time, count, learns, spectra.data(),
                              magnitudes.data(),
                              reinterpret_cast<symbol_tracker::place*>(places.data()));
    });
    return done;
}

// Fits again from the start, to symbols that are known.
double refit(symbol_tracker& tracker, const py::object& when, const py::object& values,
             const py::object& known)
{
    const samples rows = samples::from(values);
    const doubles times = doubles::from(when);
    const integers symbols = integers::from(known);
    if (symbols.size() != times.size() || rows.size() != times.size() * tracker.chips())
        throw py::value_error("give a time, a row of samples and a number for each symbol");
    std::vector<kernel::chirp_fit::measurement> measured;
    for (size_t k = 0; k < times.size(); ++k)
        measured.push_back(tracker.fit().measure(rows.data() + k * tracker.chips(), times.data()[k],
                                                 symbols.data()[k]));
    tracker.fit().forget();
    return tracker.fit().learn(measured);
}

py::buffer places(const symbol_tracker& tracker, const py::object& when)
{
    const doubles times = doubles::from(when), out = doubles::empty_rows(times.size(), 2);
    for (size_t k = 0; k < times.size(); ++k) {
        const auto [start, carrier] = tracker.place_of(times.data()[k]);
        out.row(k)[0] = start, out.row(k)[1] = carrier;
    }
    return out.object;
}

// Rows with one sample for each chip, or two.
py::buffer dechirp(const py::object& values, size_t per_chip)
{
    const samples rows = samples::symbol_rows(values, per_chip == 1 ? 1 : 2);
    const size_t chips = per_chip == 1 ? rows.width() : rows.width() / 2;
    const floats magnitudes = floats::empty_rows(rows.height(), chips);
    volk::vector<gr_complex> spectrum(chips), in_band(chips);
    for_each_row(rows, [&](size_t k) {
        if (per_chip != 1)
            kernel::straighten_symbol(rows.row(k), 0, 0, spectrum.data(), in_band.data(), chips);
        kernel::dechirp_symbol(per_chip == 1 ? rows.row(k) : in_band.data(), magnitudes.row(k),
                               chips);
    });
    return magnitudes.object;
}

// Each symbol's carrier was taken out from a phase of 0. This joins those phases up.
py::buffer oversample_symbols(const py::object& values, const py::object& where)
{
    const samples spectra = samples::symbol_rows(values, 1);
    const doubles places = doubles::rows_from(where, 2);
    if (places.height() != spectra.height())
        throw py::value_error("give a place for each symbol");
    const samples rows = samples::empty_rows(spectra.height(), 2 * spectra.width());
    double turns = 0;
    for_each_row(spectra, [&](size_t k) {
        const double *place = places.row(k), *before = places.row(k - (k > 0));
        turns += before[1] * (std::floor(place[0]) - std::floor(before[0])) / rows.width();
        const gr_complex gain(std::polar(1.0, -2 * M_PI * turns));
        kernel::oversample_symbol(spectra.row(k), gain, rows.row(k), spectra.width());
    });
    return rows.object;
}

// The symbols and their coherence. `track_of` gives each row's frequency.
template <class Rows, class Track>
py::tuple read_each(const Rows& rows, size_t chips, const Track& track_of)
{
    const integers symbols = integers::empty({rows.info.shape[0]});
    const floats coherence = floats::empty(symbols.info.shape);
    for_each_row(rows, [&](size_t k) {
        const auto reading = kernel::read_sawtooth(track_of(k), chips);
        symbols.data()[k] = reading.symbol, coherence.data()[k] = reading.coherence;
    });
    return py::make_tuple(symbols.object, coherence.object);
}

py::tuple read_sawteeth(const py::object& values)
{
    const floats tracks = floats::symbol_rows(values, 2);
    return read_each(tracks, tracks.width() / 2, [&](size_t k) { return tracks.row(k); });
}

py::tuple discriminate_and_read(kernel::phase_discriminator& filter, const py::object& values,
                                int lag)
{
    const samples spectra = samples::symbol_rows(values, 1);
    volk::vector<float> track(2 * spectra.width());
    return read_each(spectra, spectra.width(), [&](size_t k) {
        kernel::discriminate_symbol(filter, spectra.row(k), lag, track.data(), spectra.width());
        return track.data();
    });
}

py::buffer weigh_bits(const py::object& values, const py::object& by_label, unsigned reach)
{
    const floats magnitudes = floats::symbol_rows(values, 1);
    const integers symbols = integers::from(by_label);
    const auto is_inside = [&](std::int64_t symbol) {
        return symbol >= reach && symbol < magnitudes.info.shape[1] - reach;
    };
    if (symbols.size() < 2 ||
        !std::all_of(symbols.data(), symbols.data() + symbols.size(), is_inside))
        throw py::value_error("give two symbols or more, each with its neighbours inside a row");
    const size_t bits = std::ilogb(symbols.size());
    const floats evidence = floats::empty_rows(magnitudes.height(), bits);
    for (size_t k = 0; k < magnitudes.height(); ++k)
        kernel::weigh_bits(magnitudes.row(k), symbols.data(), bits, reach, evidence.row(k));
    return evidence.object;
}

// Each row's highest bin, and four rows of values: its size, and the rest of its `peak`.
py::tuple measure_peaks(const py::object& values)
{
    const floats magnitudes = floats::symbol_rows(values, 1);
    const integers bins = integers::empty({magnitudes.info.shape[0]});
    const floats out = floats::empty_rows(4, bins.size());
    for (size_t k = 0; k < bins.size(); ++k) {
        const auto [bin, noise, second, rival] =
            kernel::measure_peak(magnitudes.row(k), magnitudes.width());
        bins.data()[k] = bin;
        out.row(0)[k] = magnitudes.row(k)[bin], out.row(1)[k] = noise;
        out.row(2)[k] = second, out.row(3)[k] = rival;
    }
    return py::make_tuple(bins.object, out.object);
}

} // namespace

void bind_lora_symbols(py::module_& module)
{
    module.def("dechirp", dechirp, py::arg("rows"), py::arg("per_chip") = 1);
    module.def("oversample_symbols", oversample_symbols);
    module.def("read_sawteeth", read_sawteeth);
    module.def("measure_peaks", measure_peaks);
    module.def("weigh_bits", weigh_bits, py::arg("magnitudes"), py::arg("symbols"),
               py::arg("reach"));

    py::class_<kernel::phase_discriminator>(module, "symbol_discriminator")
        .def(py::init<const std::vector<float>&>())
        .def("read_sawteeth", discriminate_and_read);

    py::class_<symbol_tracker>(module, "symbol_tracker")
        .def(py::init([](const py::object& values, double start, double carrier, double drift,
                         double seconds) {
            const samples chirp = samples::symbol_rows(values, 1);
            return symbol_tracker({chirp.data(), chirp.width(), carrier, drift, seconds}, start);
        }))
        .def("copy", [](const symbol_tracker& tracker) { return tracker; })
        .def("state", [](symbol_tracker& tracker) { return tracker.fit().state(); })
        .def("position", &symbol_tracker::position)
        .def("places", places)
        .def("cut", cut)
        .def("follow", follow)
        .def("refit", refit);
}

} // namespace gr::differentiator
