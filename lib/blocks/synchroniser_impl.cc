// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/layout.h"
#include "messages.h"
#include "modem/frame_finder.h"
#include "modem/search_watch.h"
#include "modem/snr_statistics.h"
#include "monitors/running_mean.h"
#include "queued_block.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/wiretap/synchroniser.h>

#include <mutex>
#include <utility>

namespace gr::wiretap
{

class synchroniser_impl : public synchroniser, public queued_block
{
public:
    explicit synchroniser_impl(const burst_format& format)
        : gr::block("wiretap_synchroniser", io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_format(format),
          d_finder(new_finder()),
          d_search(format),
          d_estimate_variance(std::pow(10 / M_LN10, 2) / double(format.known.size()))
    {
        message_port_register_out(d_port);
        message_port_register_in(pmt::intern("poll"));
        set_msg_handler(pmt::intern("poll"), [this](const pmt::pmt_t&) { publish(); });
    }

    reception status() const override
    {
        const std::lock_guard lock(d_mutex);
        return {d_totals.snr_db.count(),
                d_totals.unconfirmed,
                d_totals.snr_db.median(),
                d_totals.snr_db.upper_end(d_estimate_variance),
                d_totals.frequency_offset.mean(),
                d_level_db,
                d_problem};
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_totals = {};
    }

private:
    static constexpr uint64_t routine_samples = 1 << 17; ///< between reports of finding nothing

    std::unique_ptr<frame_finder> new_finder()
    {
        return std::make_unique<frame_finder>(
            d_format, [this](const auto& symbols, const auto& frame) { emit(symbols, frame); });
    }

    void start_afresh() override
    {
        if (!std::exchange(d_has_run, true))
            return;
        d_finder = new_finder();
        d_search = search_watch(d_format);
        d_latest = {};
        d_searching = true;
        d_next_report = routine_samples;
    }

    int take(const gr_complex* samples, int count) override
    {
        const uint64_t unconfirmed = d_finder->unconfirmed();
        d_finder->add(samples, count);
        account(unconfirmed);
        if (d_searching)
            d_search.add(samples, count);
        if (!output().empty() || (d_searching && review_search(false)))
            publish();
        return count;
    }

    void finish() override
    {
        const uint64_t unconfirmed = d_finder->unconfirmed();
        d_finder->finish();
        account(unconfirmed);
        if (d_searching && d_search.samples() > 0)
            review_search(true);
        publish();
    }

    /// Returns whether there is news. Once a link has worked, noise only means that it is idle.
    bool review_search(bool ended)
    {
        const uint64_t unconfirmed = d_finder->unconfirmed();
        const bool overdue = d_search.saw_signal() || unconfirmed >= 3 ||
                             (!d_has_found && (ended || d_search.waited_long()));
        const bool due = d_search.samples() >= d_next_report;
        if (due)
            d_next_report = d_search.samples() + routine_samples;
        const std::lock_guard lock(d_mutex);
        d_level_db = d_search.level_db();
        const bool first = overdue && d_problem.empty();
        if (first || (overdue && (due || ended)))
            d_problem = d_search.problem(unconfirmed);
        if (overdue && !std::exchange(d_warned, true))
            d_logger->warn("{:s}", d_problem);
        return first || due;
    }

    void emit(const std::vector<sample>& symbols, const frame_measurement& frame)
    {
        const size_t first = output().size();
        tag(first, d_snr_key, pmt::from_double(frame.snr_db));
        tag(first, d_frequency_key, pmt::from_double(frame.frequency_offset));
        tag(first, d_sample_key, pmt::from_uint64(std::llround(std::max(frame.start, 0.0))));
        if (!frame.taps.empty())
            tag(first, d_taps_key, pmt::init_c32vector(frame.taps.size(), frame.taps));
        if (!frame.tones.empty())
            tag(first, d_tones_key, pmt::init_f32vector(frame.tones.size(), frame.tones));
        if (first == 0 || frame.snr_db > d_latest.snr_db)
            d_latest = frame;
        output().insert(output().end(), symbols.begin(), symbols.end());
        d_searching = false;
        d_has_found = true;
        const std::lock_guard lock(d_mutex);
        d_level_db = NAN;
        d_problem.clear();
        d_totals.snr_db.add(frame.snr_db);
        d_totals.frequency_offset.add(frame.frequency_offset);
    }

    void account(uint64_t unconfirmed_before)
    {
        const std::lock_guard lock(d_mutex);
        d_totals.unconfirmed += d_finder->unconfirmed() - unconfirmed_before;
    }

    void publish()
    {
        if (pmt::is_null(message_subscribers(d_port)))
            return;
        const reception now = status();
        report message;
        message.count("frames", now.frames)
            .count("unconfirmed", now.unconfirmed)
            .real("snr_db", now.snr_db)
            .real("snr_upper_db", now.snr_upper_db)
            .real("latest_snr_db", d_latest.snr_db)
            .real("latest_sample", d_latest.start)
            .real("frequency_offset", now.frequency_offset);
        if (!std::isnan(now.level_db))
            message.real("level_db", now.level_db);
        if (!now.problem.empty())
            message.text("problem", now.problem);
        message_port_pub(d_port, message.dictionary());
    }

    struct totals {
        snr_statistics snr_db;
        running_mean frequency_offset;
        uint64_t unconfirmed = 0;
    };

    const pmt::pmt_t d_port = pmt::intern("status");
    const pmt::pmt_t d_snr_key = pmt::intern("snr_db");
    const pmt::pmt_t d_frequency_key = pmt::intern("frequency_offset");
    const pmt::pmt_t d_sample_key = pmt::intern("rx_sample");
    const pmt::pmt_t d_taps_key = pmt::intern("channel_taps");
    const pmt::pmt_t d_tones_key = pmt::intern("tones");
    burst_format d_format;
    std::unique_ptr<frame_finder> d_finder;
    search_watch d_search;
    uint64_t d_next_report = routine_samples;
    bool d_has_run = false;
    bool d_searching = true; ///< no frame since the last start
    bool d_has_found = false;
    bool d_warned = false;
    double d_estimate_variance;   ///< of one frame's SNR, in dB squared
    frame_measurement d_latest{}; ///< the strongest of the last frames that were put out
    mutable std::mutex d_mutex;
    totals d_totals;
    double d_level_db = NAN;
    std::string d_problem;
};

synchroniser::sptr synchroniser::make(const code& code, int sps)
{
    return gnuradio::make_block_sptr<synchroniser_impl>(burst_format(layout(code).spec, sps));
}

} // namespace gr::wiretap
