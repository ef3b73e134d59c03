#include "coding/layout.h"
#include "frame_block.h"
#include "messages.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/wiretap/ber_sink.h>

#include <mutex>

namespace gr::wiretap
{

class ber_sink_impl : public ber_sink, public frame_block
{
public:
    explicit ber_sink_impl(int message_bits)
        : gr::block("wiretap_ber_sink", io_signature::make(2, 2, 1), io_signature::make(0, 0, 0)),
          frame_block({message_bits, message_bits}, 0), d_errors{uint64_t(message_bits)}
    {
        message_port_register_out(d_port);
    }

    error_count errors() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_errors;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_errors = {d_errors.frame_bits};
    }

private:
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
        if (!pmt::is_null(message_subscribers(d_port)))
            publish(errors());
    }

    void publish(const error_count& count)
    {
        const auto [ber_low, ber_high] = count.ber_interval();
        const auto [fer_low, fer_high] = count.fer_interval();
        message_port_pub(d_port, report()
                                     .count("frames", count.frames)
                                     .count("frame_errors", count.frame_errors)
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
    mutable std::mutex d_mutex;
    error_count d_errors;
};

ber_sink::sptr ber_sink::make(const code& code)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(layout(code).spec.message_bits);
}

} // namespace gr::wiretap
