// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/soft_table.h"
#include "decoding_block.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/wiretap/soft_decoder.h>

namespace gr::wiretap
{

class soft_decoder_impl : public soft_decoder, public decoding_block
{
public:
    soft_decoder_impl(const layout::sptr& code, const decoder_options& options, int threads,
                      double list_budget)
        : gr::block("wiretap_soft_decoder", io_signature::make(1, 1, sizeof(float)),
                    io_signature::make(1, 1, 1)),
          decoding_block(code, {code->length * code->points()}, options, threads, list_budget)
    {
    }

    uint64_t denied_frames() const override { return d_denied; }

private:
    void process(int frames, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const auto* values = static_cast<const float*>(in[0]);
        d_results.assign(frames, {});
        decode_and_tag({size_t(frames), nullptr, nullptr, static_cast<uint8_t*>(out[0]),
                        d_results.data(), values});
        for (ptrdiff_t f = 0; f < frames && !d_warned; ++f) {
            d_warned = !d_results[f].ok &&
                       !valid_likelihoods(*d_code, values + f * d_code->length * d_code->points());
            if (d_warned)
                d_logger->warn("frames with NaN or plus infinity fail; give an erased amplitude "
                               "zeros, and an impossible label minus infinity");
        }
    }

    bool d_warned = false;
};

soft_decoder::sptr soft_decoder::make(const code& code, int list_size, bool adaptive, bool exact,
                                      int threads, double list_budget)
{
    return gnuradio::make_block_sptr<soft_decoder_impl>(
        layout::make(code), decoder_options{list_size, adaptive, exact}, threads, list_budget);
}

} // namespace gr::wiretap
