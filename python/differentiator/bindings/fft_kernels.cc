// SPDX-License-Identifier: GPL-3.0-or-later
// Transforms of arrays in memory. NumPy's and SciPy's are too slow to call on short rows.
#include "arrays.h"

#include "kernels/fft/channeliser.h"
#include "kernels/fft/fft_rows.h"
#include "kernels/fft/power_spectra.h"
#include "kernels/fft/power_transform.h"

namespace gr::differentiator {
namespace {

using kernel::channeliser;
using samples = array<std::complex<float>>;

template <bool Inverse>
py::buffer fft_rows(const py::object& values)
{
    const samples in = samples::rows_from(values, 1), out = samples::empty(in.info.shape);
    run_unlocked_if_long(in.size(), [&] {
        kernel::fft_rows(in.data(), out.data(), in.height(), in.width(), Inverse);
    });
    return out.object;
}

py::buffer power_spectra(const py::object& values, size_t size, const py::object& multiplier)
{
    const samples in = samples::rows_from(values, 1);
    std::optional<samples> weights;
    if (!multiplier.is_none())
        weights.emplace(samples::from(multiplier));
    if (size < in.width() || (weights && weights->size() != in.width()))
        throw py::value_error("give a size of at least a row, and weights as long as one");
    const auto out = array<float>::empty_rows(in.height(), size);
    run_unlocked_if_long(out.size(), [&] {
        kernel::power_spectra(in.data(), weights ? weights->data() : nullptr, out.data(),
                              in.height(), in.width(), size);
    });
    return out.object;
}

py::buffer peak_ratios(const py::object& values)
{
    using kernel::power_transform;
    const samples in = samples::rows_from(values, 1);
    const size_t size = in.width();
    if (power_transform::size_from(size) != size)
        throw py::value_error("give rows of a length that the power transform has");
    const auto ratios = array<float>::empty({in.info.shape[0]});
    run_unlocked_if_long(in.size(),
                         [&] { kernel::peak_ratios(in.data(), ratios.data(), in.height(), size); });
    return ratios.object;
}

channeliser make_channeliser(size_t decimation, const std::vector<float>& gains,
                             const std::vector<std::int64_t>& centres, size_t kept)
{
    if (decimation == 0 || kept == 0 || kept > gains.size() || gains.size() % 2)
        throw py::value_error("give a decimation, an even number of gains, and no more to keep");
    return {decimation, gains, centres, kept};
}

size_t fill_rings(channeliser& kernel, const py::object& values, const py::object& out,
                  size_t position)
{
    const samples in = samples::from(values), rings = samples::in_place(out);
    if (rings.info.ndim != 2 || rings.height() != kernel.channels() ||
        rings.width() < kernel.kept())
        throw py::value_error("give a ring for each channel, with room for a transform's samples");
    const py::gil_scoped_release unlocked;
    return kernel.run(in.data(), in.size(), rings.data(), rings.width(), position);
}

} // namespace

void bind_fft_kernels(py::module_& module)
{
    module.def("fft_rows", fft_rows<false>);
    module.def("ifft_rows", fft_rows<true>, "Not divided by the length.");
    module.def("power_spectra", power_spectra, py::arg("rows"), py::arg("size"),
               py::arg("weights") = py::none());
    module.def("peak_ratios", peak_ratios);
    py::class_<channeliser>(module, "channeliser")
        .def(py::init(&make_channeliser))
        .def("__call__", fill_rings);
}

} // namespace gr::differentiator
