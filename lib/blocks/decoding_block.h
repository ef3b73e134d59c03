// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/checks.h"
#include "frame_block.h"
#include "runtime/batch_decoder.h"

namespace gr::wiretap
{

/// What the two decoder blocks share: the lists, their account, and the tags of each frame.
class decoding_block : public frame_block
{
protected:
    decoding_block(const layout::sptr& code, std::vector<int> input_sizes,
                   const decoder_options& options, int threads, double list_budget)
        : frame_block(std::move(input_sizes), code->spec.message_bits,
                      in_range("threads", threads, 1, 256)),
          d_code(code),
          d_decoder(code),
          d_plan(*code, options),
          d_account(list_budget),
          d_threads(threads)
    {
        require(list_budget >= 0, "list_budget must not be negative, but is ", list_budget);
    }

    /// The batch starts at frame `first` of those being processed.
    void decode_and_tag(const frame_batch& batch, size_t first = 0)
    {
        d_decoder.decode(batch, d_plan, d_threads, &d_account);
        for (size_t f = 0; f < batch.frames; ++f) {
            const uint64_t start = output_start(first + f);
            if (d_passes_tags)
                add_item_tag(0, start, d_frame_key,
                             pmt::from_uint64(start / d_code->spec.message_bits));
            add_item_tag(0, start, d_ok_key, pmt::from_bool(batch.results[f].ok));
            if (batch.results[f].denied) {
                ++d_denied;
                add_item_tag(0, start, d_denied_key, pmt::PMT_T);
            }
        }
    }

    uint64_t output_start(size_t frame)
    {
        return nitems_written(0) + frame * d_code->spec.message_bits;
    }

    layout::sptr d_code;
    std::vector<decoded> d_results;
    std::atomic<uint64_t> d_denied{0};

private:
    const pmt::pmt_t d_frame_key = pmt::intern("frame");
    const pmt::pmt_t d_ok_key = pmt::intern("crc_ok");
    const pmt::pmt_t d_denied_key = pmt::intern("list_denied");
    batch_decoder d_decoder;
    decoding_plan d_plan;
    list_account d_account;
    int d_threads;
};

} // namespace gr::wiretap
