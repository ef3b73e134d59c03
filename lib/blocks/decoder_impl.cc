// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoding_block.h"
#include "messages.h"
#include "monitors/link_diagnosis.h"
#include "steered_synchroniser.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/wiretap/decoder.h>

#include <atomic>
#include <utility>

namespace gr::wiretap
{

class decoder_impl : public decoder, public decoding_block
{
public:
    decoder_impl(const layout::sptr& code, std::optional<double> snr_db,
                 const decoder_options& options, int threads, double list_budget)
        : gr::block("wiretap_decoder", io_signature::make(1, 2, sizeof(gr_complex)),
                    io_signature::make(1, 1, 1)),
          decoding_block(code, {code->spec.block_length, code->spec.block_length}, options, threads,
                         list_budget),
          d_snr_db(or_estimated(snr_db)),
          d_watch(code->spec, options.list_size)
    {
        on_snr_message(*this, "snr_db", *d_logger, [this](double snr) { set_snr_db(snr); });
    }

    void set_snr_db(std::optional<double> snr_db) override
    {
        d_snr_db = or_estimated(snr_db);
        d_snr_was_set = true;
    }

    double snr_db() const override
    {
        const double given = d_snr_db;
        return std::isnan(given) ? d_estimate.load() : given;
    }

    uint64_t denied_frames() const override { return d_denied; }

    void report_to(std::function<void(uint64_t, bool)> report) { d_report = std::move(report); }

    void tag_only_verdicts() { d_passes_tags = false; }

    bool start() override
    {
        d_watch.pause(0);
        d_pause = first_pause;
        d_may_be_cut = d_watch.has_worked();
        if (d_may_be_cut)
            limit_next_call(failure_watch::failures_needed);
        return frame_block::start();
    }

    bool stop() override
    {
        if (!d_warned && d_watch.looks_bad() && input_ended(0))
            explain(diagnose(d_code, d_watch.frames()).text);
        return frame_block::stop();
    }

private:
    /// Frames between diagnoses that find nothing to say. It grows, so that Eve pays next to
    /// nothing.
    static constexpr uint64_t first_pause = 256;
    static constexpr uint64_t longest_pause = 1 << 16;

    static double or_estimated(std::optional<double> snr_db)
    {
        return snr_db ? checked_snr(*snr_db) : NAN;
    }

    void process(int frames, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        d_results.assign(frames, {});
        d_given_snr.resize(frames);
        d_rx_samples.assign(frames, std::nullopt);
        d_fades.assign(frames, nullptr);
        auto tag = input_tags().begin();
        for (int f = 0; f < frames; ++f) {
            for (; tag != input_tags().end() && frame_of(*tag) == f; ++tag)
                if (pmt::eq(tag->key, d_snr_key))
                    d_snr_db = snr_from(tag->value, *d_logger).value_or(d_snr_db);
                else if (pmt::eq(tag->key, d_synchronised_key))
                    d_rx_samples[f] = pmt::is_uint64(tag->value) ? pmt::to_uint64(tag->value) : 0;
                else if (pmt::eq(tag->key, d_gains_key) && in.size() == 1)
                    d_fades[f] = gains_in(tag->value);
            d_results[f].snr_db = d_snr_db;
            d_given_snr[f] = d_results[f].snr_db;
        }
        const auto* y = static_cast<const gr_complex*>(in[0]);
        const auto* gain = in.size() > 1 ? static_cast<const gr_complex*>(in[1]) : nullptr;
        for (int first = 0, end = 0; first < frames; first = end) {
            while (end < frames && (d_fades[end] == nullptr) == (d_fades[first] == nullptr))
                ++end;
            decode_run(first, end, y, gain, static_cast<uint8_t*>(out[0]));
        }
        watch(frames, y, gain);
        for (int f = 0; f < frames; ++f) {
            if (const auto rx_sample = d_rx_samples[f]; rx_sample && d_report)
                d_report(*rx_sample, d_results[f].ok);
            if (std::isnan(d_given_snr[f])) {
                d_estimate = d_results[f].snr_db;
                add_item_tag(0, output_start(f), d_estimate_key,
                             pmt::from_double(d_results[f].snr_db));
            }
        }
    }

    const float* gains_in(const pmt::pmt_t& value) const
    {
        size_t count = 0;
        const float* gains =
            pmt::is_f32vector(value) ? pmt::f32vector_elements(value, count) : nullptr;
        return count == size_t(d_code->spec.block_length) ? gains : nullptr;
    }

    /// Frames that all have a synchroniser's gains, or that all lack them.
    void decode_run(size_t first, size_t end, const gr_complex* y, const gr_complex* gain,
                    uint8_t* messages)
    {
        const size_t symbols = d_code->spec.block_length;
        frame_batch batch{end - first, y + first * symbols,
                          gain != nullptr ? gain + first * symbols : nullptr,
                          messages + first * d_code->spec.message_bits, &d_results[first]};
        if (d_fades[first] !=
            nullptr) { // it has divided by them, which hides where the noise is large
            d_faded.clear();
            d_gains.clear();
            for (size_t f = first; f < end; ++f)
                for (size_t i = 0; i < symbols; ++i) {
                    d_faded.push_back(y[f * symbols + i] * d_fades[f][i]);
                    d_gains.emplace_back(d_fades[f][i]);
                }
            batch.y = d_faded.data();
            batch.gain = d_gains.data();
        }
        decode_and_tag(batch, first);
    }

    void watch(int frames, const gr_complex* y, const gr_complex* gain)
    {
        const ptrdiff_t symbols = d_code->spec.block_length;
        // After a slider has moved, the buffers still hold samples of the former SNR.
        if (d_snr_was_set.exchange(false) && nitems_read(0) > 0) {
            d_watch.pause(2 *
                          uint64_t(detail()->input(0)->max_possible_items_available() / symbols));
            d_pause = first_pause;
        }
        for (int f = 0; f < frames; ++f) {
            if (!d_watch.add(d_results[f].ok, y + f * symbols,
                             gain != nullptr ? gain + f * symbols : nullptr, d_given_snr[f],
                             d_rx_samples[f].has_value()))
                continue;
            const diagnosis found =
                d_warned && !d_may_be_cut ? diagnosis{} : diagnose(d_code, d_watch.frames());
            if (std::exchange(d_may_be_cut, false) && found.skip > 0) {
                skip(found.skip);
                d_watch.pause(frames - 1 - f);
                if (!std::exchange(d_told_of_skip, true))
                    d_logger->warn("the stream resumed inside a frame, or has a new delay: "
                                   "skipping {:d} samples to the next frame",
                                   found.skip);
                continue;
            }
            explain(found.text);
            d_watch.pause(d_pause);
            d_pause = std::min(4 * d_pause, longest_pause);
        }
    }

    void explain(const std::string& cause)
    {
        if (!cause.empty() && !std::exchange(d_warned, true))
            d_logger->warn("every frame fails: {:s}", cause);
    }

    const pmt::pmt_t d_synchronised_key = pmt::intern("rx_sample");
    const pmt::pmt_t d_snr_key = pmt::intern("snr_db");
    const pmt::pmt_t d_estimate_key = pmt::intern("snr_estimate");
    const pmt::pmt_t d_gains_key = pmt::intern("symbol_gains");
    std::vector<const float*> d_fades; ///< each frame's tag of that name, or null
    std::vector<gr_complex> d_faded;
    std::vector<gr_complex> d_gains;
    std::atomic<double> d_snr_db;
    std::atomic<double> d_estimate{NAN};
    std::vector<double> d_given_snr;
    std::vector<std::optional<uint64_t>> d_rx_samples; ///< of frames from a synchroniser
    std::function<void(uint64_t, bool)> d_report;

    failure_watch d_watch;
    std::atomic<bool> d_snr_was_set{false};
    uint64_t d_pause = first_pause;
    bool d_may_be_cut = false; ///< a link that worked was started again, perhaps inside a frame
    bool d_told_of_skip = false;
    bool d_warned = false;
};

void report_verdicts(decoder& block, std::function<void(uint64_t, bool)> report)
{
    dynamic_cast<decoder_impl&>(block).report_to(std::move(report));
}

void tag_only_verdicts(decoder& block) { dynamic_cast<decoder_impl&>(block).tag_only_verdicts(); }

decoder::sptr decoder::make(const code& code, std::optional<double> snr_db, int list_size,
                            bool adaptive, bool exact, int threads, double list_budget)
{
    return gnuradio::make_block_sptr<decoder_impl>(layout::make(code), snr_db,
                                                   decoder_options{list_size, adaptive, exact},
                                                   threads, list_budget);
}

} // namespace gr::wiretap
