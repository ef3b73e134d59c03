// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/checks.h"
#include "coding/layout.h"
#include "frame_block.h"
#include "messages.h"
#include "monitors/frame_aligner.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/wiretap/ber_sink.h>

#include <mutex>
#include <utility>

namespace gr::wiretap
{

class ber_sink_impl : public ber_sink, public frame_block
{
public:
    ber_sink_impl(int message_bits, bool align, size_t max_pending)
        : gr::block("wiretap_ber_sink", io_signature::make(2, 2, 1), io_signature::make(0, 0, 0)),
          frame_block({message_bits, message_bits}, 0),
          d_bits(message_bits),
          d_errors{uint64_t(message_bits)}
    {
        message_port_register_out(d_port);
        if (align)
            d_aligner.emplace(message_bits, max_pending);
    }

    error_count errors() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_errors;
    }

    uint64_t lost_frames() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_lost;
    }

    uint64_t dropped_frames() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_dropped;
    }

    bool start() override
    {
        d_held = 0;
        d_sent_is_bad = d_is_refused = false;
        return frame_block::start();
    }

    bool stop() override
    {
        if (d_aligner && !d_is_refused && input_ended(1)) {
            d_aligner->finish();
            const int unread = std::max(frames_waiting(0) - d_held, 0);
            {
                const std::lock_guard lock(d_mutex);
                d_lost += d_aligner->take_lost() + unread;
            }
            publish();
        }
        return frame_block::stop();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_errors = {d_errors.frame_bits};
        d_lost = d_dropped = 0;
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        frame_block::forecast(noutput_items, required);
        if (d_aligner)
            required = {0, frames_waiting(0) > d_held ? 0 : required[1]};
    }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (!d_aligner)
            return frame_block::general_work(noutput_items, available, in, out);
        gr_vector_int usable(2);
        for (const int port : {0, 1}) {
            const int whole = int(available[port] / d_bits * d_bits);
            usable[port] = items_in_step(port, whole);
            const int held = port == 0 ? d_held : 0;
            if (usable[port] < whole && usable[port] / d_bits <= held) { // a frame was cut
                consume(port, usable[port]);
                d_held -= held;
                return 0;
            }
        }
        d_is_refused = !align(*d_aligner, usable, in);
        return d_is_refused ? WORK_DONE : 0;
    }

private:
    void check_frame(int /*port*/, const uint8_t* bytes) const override
    {
        check_unpacked(bytes, int(d_bits));
    }

    int frames_waiting(int port)
    {
        const auto input = detail()->input(port);
        const gr::thread::scoped_lock lock(*input->mutex());
        return input->items_available() / int(d_bits);
    }

    /// Returns whether to go on. The frames before a bad one count, wherever the stream was cut.
    bool align(frame_aligner& aligner, const gr_vector_int& available,
               const gr_vector_const_void_star& in)
    {
        const int sent = int(available[0] / d_bits);
        const bool has_all_sent = d_sent_is_bad || frames_waiting(0) == sent;
        const int good_sent = d_sent_is_bad ? 0 : valid_frames(0, in[0], sent, true);
        d_sent_is_bad = d_sent_is_bad || good_sent < sent;
        for (ptrdiff_t f = d_held; f < good_sent; ++f)
            aligner.add_sent(static_cast<const uint8_t*>(in[0]) + f * d_bits);
        const bool dropped = count_drops(aligner);

        const int arrived = int(available[1] / d_bits);
        const int good = valid_frames(1, in[1], arrived, false);
        int used = 0;
        for (; used < good; ++used) {
            const uint8_t* decoded = static_cast<const uint8_t*>(in[1]) + used * d_bits;
            const uint8_t* original = aligner.match(decoded);
            if (original == nullptr && !has_all_sent)
                break;
            original = original != nullptr ? original : aligner.guess();
            const std::lock_guard lock(d_mutex);
            d_lost += aligner.take_lost();
            if (original != nullptr)
                d_errors.add_frame(original, decoded);
        }
        if (used > 0 || dropped)
            publish();
        if (used == good && good < arrived) {
            valid_frames(1, in[1], arrived, true);
            return false;
        }
        // The scheduler ends a sink when any input has run dry, so the last sent frame stays.
        d_held = int(sent > 0);
        consume(0, int((sent - d_held) * d_bits));
        consume(1, int(used * d_bits));
        return !d_sent_is_bad || aligner.pending() > 0;
    }

    bool count_drops(frame_aligner& aligner)
    {
        const uint64_t dropped = aligner.take_dropped();
        if (dropped == 0)
            return false;
        if (!std::exchange(d_warned, true))
            d_logger->warn("{:d} sent frames wait for their decoded copies, so the oldest are "
                           "dropped and counted as lost. If they are only late, raise max_pending",
                           aligner.pending());
        const std::lock_guard lock(d_mutex);
        d_dropped += dropped;
        d_lost += aligner.take_lost();
        return true;
    }

    void process(int frames, gr_vector_const_void_star& in, gr_vector_void_star& /*out*/) override
    {
        const auto* sent = static_cast<const uint8_t*>(in[0]);
        const auto* decoded = static_cast<const uint8_t*>(in[1]);
        {
            const std::lock_guard lock(d_mutex);
            for (size_t f = 0; f < size_t(frames); ++f)
                d_errors.add_frame(sent + f * d_errors.frame_bits,
                                   decoded + f * d_errors.frame_bits);
        }
        publish();
    }

    void publish()
    {
        if (pmt::is_null(message_subscribers(d_port)))
            return;
        const error_count count = errors();
        const auto [ber_low, ber_high] = count.ber_interval();
        const auto [fer_low, fer_high] = count.fer_interval();
        message_port_pub(d_port, report()
                                     .count("frames", count.frames)
                                     .count("frame_errors", count.frame_errors)
                                     .count("lost_frames", lost_frames())
                                     .count("dropped_frames", dropped_frames())
                                     .count("bits", count.frames * count.frame_bits)
                                     .count("bit_errors", count.bit_errors)
                                     .real("ber", count.ber())
                                     .real("ber_low", ber_low)
                                     .real("ber_high", ber_high)
                                     .real("fer", count.fer())
                                     .real("fer_low", fer_low)
                                     .real("fer_high", fer_high)
                                     .dictionary());
    }

    const pmt::pmt_t d_port = pmt::intern("errors");
    ptrdiff_t d_bits;
    std::optional<frame_aligner> d_aligner;
    int d_held = 0;
    bool d_sent_is_bad = false;
    bool d_is_refused = false;
    bool d_warned = false;
    mutable std::mutex d_mutex;
    error_count d_errors;
    uint64_t d_lost = 0;
    uint64_t d_dropped = 0;
};

ber_sink::sptr ber_sink::make(const code& code, bool align) { return make(code, align, 0); }

ber_sink::sptr ber_sink::make(const code& code, bool align, int max_pending)
{
    const int bits = layout(code).spec.message_bits;
    in_range("max_pending", max_pending, 0, 1 << 30);
    return gnuradio::make_block_sptr<ber_sink_impl>(
        bits, align, max_pending > 0 ? size_t(max_pending) : frame_aligner::default_capacity(bits));
}

} // namespace gr::wiretap
