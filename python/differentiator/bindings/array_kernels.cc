// SPDX-License-Identifier: GPL-3.0-or-later
// Kernels on arrays in memory. Each that has a history is for one thread at a time.
#include "arrays.h"

#include "kernels/delay/farrow.h"
#include "kernels/denormals.h"
#include "kernels/fir/decimator.h"
#include "kernels/fir/double_filter.h"
#include "kernels/fm/blanker.h"
#include "kernels/fm/discriminator.h"
#include "kernels/iir/recursive.h"
#include "kernels/tuning/interpolator.h"
#include "kernels/tuning/mixer.h"
#include "kernels/tuning/stream_filter.h"

#include <gnuradio/differentiator/taps.h>

#include <optional>

namespace gr::differentiator {
namespace {

template <class Kernel, class In, class Out = In>
struct array_filter {
    kernel::stream_filter<Kernel, In, Out> stream;
    std::optional<kernel::mixer> mixer = {};
    std::optional<kernel::blanker> blanker = {};

    py::buffer operator()(const py::object& values)
    {
        const auto in = array<In>::from(values);
        const size_t inputs = blanker ? blanker->outputs_for(in.size()) : in.size();
        const auto out = array<Out>::empty({py::ssize_t(stream.outputs_for(inputs))});
        run_unlocked_if_long(in.size(), [&] { run(in.data(), in.size(), out.data()); });
        return out.object;
    }

    void run(const In* in, size_t count, Out* out)
    {
        const auto filter = [&](const In* samples, size_t size) {
            const size_t outputs = stream.outputs_for(size);
            stream.run(samples, out, size, [this](auto... span) { load(span...); });
            out += outputs;
        };
        if constexpr (std::is_same_v<In, gr_complex>) {
            if (blanker)
                return blanker->run(in, count, filter);
        }
        filter(in, count);
    }

    void load(const In* from, In* to, size_t count)
    {
        if constexpr (std::is_same_v<In, gr_complex>) {
            if (mixer)
                return mixer->run(from, to, count);
        }
        std::copy_n(from, count, to);
    }

    void set_shift(double cycles)
    {
        if (mixer)
            mixer->set_frequency(cycles);
        else if (cycles != 0)
            mixer.emplace(cycles);
    }
};

template <class Kernel, class In, class Out = In>
auto bind_filter(py::module_& module, const char* name, size_t fewest_taps)
{
    using filter = array_filter<Kernel, In, Out>;
    const auto make = [=](const std::vector<float>& taps, int decimation, size_t zeros) {
        check_decimation(decimation);
        if (taps.size() < std::max({fewest_taps, size_t(decimation), zeros + 1}))
            throw py::value_error("give more taps");
        return new filter{{Kernel(taps, decimation), size_t(decimation), zeros}};
    };
    return py::class_<filter>(module, name)
        .def(py::init(make))
        .def("__deepcopy__", copy_of<filter>)
        .def("__call__", &filter::operator());
}

template <class T>
struct window_interpolator : kernel::interpolator {
    using interpolator::interpolator;

    py::buffer operator()(const py::object& values, double first, double step) const
    {
        if (!(first >= 0 && step > 1e-6))
            throw py::value_error("give a first position of 0 or more, and a step above 0");
        const auto in = array<T>::from(values);
        const double last = static_cast<double>(in.size()) - length();
        const py::ssize_t count = first > last ? 0 : py::ssize_t((last - first) / step) + 1;
        const auto out = array<T>::empty({count});
        run(reinterpret_cast<float*>(in.data()), reinterpret_cast<float*>(out.data()), count, first,
            step);
        return out.object;
    }
};

template <class T>
void bind_interpolator(py::module_& module, const char* name)
{
    py::class_<window_interpolator<T>>(module, name)
        .def(py::init([](const py::object& values) {
            const auto rows = array<float>::from(values);
            if (rows.info.ndim != 2 || rows.info.shape[0] < 2 || rows.size() == 0)
                throw py::value_error("give two or more rows of taps");
            return window_interpolator<T>({rows.data(), rows.data() + rows.size()},
                                          rows.info.shape[0] - 1, kernel::channels_of<T>);
        }))
        .def("__deepcopy__", copy_of<window_interpolator<T>>)
        .def("length", &window_interpolator<T>::length)
        .def("__call__", &window_interpolator<T>::operator());
}

// The samples of an array at any times, which count from its first.
template <class T>
py::buffer read_at(const kernel::farrow& farrow, const py::object& values, const py::object& wanted)
{
    const auto in = array<T>::from(values);
    const auto times = array<double>::from(wanted);
    const double reach = farrow.reach();
    std::vector<double> delays(times.size());
    for (size_t n = 0; n < delays.size(); ++n) {
        const double time = times.data()[n];
        if (!(reach <= time && time <= in.size() - reach - 1))
            throw py::value_error("give times that lie reach() or more inside the samples");
        delays[n] = n - time;
    }
    const auto out = array<T>::empty({py::ssize_t(delays.size())});
    farrow.run(reinterpret_cast<float*>(in.data()), delays.data(),
               reinterpret_cast<float*>(out.data()), delays.size());
    return out.object;
}

template <class T>
void bind_farrow(py::module_& module, const char* name)
{
    struct typed : kernel::farrow {
        using farrow::farrow;
    };
    py::class_<typed>(module, name)
        .def(py::init([](double passband, double max_error) {
            check_interpolation(passband, max_error);
            return typed(passband, max_error, kernel::channels_of<T>);
        }))
        .def("reach", &typed::reach)
        .def("__call__", [](const typed& self, const py::object& values, const py::object& times) {
            return read_at<T>(self, values, times);
        });
}

// Each row of `out` gets the outputs whose windows lie wholly in that row of `in`.
bool filter_rows(const kernel::double_filter& filter, const py::buffer& in, const py::buffer& out,
                 double gain)
{
    const py::buffer_info x = in.request(), y = out.request(true);
    const auto is_rows = [&](const py::buffer_info& each) {
        return each.ndim == 2 && each.format == x.format &&
               (each.shape[1] == 1 || each.strides[1] == each.itemsize);
    };
    if ((x.format != "d" && x.format != "Zd") || !is_rows(x) || !is_rows(y) ||
        x.shape[0] != y.shape[0] || x.shape[1] + 1 != y.shape[1] + py::ssize_t(filter.length()))
        throw py::value_error("give rows of doubles, and room for their outputs");
    const auto row = [](const py::buffer_info& rows, py::ssize_t index) {
        return reinterpret_cast<double*>(static_cast<char*>(rows.ptr) + index * rows.strides[0]);
    };
    bool is_finite = true;
    run_unlocked_if_long(x.size * (1 + filter.length() / 16), [&] {
        for (py::ssize_t index = 0; index < x.shape[0]; ++index)
            is_finite &= filter.run(row(x, index), row(y, index), y.shape[1],
                                    x.itemsize / sizeof(double), gain);
    });
    return is_finite;
}

} // namespace

void bind_array_kernels(py::module_& module)
{
    bind_filter<kernel::decimator<float>, float>(module, "real_filter", 1);
    using complex_filter = array_filter<kernel::decimator<gr_complex>, gr_complex>;
    bind_filter<kernel::decimator<gr_complex>, gr_complex>(module, "complex_filter", 1)
        .def("set_shift", &complex_filter::set_shift, "In cycles per sample, before the filter.")
        .def("add_blanker", [](complex_filter& filter, size_t block) {
            filter.blanker.emplace(std::max<size_t>(block, 4));
        });
    bind_filter<kernel::phase_discriminator, gr_complex, float>(module, "discriminating_filter", 2);
    bind_interpolator<float>(module, "real_interpolator");
    bind_interpolator<gr_complex>(module, "complex_interpolator");
    bind_farrow<float>(module, "real_farrow");
    bind_farrow<gr_complex>(module, "complex_farrow");

    py::class_<kernel::double_filter>(module, "double_filter")
        .def(py::init<const std::vector<double>&>())
        .def("__call__", filter_rows);
    module.def("energy", [](const py::object& values) {
        const auto samples = array<gr_complex>::from(values);
        const kernel::flush_denormals scope;
        return kernel::energy(samples.data(), samples.size());
    });
    module.def("sums_to_zero_exactly", kernel::sums_to_zero_exactly);

    using recursive = array_filter<kernel::recursive<float>, float>;
    py::class_<recursive>(module, "recursive_filter")
        .def(py::init([](const std::vector<double>& b, const std::vector<double>& a) {
            if (b.empty() || a.empty() || a.size() > 3 || a[0] == 0)
                throw py::value_error("give one section, of the first or second order");
            return new recursive{{{b, a}, 1, b.size() - 1}};
        }))
        .def("__call__", &recursive::operator());
}

} // namespace gr::differentiator
