// SPDX-License-Identifier: GPL-3.0-or-later
#include "queued_block.h"

#include "buffers.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::wiretap
{
namespace
{

constexpr int piece = 1 << 16; // items: enough to make waking a thread cheap

} // namespace

queued_block::queued_block()
{
    set_tag_propagation_policy(TPP_DONT);
    set_min_output_buffer(0, 2L * piece);
}

bool queued_block::start()
{
    keep_buffer_sizes(*this);
    // The rest of a piece would put the next block out of step, and its tags count from the old 0.
    d_output.clear();
    d_sent = 0;
    d_tags.clear();
    d_finished = false;
    start_afresh();
    return true;
}

bool queued_block::input_ended()
{
    const auto input = detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == 0;
}

void queued_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    required[0] = !d_output.empty() || (!d_finished && (input_ended() || wants_flush())) ? 0 : 1;
}

void queued_block::tag(size_t index, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    gr::tag_t made;
    made.offset = nitems_written(0) + index;
    made.key = key;
    made.value = value;
    d_tags.push_back(made);
}

int queued_block::general_work(int noutput_items, gr_vector_int& available,
                               gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    if (d_output.empty() && available[0] > 0) {
        consume_each(take(static_cast<const gr_complex*>(in[0]), std::min(available[0], piece)));
    } else if (d_output.empty() && !d_finished && input_ended()) {
        finish();
        d_finished = true;
    } else if (d_output.empty() && wants_flush()) {
        flush();
    }
    const size_t count = std::min(size_t(noutput_items), d_output.size() - d_sent);
    std::copy_n(d_output.data() + d_sent, count, static_cast<gr_complex*>(out[0]));
    for (; !d_tags.empty() && d_tags.front().offset < nitems_written(0) + count; d_tags.pop_front())
        add_item_tag(0, d_tags.front());
    d_sent += count;
    if (d_sent == d_output.size()) {
        d_output.clear();
        d_sent = 0;
    }
    return int(count);
}

} // namespace gr::wiretap
