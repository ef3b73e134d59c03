// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks where samples are made, and where they enter and leave a flowgraph.
#include "bindings.h"
#include "blocks/sample_queues.h"

#include <gnuradio/wiretap/framer.h>

namespace gr::wiretap
{
namespace
{

size_t push_bytes(sample_source& source, const py::buffer& data)
{
    const py::buffer_info bytes = data.request();
    require(bytes.ndim == 1 && bytes.strides[0] == 1, "expected bytes");
    const py::gil_scoped_release unlocked;
    return source.push(static_cast<const uint8_t*>(bytes.ptr), bytes.size);
}

/// Returns the samples' bytes, or None if nothing came in time, and their tags.
py::tuple pull_bytes(sample_sink& sink)
{
    const auto piece = [&sink] {
        const py::gil_scoped_release unlocked;
        return sink.pull();
    }();
    if (!piece)
        return py::make_tuple(py::none(), py::list());
    const py::bytes bytes(reinterpret_cast<const char*>(piece->samples.data()),
                          piece->samples.size() * sizeof(gr_complex));
    return py::make_tuple(bytes, piece->tags);
}

} // namespace

void bind_samples(py::module& module)
{
    py::class_<framer, gr::block, gr::basic_block, framer::sptr>(module, "framer")
        .def(py::init(&framer::make))
        .def("frame_symbols", &framer::frame_symbols)
        .def("_set_power_db", &framer::set_power_db)
        .def("_power_db", &framer::power_db);
    py::class_<stored_samples>(module, "StoredSamples")
        .def(py::init<char, int, bool, int, int, float, float>());
    py::class_<sample_source, gr::block, gr::basic_block, sample_source::sptr>(module,
                                                                               "sample_source")
        .def(py::init(&sample_source::make))
        .def("push", &push_bytes)
        .def("mark_gap", &sample_source::mark_gap)
        .def("close", &sample_source::close)
        .def("clipped", &sample_source::clipped)
        .def("step", &sample_source::step);
    py::class_<sample_sink, gr::block, gr::basic_block, sample_sink::sptr>(module, "sample_sink")
        .def(py::init(&sample_sink::make))
        .def("pull", &pull_bytes);
}

} // namespace gr::wiretap
