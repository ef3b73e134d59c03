// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "monitors/leakage_meter.h"
#include "theory/density_evolution.h"
#include "theory/secrecy_bound.h"

#include <gnuradio/wiretap/error_count.h>
#include <pybind11/operators.h>

namespace gr::wiretap
{
namespace
{

using release_gil = py::call_guard<py::gil_scoped_release>;

array<double> to_array(const std::vector<double>& values)
{
    return array<double>(py::ssize_t(values.size()), values.data());
}

using by_position = std::pair<array<double>, array<double>>;

/// `levels` takes a bin's width, and gives the level channels.
template <class Levels>
by_position evolve_levels(Levels levels, int length, const quantiser& how)
{
    bit_channels found;
    {
        const py::gil_scoped_release unlocked;
        found = evolve(levels(how.method == quantiser::kind::bins ? how.step : 0.01), length, how);
    }
    return {to_array(found.entropy), to_array(found.error)};
}

by_position evolve_link(const ask_channel& link, int length, const quantiser& how)
{
    return evolve_levels([&](double step) { return level_channels(link, step); }, length, how);
}

by_position evolve_outputs(const array<double>& posteriors, int length, const quantiser& how)
{
    require(posteriors.ndim() == 2 && posteriors.size() > 0,
            "posteriors need a row for each output");
    const int levels = __builtin_ctzll(posteriors.shape(1));
    const auto outputs = size_t(posteriors.shape(0));
    const double* rows = posteriors.data();
    return evolve_levels([&](double step) { return level_channels(rows, outputs, levels, step); },
                         length, how);
}

/// `add` gives the meter a frame, if it can. Returns, for each position, the sum of its surprisals
/// and the number of frames in which SC would have erred there.
template <class Add>
by_position tally(const leakage_meter& meter, py::ssize_t frames, Add add)
{
    std::vector<double> surprisal(meter.code().positions());
    std::vector<double> errors(surprisal.size());
    {
        const py::gil_scoped_release unlocked;
        for (py::ssize_t f = 0; f < frames; ++f) {
            if (!add(f))
                continue;
            for (size_t i = 0; i < surprisal.size(); ++i) {
                surprisal[i] += meter.surprisal()[i];
                errors[i] += meter.surprisal()[i] > 1 ? 1.0F : 0.0F;
            }
        }
    }
    return {to_array(surprisal), to_array(errors)};
}

by_position measure(leakage_meter& meter, const array<uint8_t>& labels, const samples& z,
                    const std::optional<samples>& gain, double snr_db)
{
    const layout& code = meter.code();
    const py::ssize_t frames = frames_in(labels, code.length);
    const py::ssize_t symbols = code.spec.block_length;
    require(frames_in(z, code.spec.block_length) == frames, "labels and z differ in length");
    const uint8_t* sent = labels.data();
    const std::complex<float>* heard = z.data();
    const std::complex<float>* gains = gains_for(z, gain);
    return tally(meter, frames, [&](py::ssize_t f) {
        return meter.add(sent + f * code.length, heard + f * symbols,
                         gains != nullptr ? gains + f * symbols : nullptr, snr_db);
    });
}

by_position measure_soft(leakage_meter& meter, const array<uint8_t>& labels,
                         const array<float>& log_likelihoods)
{
    const layout& code = meter.code();
    const py::ssize_t frames = frames_in(labels, code.length);
    const int row = code.length * code.points();
    require(frames_in(log_likelihoods, row) == frames, "labels and likelihoods differ in length");
    const uint8_t* sent = labels.data();
    const float* values = log_likelihoods.data();
    return tally(meter, frames, [&](py::ssize_t f) {
        meter.add(sent + f * code.length, values + f * row);
        return true;
    });
}

void add_frames(error_count& count, const array<uint8_t>& sent, const array<uint8_t>& decoded)
{
    const auto bits = int(count.frame_bits);
    const py::ssize_t frames = frames_in(sent, bits);
    require(frames_in(decoded, bits) == frames, "sent and decoded bits differ in length");
    for (py::ssize_t f = 0; f < frames; ++f)
        count.add_frame(sent.data() + f * bits, decoded.data() + f * bits);
}

auto totals(const error_count& c)
{
    return std::tuple(c.frame_bits, c.frames, c.frame_errors, c.bit_errors, c.squared_errors,
                      c.worst_frame);
}

void bind_error_count(py::module& module)
{
    using count = error_count;
    py::class_<count>(module, "ErrorCount", "Bit and frame errors, with 95 % intervals.")
        .def(py::init<uint64_t>())
        .def(py::init<uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t>())
        .def(py::self + py::self)
        .def("_add_frames", &add_frames)
        .def_property_readonly("_totals", &totals)
        .def("__reduce__",
             [](const count& c) { return py::make_tuple(py::type::of<count>(), totals(c)); })
        .def(
            "__eq__", [](const count& a, const count& b) { return totals(a) == totals(b); },
            py::is_operator())
        .def("__hash__", [](const count& c) { return py::hash(py::cast(totals(c))); })
        .def_readonly("frames", &count::frames)
        .def_readonly("frame_errors", &count::frame_errors)
        .def_property_readonly("bits", [](const count& c) { return c.frames * c.frame_bits; })
        .def_readonly("bit_errors", &count::bit_errors)
        .def_property_readonly("ber", &count::ber)
        .def_property_readonly("fer", &count::fer)
        .def_property_readonly("ber_interval", &count::ber_interval)
        .def_property_readonly("fer_interval", &count::fer_interval)
        .def("__repr__", [](const count& c) {
            return py::str("<{} of {} frames and {} of {} bits wrong>")
                .format(c.frame_errors, c.frames, c.bit_errors, c.frames * c.frame_bits);
        });
}

} // namespace

void bind_analysis(py::module& module)
{
    bind_error_count(module);
    py::class_<ask_channel>(module, "AskChannel").def(py::init<int, double, double, fading>());
    py::enum_<quantiser::kind>(module, "Merge")
        .value("bins", quantiser::kind::bins)
        .value("degrading", quantiser::kind::degrading)
        .value("upgrading", quantiser::kind::upgrading);
    py::class_<quantiser>(module, "Quantiser")
        .def(py::init<>())
        .def(py::init<quantiser::kind, double, int>());
    module.def("evolve", &evolve_link);
    module.def("evolve_outputs", &evolve_outputs);
    module.def("leakage_estimate", &leakage_estimate, release_gil());
    module.def("secrecy_bits", &secrecy_bits, release_gil());

    py::class_<running_mean>(module, "RunningMean")
        .def_property_readonly("count", &running_mean::count)
        .def_property_readonly("mean", &running_mean::mean)
        .def_property_readonly("error", &running_mean::error);
    py::class_<leakage_meter>(module, "LeakageMeter")
        .def(py::init<std::shared_ptr<layout>>())
        .def("measure", &measure)
        .def("measure_soft", &measure_soft)
        .def("clip_by_gains", &leakage_meter::clip_by_gains)
        .def_property_readonly("estimate", &leakage_meter::estimate)
        .def_property_readonly("lower", &leakage_meter::lower)
        .def_property_readonly("upper", &leakage_meter::upper);
}

} // namespace gr::wiretap
