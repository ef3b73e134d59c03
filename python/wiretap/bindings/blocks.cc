// SPDX-License-Identifier: GPL-3.0-or-later
// The classes in _blocks derive from these, and supply the defaults and the help.
#include "block_class.h"
#include "blocks/beamformer.h"
#include "blocks/pdu_queue.h"
#include "blocks/station.h"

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
#include <pybind11/functional.h>

namespace gr::wiretap
{
namespace
{

void bind_beam(py::module& module)
{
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
                      double, maybe, double>());
    bind_block<air>(module, "air")
        .def("set_snr_db", &air::set_snr_db, py::arg("snr_db"))
        .def("snr_db", &air::snr_db);
}

} // namespace

void bind_blocks(py::module& module)
{
    const py::call_guard<py::gil_scoped_release> release_gil;
    const py::arg snr_db("snr_db");

    bind_modem(module);
    bind_beam(module);
    bind_pdu_queue(module);
    bind_receiver(module);
    py::class_<station, gr::hier_block2, gr::basic_block, std::shared_ptr<station>>(module,
                                                                                    "station")
        .def(py::init([](const std::string& name, const io_signature::sptr& in,
                         const io_signature::sptr& out) {
            return gnuradio::make_block_sptr<station>(name, in, out);
        }));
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
