// SPDX-License-Identifier: GPL-3.0-or-later
// Transforms of arrays in memory. NumPy's and SciPy's are too slow to call on short rows.
#include "arrays.h"

#include "kernels/fft/fft_rows.h"
#include "kernels/fft/power_spectra.h"

namespace gr::differentiator {
namespace {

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

} // namespace

void bind_fft_kernels(py::module_& module)
{
    module.def("fft_rows", fft_rows<false>);
    module.def("ifft_rows", fft_rows<true>, "Not divided by the length.");
    module.def("power_spectra", power_spectra, py::arg("rows"), py::arg("size"),
               py::arg("weights") = py::none());
}

} // namespace gr::differentiator
