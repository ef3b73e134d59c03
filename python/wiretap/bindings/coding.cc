// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel/channel.h"
#include "channel/precoder.h"
#include "coding/middle_product.h"
#include "coding/modulator.h"
#include "runtime/batch_decoder.h"
#include "runtime/stream_encoder.h"

#include <mutex>

namespace gr::wiretap
{
namespace
{

/// Keeps working memory between calls, and gives each calling thread its own.
template <class Worker>
class pool
{
public:
    template <class Use, class... Arguments>
    void lend(Use use, const Arguments&... arguments)
    {
        std::unique_ptr<Worker> worker = take();
        if (!worker)
            worker = std::make_unique<Worker>(arguments...);
        use(*worker);
        const std::lock_guard lock(d_mutex);
        d_idle.push_back(std::move(worker));
    }

private:
    std::unique_ptr<Worker> take()
    {
        const std::lock_guard lock(d_mutex);
        if (d_idle.empty())
            return nullptr;
        auto worker = std::move(d_idle.back());
        d_idle.pop_back();
        return worker;
    }

    std::mutex d_mutex;
    std::vector<std::unique_ptr<Worker>> d_idle;
};

class codec
{
public:
    explicit codec(std::shared_ptr<layout> code) : d_code(std::move(code)) {}
    std::shared_ptr<layout> code() const { return d_code; }

    array<uint8_t> labels(const array<uint8_t>& bits, std::optional<uint64_t> seed)
    {
        const py::ssize_t frames = frames_in(bits, d_code->spec.message_bits);
        array<uint8_t> result({frames, py::ssize_t(d_code->length)});
        const uint8_t* in = bits.data();
        uint8_t* out = result.mutable_data();
        const py::gil_scoped_release unlocked;
        d_encoders.lend(
            [&](stream_encoder& encoder) {
                encoder.rekey(seed);
                for (py::ssize_t f = 0; f < frames; ++f)
                    encoder.encode(in + f * d_code->spec.message_bits, out + f * d_code->length);
            },
            d_code, seed);
        return result;
    }

    samples symbols(const array<uint8_t>& labels) const
    {
        const py::ssize_t frames = frames_in(labels, d_code->length);
        samples result({frames, py::ssize_t(d_code->spec.block_length)});
        const uint8_t* in = labels.data();
        std::complex<float>* out = result.mutable_data();
        const py::gil_scoped_release unlocked;
        for (py::ssize_t f = 0; f < frames; ++f)
            modulate(*d_code, in + f * d_code->length, out + f * d_code->spec.block_length);
        return result;
    }

    using messages = std::pair<array<uint8_t>, array<bool>>;

    messages decode(const samples& y, const std::optional<samples>& gain,
                    std::optional<double> snr_db, int list_size, bool adaptive, bool exact,
                    int threads)
    {
        const size_t frames = frames_in(y, d_code->spec.block_length);
        return decode_batch({frames, y.data(), gains_for(y, gain), nullptr, nullptr},
                            or_nan(snr_db), {*d_code, {list_size, adaptive, exact}}, threads);
    }

    /// Each frame is one row.
    messages decode_soft(const array<float>& log_likelihoods, int list_size, bool adaptive,
                         bool exact, int threads)
    {
        const size_t frames = frames_in(log_likelihoods, d_code->length * d_code->points());
        return decode_batch({frames, nullptr, nullptr, nullptr, nullptr, log_likelihoods.data()},
                            NAN, {*d_code, {list_size, adaptive, exact}}, threads);
    }

    py::tuple candidates(const samples& y, const std::optional<samples>& gain,
                         std::optional<double> snr_db, int list_size, bool exact, bool with_labels)
    {
        const decoding_plan plan(*d_code, {list_size, false, exact});
        const py::ssize_t symbols = d_code->spec.block_length;
        const std::complex<float>* in = y.data();
        const std::complex<float>* gains = gains_for(y, gain);
        const double snr = or_nan(snr_db);
        return lists(frames_in(y, int(symbols)), plan, list_size, with_labels,
                     [&](frame_decoder& decoder, py::ssize_t f) {
                         decoder.load(in + f * symbols,
                                      gains != nullptr ? gains + f * symbols : nullptr, snr, plan);
                     });
    }

    py::tuple soft_candidates(const array<float>& log_likelihoods, int list_size)
    {
        const decoding_plan plan(*d_code, {list_size, false, false});
        const int row = d_code->length * d_code->points();
        const float* in = log_likelihoods.data();
        return lists(
            frames_in(log_likelihoods, row), plan, list_size, true,
            [&](frame_decoder& decoder, py::ssize_t f) { decoder.load(in + f * row, plan); });
    }

private:
    /// Bits, metrics, CRC results, and labels or None. `load` gives a decoder a frame.
    template <class Load>
    py::tuple lists(py::ssize_t frames, const decoding_plan& plan, py::ssize_t paths,
                    bool with_labels, Load load)
    {
        const py::ssize_t bits = d_code->spec.message_bits;
        const py::ssize_t length = with_labels ? d_code->length : 0;
        array<uint8_t> words({frames, paths, bits});
        array<float> metrics({frames, paths});
        array<bool> ok({frames, paths});
        array<uint8_t> labels({frames, paths, length});
        const candidate_list out{words.mutable_data(), metrics.mutable_data(), ok.mutable_data(),
                                 labels.mutable_data()};
        {
            const py::gil_scoped_release unlocked;
            d_listers.lend(
                [&](frame_decoder& decoder) {
                    for (py::ssize_t f = 0, at = 0; f < frames; ++f, at += paths) {
                        load(decoder, f);
                        decoder.list(plan, {out.messages + at * bits, out.metrics + at, out.ok + at,
                                            with_labels ? out.labels + at * length : nullptr});
                    }
                },
                d_code);
        }
        return py::make_tuple(words, metrics, ok, with_labels ? py::object(labels) : py::none());
    }

    static double or_nan(std::optional<double> snr_db)
    {
        return snr_db ? checked_snr(*snr_db) : NAN;
    }

    messages decode_batch(frame_batch batch, double snr_db, const decoding_plan& plan, int threads)
    {
        const auto frames = py::ssize_t(batch.frames);
        array<uint8_t> bits({frames, py::ssize_t(d_code->spec.message_bits)});
        array<bool> ok(frames);
        std::vector<decoded> results(frames, {false, snr_db});
        batch.messages = bits.mutable_data();
        batch.results = results.data();
        {
            const py::gil_scoped_release unlocked;
            d_decoders.lend(
                [&](batch_decoder& decoder) {
                    decoder.decode(batch, plan, threads);
                    decoder.end_threads();
                },
                d_code);
        }
        std::transform(results.begin(), results.end(), ok.mutable_data(),
                       [](const decoded& result) { return result.ok; });
        return {bits, ok};
    }

    std::shared_ptr<layout> d_code;
    pool<stream_encoder> d_encoders;
    pool<batch_decoder> d_decoders;
    pool<frame_decoder> d_listers;
};

/// Each frame starts with a new fade, so that frames are independent trials.
std::pair<samples, std::optional<samples>> pass_through(const samples& x, double snr_db, bool qam,
                                                        const fading& law, uint64_t seed)
{
    const py::ssize_t frames = x.shape(0);
    const py::ssize_t size = x.shape(1);
    samples y({frames, size});
    std::optional<samples> gain;
    if (law.fades)
        gain = samples({frames, size});
    const std::complex<float>* in = x.data();
    std::complex<float>* out = y.mutable_data();
    std::complex<float>* gains = gain ? gain->mutable_data() : nullptr;
    {
        const py::gil_scoped_release unlocked;
        channel path(qam, law, seed);
        for (py::ssize_t at = 0; at < frames * size; at += size, path.end_fade())
            path.apply(in + at, size, snr_db, out + at, gains != nullptr ? gains + at : nullptr);
    }
    return {y, gain};
}

/// `gain` has a row for each symbol.
samples precode_symbols(const samples& x, const samples& gain, double signal_share)
{
    require(gain.ndim() == 2 && gain.shape(0) == x.size(), "gain needs a row for each symbol");
    samples result({gain.shape(0), gain.shape(1)});
    std::complex<float>* out = result.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        precode(x.data(), gain.data(), x.size(), int(gain.shape(1)), signal_share, out);
    }
    return result;
}

array<word> middle_product(const array<word>& a, const array<word>& b)
{
    require(a.size() >= b.size() && a.size() < 1 << 30, "a must be at least as long as b");
    const int count = int(a.size() - b.size());
    array<word> product(count);
    word* out = product.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        std::fill_n(out, count, 0);
        add_middle_product(a.data(), b.data(), int(b.size()), count, out);
    }
    return product;
}

void bind_description(py::module& module)
{
    py::enum_<shaping_rule>(module, "Rule")
        .value("argmax", shaping_rule::argmax)
        .value("randomized", shaping_rule::randomized);
    py::enum_<shaping_pick>(module, "Pick")
        .value("energy", shaping_pick::energy)
        .value("distribution", shaping_pick::distribution);
    py::class_<code::hash_keys>(module, "Hash").def(py::init<std::string, std::string, double>());
    py::class_<code>(module, "Description")
        .def(py::init<int, bool, int, int, int, uint32_t, double, double, shaping_rule, int,
                      shaping_pick, std::vector<std::string>, std::vector<std::string>,
                      std::optional<code::hash_keys>>());
    py::class_<layout, std::shared_ptr<layout>>(module, "Layout")
        .def(py::init<code>())
        .def_readonly("description", &layout::spec);
}

} // namespace

void bind_coding(py::module& module)
{
    bind_description(module);
    py::class_<codec>(module, "Codec")
        .def(py::init<std::shared_ptr<layout>>())
        .def_property_readonly("layout", &codec::code)
        .def("labels", &codec::labels)
        .def("symbols", &codec::symbols)
        .def("decode", &codec::decode)
        .def("decode_soft", &codec::decode_soft)
        .def("candidates", &codec::candidates)
        .def("soft_candidates", &codec::soft_candidates);
    module.def("check_list", &checked_list);
    py::class_<fading>(module, "Fading")
        .def(py::init<bool, int, std::vector<double>, double>())
        .def_readonly_static("nodes", &fading::nodes)
        .def_static("rayleigh_power", &fading::rayleigh_power);
    module.def("precode", &precode_symbols);
    module.def("middle_product", &middle_product);
    module.def("pass_through", &pass_through);
    module.def("vector_paths", &vector_paths);
    module.def("vector_path", &vector_path);
    module.def(
        "set_vector_path", [](const py::object& name) { set_vector_path(py::str(name)); },
        py::arg("name"));
}

} // namespace gr::wiretap
