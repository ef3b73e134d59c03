// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/layout.h"
#include "messages.h"
#include "modem/evidence_recorder.h"
#include "modem/search_watch.h"
#include "modem/signal_lock.h"
#include "modem/snr_statistics.h"
#include "modem/sounding_finder.h"
#include "monitors/running_mean.h"
#include "queued_block.h"
#include "steered_synchroniser.h"

#include <gnuradio/io_signature.h>

#include <atomic>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

namespace gr::wiretap
{

class synchroniser_impl : public steered_synchroniser, public queued_block
{
public:
    synchroniser_impl(const burst_format& format, double sps, band_search search, explainer explain)
        : gr::block("wiretap_synchroniser", io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_format(format),
          d_sps(sps),
          d_search(std::move(search)),
          d_explain(std::move(explain)),
          d_recorder(std::make_shared<evidence_recorder>(format)),
          d_lock(new_lock()),
          d_watch(format, 0),
          d_estimate_variance(std::pow(10 / M_LN10, 2) / double(format.known.size())),
          d_history(d_lock->history())
    {
        message_port_register_out(d_port);
        message_port_register_in(pmt::intern("poll"));
        set_msg_handler(pmt::intern("poll"), [this](const pmt::pmt_t&) { publish(); });
    }

    void serve(decoder& following, uint64_t window) override
    {
        d_window = window;
        reset();
        message_port_register_out(d_gains_port);
        d_sounding_finder.emplace(d_format);
        report_verdicts(following, [recorder = d_recorder](uint64_t key, bool passed) {
            recorder->add_verdict(key, passed);
        });
    }

    void spare_tags(decoder& following) override
    {
        d_tags_offset = false;
        tag_only_verdicts(following);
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
                d_problem,
                d_totals.recent.latest().median()};
    }

    double weak_snr_db() const override
    {
        const std::lock_guard lock(d_mutex);
        return (d_window > 0 ? d_totals.recent.latest() : d_totals.snr_db)
            .lower_end(d_estimate_variance);
    }

    lock_history history() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_history;
    }

    void reset() override
    {
        d_recorder->reset();
        const std::lock_guard lock(d_mutex);
        d_totals = {};
        if (d_window > 0)
            d_totals.recent = recent_snr_statistics(d_window);
    }

    uint64_t listen_afresh(int deaf_symbols) override
    {
        d_deaf_samples = int(deaf_symbols * d_sps);
        return ++d_wanted_epoch;
    }

    progress progress_so_far() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_progress;
    }

    void keep_raw_frames() override { d_keeps_raw = true; }

    std::vector<raw_frame> take_raw_frames(size_t count) override
    {
        const std::lock_guard lock(d_mutex);
        const auto end = d_raw.begin() + ptrdiff_t(std::min(count, d_raw.size()));
        std::vector taken(std::make_move_iterator(d_raw.begin()), std::make_move_iterator(end));
        d_raw.erase(d_raw.begin(), end);
        return taken;
    }

    void explain_nothing() override { d_explain = nullptr; }
    void stop_listening() override { d_is_listening = false; }
    evidence evidence_so_far() const override { return d_recorder->so_far(); }
    verdicts judged() const override { return d_recorder->judged(); }
    uint64_t soundings() const override { return d_soundings; }

private:
    using clock = std::chrono::steady_clock;
    static constexpr uint64_t routine_samples = 1 << 17; ///< between reports of finding nothing
    static constexpr auto pause =
        std::chrono::milliseconds(100); ///< that ends the wait for a window

    // In symbols. The recorder holds no more than the longest.
    static constexpr double shortest_gap = 4096;
    static constexpr double longest_gap = 16000;

    bool serves() const { return d_sounding_finder.has_value(); }

    std::unique_ptr<signal_lock> new_lock()
    {
        signal_lock::listener out{
            [this](const sample* samples, size_t count) { observe(samples, count); },
            [this](const auto& symbols, const auto& frame, double age) {
                emit(symbols, frame, age);
            }};
        return std::make_unique<signal_lock>(d_format, d_sps, d_search, std::move(out));
    }

    void start_afresh() override
    {
        d_lock = new_lock();
        d_watch =
            search_watch(d_format, uint64_t(3 * double(d_lock->window()) * d_format.sps / d_sps));
        if (serves())
            d_sounding_finder.emplace(d_format); // samples may have been lost
        d_latest = {};
        d_unconfirmed = 0;
        d_searching = true;
        d_next_report = routine_samples;
        d_next_explanation = 0;
        d_explanation = {};
        d_last_end = 0;
        const std::lock_guard lock(d_mutex);
        d_raw.clear();
        d_progress.frames = 0;
    }

    int take(const gr_complex* samples, int count) override
    {
        if (!d_is_listening)
            return count;
        if (const uint64_t wanted = d_wanted_epoch; std::exchange(d_epoch, wanted) != wanted) {
            d_lock = new_lock();
            d_unconfirmed = 0;
            d_unheard = d_deaf_samples;
        }
        if (d_unheard > 0) {
            const int skipped = std::min(count, d_unheard);
            d_unheard -= skipped;
            return skipped;
        }
        // Without a search, frames that are found and fail may still have another rate.
        if (d_searching || (!d_search && judged().latest_failures % 2 == 1))
            d_recorder->add_input(samples, count);
        d_lock->add(samples, count);
        d_fed_at = clock::now();
        report_news(false);
        return count;
    }

    bool wants_flush() const override
    {
        return d_lock->wants_flush() && clock::now() - d_fed_at > pause;
    }

    void flush() override
    {
        d_lock->flush();
        report_news(false);
    }

    void finish() override
    {
        d_lock->finish();
        report_news(true);
        publish();
    }

    void observe(const sample* samples, size_t count)
    {
        if (d_searching)
            d_watch.add(samples, count);
        if (d_searching || serves())
            d_recorder->add_samples(samples, count);
        if (!d_sounding_finder)
            return;
        for (const measured_gains& found : d_sounding_finder->add(samples, count)) {
            ++d_soundings;
            report about;
            about.count("sounding", found.sounding_id).real("snr_db", found.snr_db);
            message_port_pub(d_gains_port,
                             pmt::cons(about.dictionary(),
                                       pmt::init_c32vector(found.gains.size(), found.gains)));
        }
    }

    void emit(const std::vector<sample>& symbols, const frame_measurement& frame, double age)
    {
        const size_t first = output().size();
        const uint64_t rx_sample = std::llround(std::max(frame.start, 0.0));
        const double place = d_lock->history().place.offset();
        tag(first, d_snr_key, pmt::from_double(frame.snr_db));
        if (d_tags_offset)
            tag(first, d_frequency_key, pmt::from_double(place + frame.frequency_offset));
        tag(first, d_sample_key, pmt::from_uint64(rx_sample));
        if (d_epoch > 0)
            tag(first, d_epoch_key, pmt::from_uint64(d_epoch));
        if (!frame.taps.empty())
            tag(first, d_taps_key, pmt::init_c32vector(frame.taps.size(), frame.taps));
        if (!frame.tones.empty())
            tag(first, d_tones_key, pmt::init_f32vector(frame.tones.size(), frame.tones));
        if (!frame.gains.empty())
            tag(first, d_gains_key, pmt::init_f32vector(frame.gains.size(), frame.gains));
        if (first == 0 || frame.snr_db > d_latest.snr_db)
            d_latest = frame;
        output().resize(first + symbols.size()); // insert() would copy float by float
        std::copy(symbols.begin(), symbols.end(), &output()[first]);
        if (serves())
            d_recorder->add_frame(rx_sample, age, symbols, frame);
        if (d_keeps_raw)
            keep_raw(symbols, frame, age);
        d_searching = false;
        d_has_found = true;
        const std::lock_guard lock(d_mutex);
        d_level_db = NAN;
        d_problem.clear();
        if (d_lock->history().moves != d_history.moves) // the mean is of the last place alone
            d_totals.frequency_offset = {};
        d_history = d_lock->history();
        d_totals.snr_db.add(frame.snr_db);
        d_totals.recent.add(frame.snr_db);
        ++d_progress.frames;
        d_totals.frequency_offset.add(place + frame.frequency_offset);
    }

    void keep_raw(const std::vector<sample>& symbols, const frame_measurement& frame, double age)
    {
        const frame_demodulator& demodulator = d_lock->demodulator();
        const double gap = (frame.start - std::exchange(d_last_end, frame.end)) / d_sps;
        const int count = gap < shortest_gap ? 0 : int(std::min(gap, longest_gap));
        const int reach = 2 * pulse_reach * d_format.sps;
        const auto samples =
            d_recorder->samples_before(age - reach, count * d_format.sps + 2 * reach);
        std::vector<sample> filtered(count);
        demodulator.matched().run(samples.data(), reach, d_format.sps, count, filtered.data());
        std::vector<double> tones{-frame.frequency_offset};
        for (size_t i = 0; i < frame.tones.size(); i += 2)
            tones.push_back(frame.tones[i] - frame.frequency_offset);
        const std::lock_guard lock(d_mutex);
        d_raw.push_back({frame.start, frame.snr_db, tones, symbols, demodulator.unequalised(),
                         std::move(filtered)});
    }

    void report_news(bool ended)
    {
        {
            const std::lock_guard lock(d_mutex);
            const uint64_t unconfirmed = d_lock->unconfirmed();
            d_totals.unconfirmed += unconfirmed - std::exchange(d_unconfirmed, unconfirmed);
            d_history = d_lock->history();
            d_progress.epoch = d_epoch;
            d_progress.samples = d_lock->sent();
            if (d_searching)
                d_level_db = d_watch.level_db();
        }
        const bool is_due = d_searching && d_watch.samples() >= d_next_report;
        if (is_due)
            d_next_report = d_watch.samples() + routine_samples;
        if (d_searching)
            explain_if_overdue(ended);
        if (take_explanation(ended) || is_due || !output().empty())
            publish();
    }

    /// It asks again after ever longer pauses. Once a link has worked, noise only means it is idle.
    void explain_if_overdue(bool ended)
    {
        const bool overdue = d_watch.saw_signal() || d_unconfirmed >= 3 ||
                             (!d_has_found && (ended || d_watch.waited_long()));
        if (!overdue || d_explanation.valid() || d_watch.samples() <= d_next_explanation)
            return;
        d_next_explanation = 2 * d_watch.samples() + routine_samples;
        // Nothing waits for this thread: whoever frees the flowgraph may hold a lock that it needs.
        std::packaged_task<std::string()> task(
            [explain = d_explain, kept = evidence_so_far(), now = status()] {
                return explain ? explain(kept, now) : "no frame is found";
            });
        d_explanation = task.get_future();
        std::thread(std::move(task)).detach();
    }

    /// Returns whether there is a new one.
    bool take_explanation(bool wait)
    {
        if (!d_explanation.valid())
            return false;
        while (d_explanation.wait_for(int(wait) * pause) != std::future_status::ready) {
            if (!wait)
                return false;
            boost::this_thread::interruption_point(); // by which GNU Radio stops its blocks
        }
        const std::string problem = d_explanation.get();
        if (!d_searching)
            return false;
        if (!std::exchange(d_warned, true))
            d_logger->warn("{:s}", problem);
        const std::lock_guard lock(d_mutex);
        d_problem = problem;
        return true;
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
            .real("recent_snr_db", now.recent_snr_db)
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
        recent_snr_statistics recent{8};
        running_mean frequency_offset;
        uint64_t unconfirmed = 0;
    };

    const pmt::pmt_t d_port = pmt::intern("status");
    const pmt::pmt_t d_gains_port = pmt::intern("gains");
    const pmt::pmt_t d_snr_key = pmt::intern("snr_db");
    const pmt::pmt_t d_frequency_key = pmt::intern("frequency_offset");
    const pmt::pmt_t d_sample_key = pmt::intern("rx_sample");
    const pmt::pmt_t d_epoch_key = pmt::intern("epoch");
    const pmt::pmt_t d_taps_key = pmt::intern("channel_taps");
    const pmt::pmt_t d_gains_key = pmt::intern("symbol_gains");
    const pmt::pmt_t d_tones_key = pmt::intern("tones");
    burst_format d_format; ///< at the finder's samples per symbol
    double d_sps;
    uint64_t d_window = 0;
    band_search d_search;
    explainer d_explain;
    std::shared_ptr<evidence_recorder> d_recorder;
    std::unique_ptr<signal_lock> d_lock;
    std::optional<sounding_finder> d_sounding_finder;
    std::atomic<uint64_t> d_soundings = 0;
    std::atomic<bool> d_is_listening = true;
    std::atomic<uint64_t> d_wanted_epoch = 0;
    std::atomic<int> d_deaf_samples = 0;
    uint64_t d_epoch = 0;
    int d_unheard = 0; ///< samples that are still to be thrown away
    clock::time_point d_fed_at;
    bool d_keeps_raw = false;
    bool d_tags_offset = true;
    double d_last_end = 0;        ///< of a raw frame
    uint64_t d_unconfirmed = 0;   ///< since the last start
    frame_measurement d_latest{}; ///< the strongest of the last frames that were put out

    search_watch d_watch;
    std::future<std::string> d_explanation;
    uint64_t d_next_report = 0;
    uint64_t d_next_explanation = 0;
    bool d_searching = true; ///< no frame since the last start
    bool d_has_found = false;
    bool d_warned = false;

    double d_estimate_variance; ///< of one frame's SNR, in dB squared
    mutable std::mutex d_mutex; ///< over what follows
    totals d_totals;
    progress d_progress;
    std::deque<raw_frame> d_raw;
    lock_history d_history;
    double d_level_db = NAN;
    std::string d_problem;
};

steered_synchroniser::sptr steered_synchroniser::make(const code& code, double sps,
                                                      band_search search, explainer explain)
{
    const burst_format format(layout(code).spec, finder_sps(in_range("sps", sps, 1.0, 1e4)));
    return gnuradio::make_block_sptr<synchroniser_impl>(format, sps, std::move(search),
                                                        std::move(explain));
}

synchroniser::sptr synchroniser::make(const code& code, int sps)
{
    return steered_synchroniser::make(code, burst_format(layout(code).spec, sps).sps, {}, {});
}

} // namespace gr::wiretap
