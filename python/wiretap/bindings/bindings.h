// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/checks.h"

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::wiretap
{

namespace py = pybind11;

template <class T>
using array = py::array_t<T, py::array::c_style>;
using samples = array<std::complex<float>>;

/// The number of frames in an array that must have `size` columns.
template <class T>
py::ssize_t frames_in(const array<T>& values, int size)
{
    require(values.ndim() == 2 && values.shape(1) == size, "expected an array of shape (frames, ",
            size, ")");
    return values.shape(0);
}

/// The data of optional gains, which must be shaped like `y`.
inline const std::complex<float>* gains_for(const samples& y, const std::optional<samples>& gain)
{
    require(!gain || gain->size() == y.size(), "gain must be shaped like y");
    return gain ? gain->data() : nullptr;
}

void bind_coding(py::module& module);
void bind_analysis(py::module& module);
void bind_blocks(py::module& module);
void bind_receiver(py::module& module);
void bind_antennas(py::module& module);
void bind_samples(py::module& module);

} // namespace gr::wiretap
