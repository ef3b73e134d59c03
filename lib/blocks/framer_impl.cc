// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/checks.h"
#include "coding/layout.h"
#include "modem/burst_shaper.h"
#include "queued_block.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/wiretap/framer.h>

#include <atomic>
#include <cmath>

namespace gr::wiretap
{

class framer_impl : public framer, public queued_block
{
public:
    framer_impl(const burst_format& format, int burst_frames)
        : gr::block("wiretap_framer", io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_data_symbols(format.data_symbols),
          d_frame_symbols(format.frame_symbols),
          d_burst_frames(in_range("burst_frames", burst_frames, 0, 1 << 30)),
          d_shaper(format)
    {
    }

    int frame_symbols() const override { return d_frame_symbols; }

    void set_power_db(double power_db) override
    {
        require(power_db <= 0, "power_db must be at most 0, not ", power_db);
        d_power_db = power_db;
    }

    double power_db() const override { return d_power_db; }

private:
    int take(const gr_complex* symbols, int count) override
    {
        int used = 0;
        while (used < count && output().size() < (1 << 16)) {
            int part = std::min(count - used, d_data_symbols - int(d_frame.size()));
            get_tags_in_window(d_new_tags, 0, used, used + part, d_frame_start_key);
            for (const gr::tag_t& start : d_new_tags) {
                if (const int at = int(start.offset - nitems_read(0)) - used; at > 0)
                    part = std::min(part, at);
                else
                    forget_frame();
            }
            get_tags_in_window(d_new_tags, 0, used, used + part);
            d_frame_tags.insert(d_frame_tags.end(), d_new_tags.begin(), d_new_tags.end());
            d_frame.insert(d_frame.end(), symbols + used, symbols + used + part);
            used += part;
            if (int(d_frame.size()) == d_data_symbols)
                send_frame();
        }
        return used;
    }

    void send_frame()
    {
        if (d_frames_in_burst++ == 0)
            tag(output().size(), d_start_key, pmt::PMT_T);
        bool last = d_frames_in_burst == d_burst_frames;
        for (const gr::tag_t& given : d_frame_tags) {
            if (pmt::eq(given.key, d_power_key) && !follow_power_tag(given.value))
                continue;
            if (pmt::eq(given.key, d_last_frame_key))
                last = true;
            else
                tag(output().size(), given.key, given.value);
        }
        d_shaper.add_frame(d_frame.data(), output(), float(std::pow(10, d_power_db / 20)));
        forget_frame();
        if (last)
            end_burst();
    }

    /// Returns whether the tag's value is a power that can be sent.
    bool follow_power_tag(const pmt::pmt_t& value)
    {
        const bool valid =
            (pmt::is_real(value) || pmt::is_integer(value)) && pmt::to_double(value) <= 0;
        if (valid)
            d_power_db = pmt::to_double(value);
        else
            d_logger->error("the tag power_db must be a number of at most 0, so {:s} is ignored",
                            pmt::write_string(value));
        return valid;
    }

    void forget_frame()
    {
        d_frame.clear();
        d_frame_tags.clear();
    }

    void start_afresh() override
    {
        forget_frame();
        d_shaper.abandon_burst();
        d_frames_in_burst = 0;
    }

    void end_burst()
    {
        d_shaper.end_burst(output());
        tag(output().size() - 1, d_end_key, pmt::PMT_T);
        d_frames_in_burst = 0;
    }

    void finish() override
    {
        if (!d_frame.empty())
            d_logger->warn(
                "the stream ended inside a frame: its last {:d} items, of {:d}, are unused",
                d_frame.size(), d_data_symbols);
        if (d_frames_in_burst > 0)
            end_burst();
    }

    const pmt::pmt_t d_start_key = pmt::intern("tx_sob");
    const pmt::pmt_t d_end_key = pmt::intern("tx_eob");
    const pmt::pmt_t d_last_frame_key = pmt::intern("end_of_burst");
    const pmt::pmt_t d_frame_start_key = pmt::intern("frame_start");
    const pmt::pmt_t d_power_key = pmt::intern("power_db");
    std::atomic<double> d_power_db = 0;
    int d_data_symbols;
    int d_frame_symbols;
    int d_burst_frames;
    burst_shaper d_shaper;
    std::vector<gr_complex> d_frame;
    std::vector<gr::tag_t> d_frame_tags;
    std::vector<gr::tag_t> d_new_tags;
    int64_t d_frames_in_burst = 0;
};

framer::sptr framer::make(const code& code, int sps, int burst_frames)
{
    return gnuradio::make_block_sptr<framer_impl>(burst_format(layout(code).spec, sps),
                                                  burst_frames);
}

} // namespace gr::wiretap
