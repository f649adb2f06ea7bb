// SPDX-License-Identifier: GPL-3.0-or-later
// NumPy arrays by the buffer protocol, so that the module does not depend on NumPy's ABI.
#pragma once

#include "bindings.h"

#include <optional>

namespace gr::differentiator {

template <class T>
struct array {
    py::buffer object;
    py::buffer_info info = object.request();

    // Converts and copies only if it has to.
    static array from(const py::object& values)
    {
        static const py::handle convert = from_numpy("ascontiguousarray");
        return {convert(values, dtype())};
    }
    static array in_place(const py::object& values)
    {
        array same = from(values);
        if (!same.object.is(values) || same.info.readonly)
            throw py::value_error("give a writable, contiguous array of the right type");
        return same;
    }
    static array empty(const std::vector<py::ssize_t>& shape)
    {
        static const py::handle make = from_numpy("empty");
        return {make(shape, dtype())};
    }

    static array rows_from(const py::object& values, size_t shortest)
    {
        array rows = from(values);
        if (rows.info.ndim != 2 || rows.width() < shortest)
            throw py::value_error("give rows of at least " + std::to_string(shortest) + " values");
        return rows;
    }
    // A row of `per_chip` values for each chip of a LoRa symbol.
    static array symbol_rows(const py::object& values, size_t per_chip)
    {
        array rows = rows_from(values, 8 * per_chip);
        if (rows.width() & (rows.width() - 1))
            throw py::value_error("give rows whose length is a power of two");
        return rows;
    }
    static array empty_rows(py::ssize_t height, py::ssize_t width)
    {
        return empty({height, width});
    }

    size_t height() const { return info.shape[0]; }
    size_t width() const { return info.shape[1]; }
    T* row(size_t index) const { return data() + index * width(); }

    T* data() const { return static_cast<T*>(info.ptr); }
    size_t size() const { return info.size; }

private:
    static py::handle from_numpy(const char* name)
    {
        return py::object(py::module_::import("numpy").attr(name)).release();
    }
    static py::handle dtype()
    {
        const char* name = std::is_same_v<T, std::complex<float>> ? "complex64"
                           : std::is_same_v<T, float>             ? "float32"
                           : std::is_same_v<T, double>            ? "float64"
                                                                  : "int64";
        static const py::handle type = from_numpy("dtype")(name).release();
        return type;
    }
};

template <class T>
py::buffer copied(const std::vector<T>& values)
{
    const auto out = array<T>::empty({py::ssize_t(values.size())});
    std::copy(values.begin(), values.end(), out.data());
    return out.object;
}

// For __deepcopy__.
template <class Kernel>
Kernel copy_of(const Kernel& kernel, const py::dict& /* memo */)
{
    return kernel;
}

// Other threads get Python meanwhile, if there are samples enough for them to get something done.
template <class Work>
void run_unlocked_if_long(size_t samples, const Work& work)
{
    std::optional<py::gil_scoped_release> unlocked;
    if (samples >= 1 << 15)
        unlocked.emplace();
    work();
}

} // namespace gr::differentiator
