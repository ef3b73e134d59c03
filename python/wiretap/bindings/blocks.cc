// SPDX-License-Identifier: GPL-3.0-or-later
// The classes in _blocks derive from these, and supply the defaults and the help.
#include "bindings.h"
#include "blocks/beamformer.h"
#include "blocks/gain_meter.h"
#include "blocks/pdu_queue.h"
#include "blocks/power_probe.h"
#include "modem/tuner.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/wiretap/air.h>
#include <gnuradio/wiretap/ber_sink.h>
#include <gnuradio/wiretap/channel_splitter.h>
#include <gnuradio/wiretap/decoder.h>
#include <gnuradio/wiretap/encoder.h>
#include <gnuradio/wiretap/leakage_sink.h>
#include <gnuradio/wiretap/mapper.h>
#include <gnuradio/wiretap/soft_decoder.h>
#include <gnuradio/wiretap/synchroniser.h>
#include <pybind11/functional.h>

namespace gr::wiretap
{
namespace
{

template <class Block, class Make = decltype(&Block::make)>
auto bind_block(py::module& module, const char* name)
{
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module, name)
        .def(py::init(static_cast<Make>(&Block::make)));
}

py::dict as_dict(const power_reading& now)
{
    using namespace py::literals;
    py::array_t<double> levels(
        {py::ssize_t(now.levels.size()), py::ssize_t(4 + power_reading::bands)});
    double* out = levels.mutable_data();
    for (const auto& [half_db, level] : now.levels) {
        for (const double value :
             {half_db / 2.0, level.samples, level.squares, level.fourth_powers})
            *out++ = value;
        out = std::copy(level.energy.begin(), level.energy.end(), out);
    }
    return py::dict("levels"_a = levels, "frame_samples"_a = now.frame_samples,
                    "strongest_frame"_a = now.strongest_frame, "part_samples"_a = now.part_samples,
                    "strongest_part"_a = now.strongest_part,
                    "stretch_samples"_a = now.stretch_samples, "weakest"_a = now.weakest,
                    "first_sample"_a = now.first_sample, "samples"_a = now.samples,
                    "invalid"_a = now.invalid, "zeros"_a = now.zeros, "gaps"_a = now.gaps,
                    "at_peak"_a = now.at_peak, "step"_a = now.step);
}

void bind_power_probe(py::module& module)
{
    bind_block<power_probe>(module, "power_probe")
        .def("add",
             [](power_probe& probe, const samples& values) {
                 const py::gil_scoped_release release;
                 probe.add(values.data(), values.size());
             })
        .def("_reading", [](const power_probe& probe) { return as_dict(probe.reading()); })
        .def("reset", &power_probe::reset);
}

void bind_beam(py::module& module)
{
    bind_block<gain_meter>(module, "gain_meter").def("soundings", &gain_meter::soundings);
    bind_block<beamformer>(module, "beamformer")
        .def("set_gains", &beamformer::set_gains)
        .def("symbol_energy", &beamformer::symbol_energy)
        .def("noise_density", &beamformer::noise_density)
        .def("_status", [](const beamformer& block) {
            const beamformer::counts now = block.status();
            return std::tuple(now.soundings, now.beams, now.frames, now.refused, now.has_gains,
                              now.problem);
        });
}

void bind_tuner(py::module& module)
{
    module.def("known_symbols", &known_symbols);
    py::class_<tuner>(module, "Tuner")
        .def(py::init<double, int, double, bool>())
        .def_readonly_static("reach_symbols", &tuner::reach_symbols)
        .def("add", [](tuner& self, const samples& values, std::complex<float> dc) {
            tuner::block output;
            {
                const py::gil_scoped_release release;
                output = self.add(values.data(), values.size(), dc);
            }
            return samples(py::ssize_t(output.size()), output.data());
        });
}

void bind_pdu_queue(py::module& module)
{
    py::class_<pdu_queue, std::shared_ptr<pdu_queue>>(module, "PduQueue")
        .def(py::init(&pdu_queue::attach))
        .def("counts", &pdu_queue::counts)
        .def("pop", [](pdu_queue& queue) -> py::object {
            const auto data = queue.pop();
            return data ? py::object(py::bytes(*data)) : py::none();
        });
}

void bind_modem(py::module& module)
{
    using maybe = std::optional<double>;
    py::class_<air_tone>(module, "AirTone").def(py::init<double, double>());
    py::class_<air_echo>(module, "AirEcho").def(py::init<double, double, double>());
    py::class_<air_faults>(module, "AirFaults")
        .def(py::init<double, double, double, double, double, double, maybe, maybe, double, double,
                      double, double, std::vector<air_tone>, maybe, std::vector<air_echo>, double,
                      double, maybe>());
    bind_block<air>(module, "air")
        .def("set_snr_db", &air::set_snr_db, py::arg("snr_db"))
        .def("snr_db", &air::snr_db);
    bind_block<synchroniser>(module, "synchroniser")
        .def("_status",
             [](const synchroniser& block) {
                 const reception now = block.status();
                 return std::tuple(now.frames, now.unconfirmed, now.snr_db, now.snr_upper_db,
                                   now.frequency_offset, now.level_db, now.problem);
             })
        .def("reset", &synchroniser::reset);
}

} // namespace

void bind_blocks(py::module& module)
{
    const py::call_guard<py::gil_scoped_release> release_gil;
    const py::arg snr_db("snr_db");

    bind_modem(module);
    bind_power_probe(module);
    bind_beam(module);
    bind_pdu_queue(module);
    bind_tuner(module);
    // Besides Python's pointer to it, and this argument.
    module.def("holders", [](const gr::basic_block_sptr& block) { return block.use_count() - 2; });
    // GNU Radio's bindings cannot tell a Python block these.
    module.def("upstream_ended", [](const gr::block& block) {
        const auto input = block.detail()->input(0);
        const gr::thread::scoped_lock lock(*input->mutex());
        return input->done();
    });
    module.def("input_ended", [](const gr::block& block) {
        const auto input = block.detail()->input(0);
        const gr::thread::scoped_lock lock(*input->mutex());
        return input->done() && input->items_available() == 0;
    });
    bind_block<encoder>(module, "encoder");
    bind_block<mapper>(module, "mapper");
    using make_splitter = channel_splitter::sptr (*)(const code&, double, double, const fading&,
                                                     std::optional<uint64_t>);
    bind_block<channel_splitter, make_splitter>(module, "channel_splitter")
        .def("set_snr_bob", &channel_splitter::set_snr_bob, snr_db)
        .def("set_snr_eve", &channel_splitter::set_snr_eve, snr_db)
        .def("snr_bob", &channel_splitter::snr_bob)
        .def("snr_eve", &channel_splitter::snr_eve);
    bind_block<decoder>(module, "decoder")
        .def("set_snr_db", &decoder::set_snr_db, snr_db)
        .def("snr_db", &decoder::snr_db)
        .def("denied_frames", &decoder::denied_frames);
    bind_block<soft_decoder>(module, "soft_decoder")
        .def("denied_frames", &soft_decoder::denied_frames);
    bind_block<ber_sink, ber_sink::sptr (*)(const code&, bool, int)>(module, "ber_sink")
        .def("dropped_frames", &ber_sink::dropped_frames)
        .def("errors", &ber_sink::errors)
        .def("lost_frames", &ber_sink::lost_frames)
        .def("reset", &ber_sink::reset);
    using model = leakage_sink::channel_model;
    py::class_<model>(module, "ChannelModel")
        .def(py::init<std::string, fading, bool, bool, leakage_sink::promise>());
    using make_sink = leakage_sink::sptr (*)(const code&, double, model);
    bind_block<leakage_sink, make_sink>(module, "leakage_sink")
        .def(
            "_leakage",
            [](const leakage_sink& sink) {
                const leakage found = sink.leakage();
                return std::tuple(found.estimate, found.lower, found.upper, found.lower_error,
                                  found.upper_error, found.frames);
            },
            release_gil)
        .def("secrecy_bits", &leakage_sink::secrecy_bits, release_gil)
        .def("set_snr_db", &leakage_sink::set_snr_db, snr_db, release_gil)
        .def("snr_db", &leakage_sink::snr_db, release_gil)
        .def("reset", &leakage_sink::reset, release_gil);
}

} // namespace gr::wiretap
