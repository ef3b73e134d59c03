// SPDX-License-Identifier: GPL-3.0-or-later
// The parts of a receiver: the power probe, the synchroniser, and the steps of the band's search.
#include "block_class.h"
#include "blocks/power_probe.h"
#include "blocks/steered_synchroniser.h"
#include "modem/burst_format.h"
#include "modem/channel_fit.h"
#include "modem/search_steps.h"
#include "python_call.h"

namespace gr::wiretap
{
namespace
{

using namespace py::literals;

py::dict as_dict(const power_reading& now)
{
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

template <class Item>
array<Item> as_python(const std::vector<Item>& values)
{
    return array<Item>(py::ssize_t(values.size()), values.data());
}

py::tuple as_python(const evidence::detection& found)
{
    return py::make_tuple(found.sample, found.snr_db, found.offset);
}

py::tuple as_python(const evidence::frame& frame)
{
    return py::make_tuple(as_python(frame.found), as_python(frame.received),
                          as_python(frame.symbols), as_python(frame.taps), as_python(frame.tones));
}

template <class Item>
py::tuple as_python(const thinned<Item>& store)
{
    py::list items;
    for (const Item& item : store.items())
        items.append(as_python(item));
    return py::make_tuple(store.count(), items);
}

py::dict as_python(const evidence& kept)
{
    return py::dict("samples"_a = kept.sample_count, "levels"_a = kept.levels,
                    "level_samples"_a = kept.level_samples, "pieces"_a = as_python(kept.pieces),
                    "loudest"_a = as_python(kept.loudest), "excerpt"_a = as_python(kept.excerpt),
                    "passes"_a = as_python(kept.passes), "failures"_a = as_python(kept.failures),
                    "passed"_a = as_python(kept.passed), "failed"_a = as_python(kept.failed),
                    "missed"_a = as_python(kept.missed));
}

py::tuple as_python(const reception& now)
{
    return py::make_tuple(now.frames, now.unconfirmed, now.snr_db, now.snr_upper_db,
                          now.frequency_offset, now.level_db, now.problem, now.recent_snr_db);
}

steered_synchroniser::sptr make_synchroniser(const code& code, double sps, const py::object& search,
                                             const py::object& explain)
{
    band_search searching;
    if (!search.is_none())
        searching = [call = python_call(search)](const sample* window, size_t count) {
            return call.with<std::vector<sighting>>(
                [&] { return py::make_tuple(samples(py::ssize_t(count), window)); });
        };
    return steered_synchroniser::make(
        code, sps, searching, [call = python_call(explain)](const auto& kept, const auto& now) {
            return call.with<std::string>(
                [&] { return py::make_tuple(as_python(kept), as_python(now)); });
        });
}

void bind_synchroniser(py::module& module)
{
    using block = steered_synchroniser;
    py::class_<signal_place>(module, "Place")
        .def(py::init<double, double, bool, bool>())
        .def_readonly("sps", &signal_place::sps)
        .def_readonly("frequency", &signal_place::frequency)
        .def_readonly("mirrored", &signal_place::mirrored)
        .def_property_readonly("offset", &signal_place::offset);
    py::class_<sighting>(module, "Sighting")
        .def(py::init<signal_place, double, double, double, bool>());
    py::class_<lock_history>(module, "LockHistory")
        .def_readonly("place", &lock_history::place)
        .def_readonly("moves", &lock_history::moves)
        .def_readonly("places", &lock_history::places);
    py::class_<verdicts>(module, "Verdicts")
        .def_readonly("passes", &verdicts::passes)
        .def_readonly("copies", &verdicts::copies)
        .def_readonly("failures", &verdicts::failures)
        .def_readonly("passes_in_a_row", &verdicts::passes_in_a_row)
        .def_readonly("latest_failures", &verdicts::latest_failures);
    py::class_<block, gr::block, gr::basic_block, block::sptr>(module, "synchroniser")
        .def(py::init(&make_synchroniser))
        .def("_status", [](const block& self) { return as_python(self.status()); })
        .def("_evidence", [](const block& self) { return as_python(self.evidence_so_far()); })
        .def("_serve", &block::serve)
        .def("_spare_tags", &block::spare_tags)
        .def("_stop_listening", &block::stop_listening)
        .def("_explain_nothing", &block::explain_nothing)
        .def("_weak_snr_db", &block::weak_snr_db)
        .def("_keep_raw_frames", &block::keep_raw_frames)
        .def("_take_raw_frames",
             [](block& self, size_t count) {
                 py::list frames;
                 for (const raw_frame& one : self.take_raw_frames(count))
                     frames.append(py::make_tuple(one.start, one.snr_db, one.tones,
                                                  as_python(one.symbols),
                                                  as_python(one.unequalised), as_python(one.gap)));
                 return frames;
             })
        .def("_listen_afresh", &block::listen_afresh)
        .def("_progress",
             [](const block& self) {
                 const progress now = self.progress_so_far();
                 return std::tuple(now.epoch, now.samples, now.frames);
             })
        .def("_history", &block::history)
        .def("_verdicts", &block::judged)
        .def("_soundings", &block::soundings)
        .def("reset", &block::reset);
}

void bind_search_steps(py::module& module)
{
    module.attr("burst_format") =
        py::dict("version"_a = burst_format::version, "sync_symbols"_a = sync_symbols,
                 "coherent_symbols"_a = coherent_symbols, "roll_off"_a = roll_off,
                 "least_sps"_a = least_sps, "most_sps"_a = most_sps);
    module.attr("search_sps") = search_sps;
    module.def("finder_sps", &finder_sps);
    module.def("known_symbols", &known_symbols);
    module.def("fit_channel", [](const samples& sent, const samples& heard,
                                 const std::vector<double>& tones) {
        const py::ssize_t symbols = heard.size() / 2;
        require(sent.size() == symbols + sync_symbols && symbols > sync_symbols,
                "expected a whole frame");
        const py::gil_scoped_release release;
        const channel_fit fit = fit_channel(sent.data(), heard.data(), int(symbols), tones);
        return std::pair(fit.signal, fit.noise);
    });
    module.def("sync_words", [](const samples& filtered) {
        const py::gil_scoped_release release;
        return sync_words(filtered.data(), filtered.size());
    });
    module.def(
        "cancel_tones",
        [](samples& values, int sps) {
            sample* first = values.mutable_data();
            const py::gil_scoped_release release;
            cancel_tones(first, int(values.size()), sps);
        },
        py::arg().noconvert(), py::arg());
}

} // namespace

void bind_receiver(py::module& module)
{
    python_call::stop_at_exit();
    bind_power_probe(module);
    bind_synchroniser(module);
    bind_search_steps(module);
}

} // namespace gr::wiretap
