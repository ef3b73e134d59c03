// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"

#include "buffers.h"
#include "coding/checks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <utility>

namespace gr::wiretap
{

int frames_per_buffer(int items_per_frame)
{
    return std::clamp((1 << 18) / items_per_frame, 4, 512);
}

void check_unpacked(const uint8_t* bits, int count)
{
    try {
        check_bits(bits, count);
    } catch (const std::invalid_argument& fault) {
        require(false, fault.what(),
                ". If these are packed bytes, put Unpack K Bits, with K = 8, before this block");
    }
}

frame_block::frame_block(std::vector<int> input_sizes, int output_size, int threads)
    : d_input_sizes(std::move(input_sizes)), d_output_size(output_size)
{
    set_tag_propagation_policy(TPP_DONT);
    if (output_size == 0) {
        set_output_multiple(*std::min_element(d_input_sizes.begin(), d_input_sizes.end()));
        return;
    }
    // Threads meet at the end of each call, so they need longer calls.
    const int frames =
        frames_per_buffer(std::max(d_input_sizes[0], output_size)) * (threads > 1 ? 4 : 1);
    set_output_multiple(output_size);
    set_min_output_buffer(0, long(frames) * output_size);
    // The block upstream sizes its buffer from this rate alone, for two calls' worth of input.
    // Understating it is the only way to ask for more.
    set_relative_rate(uint64_t(output_size), uint64_t(d_input_sizes[0]) * frames / 2);
}

void frame_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::copy_n(d_input_sizes.begin(), required.size(), required.begin());
}

int frame_block::frame_of(const gr::tag_t& tag)
{
    return int((tag.offset - nitems_read(0)) / d_input_sizes[0]);
}

int frame_block::valid_frames(int port, const void* items, int frames, bool report)
{
    const ptrdiff_t size = d_input_sizes[port];
    const ptrdiff_t bytes = size * input_signature()->sizeof_stream_item(port);
    for (int f = 0; f < frames; ++f) {
        try {
            check_frame(port, static_cast<const uint8_t*>(items) + f * bytes);
        } catch (const std::invalid_argument& fault) {
            if (report)
                d_logger->error("input {:d}, frame {:d}: {:s}", port, nitems_read(port) / size + f,
                                fault.what());
            return f;
        }
    }
    return frames;
}

int frame_block::items_in_step(int port, int available)
{
    std::vector<gr::tag_t> others;
    std::vector<gr::tag_t>& tags = port == 0 && d_output_size > 0 ? d_tags : others;
    get_tags_in_window(tags, port, 0, available);
    const uint64_t first = nitems_read(port);
    for (const gr::tag_t& tag : tags)
        if (const int at = int(tag.offset - first);
            tag.key == d_start_key && at % d_input_sizes[port] != 0)
            available = std::min(available, at);
    return available;
}

int frame_block::general_work(int noutput_items, gr_vector_int& available,
                              gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    if (d_skip > 0) {
        consume_each(std::exchange(d_skip, 0));
        return 0;
    }
    int frames = d_output_size > 0 ? noutput_items / d_output_size : INT_MAX;
    frames = std::min(frames, std::exchange(d_limit, INT_MAX));
    for (int port = 0; port < int(in.size()); ++port) {
        const int size = d_input_sizes[port];
        const int usable = items_in_step(port, std::min(available[port] / size, frames) * size);
        if (usable < size) { // the rest of a frame that was cut
            consume(port, usable);
            return 0;
        }
        frames = usable / size;
    }
    // The frames before a bad one still go through, wherever the stream was cut.
    for (int port = 0; port < int(in.size()) && frames > 0; ++port) {
        frames = valid_frames(port, in[port], frames, false);
        if (frames == 0) {
            valid_frames(port, in[port], 1, true);
            return WORK_DONE;
        }
    }

    if (!std::is_sorted(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare))
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
    while (!d_tags.empty() && frame_of(d_tags.back()) >= frames)
        d_tags.pop_back();
    try {
        process(frames, in, out);
    } catch (const std::invalid_argument& fault) {
        // An exception would end the whole process, or leave the other blocks waiting.
        d_logger->error("{:s}", fault.what());
        return WORK_DONE;
    }
    if (!d_passes_tags)
        d_tags.clear();
    for (gr::tag_t& tag : d_tags) {
        tag.offset = nitems_written(0) + uint64_t(frame_of(tag)) * d_output_size;
        add_item_tag(0, tag);
    }
    for (size_t port = 0; port < in.size(); ++port)
        consume(int(port), frames * d_input_sizes[port]);
    return frames * d_output_size;
}

bool frame_block::input_ended(int port)
{
    const auto input = detail()->input(port);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done();
}

bool frame_block::start()
{
    keep_buffer_sizes(*this);
    d_skip = 0;
    return true;
}

bool frame_block::stop()
{
    for (int port = 0; port < detail()->ninputs(); ++port) {
        const auto input = detail()->input(port);
        const gr::thread::scoped_lock lock(*input->mutex());
        const int left = input->items_available();
        if (input->done() && left > 0 && left < d_input_sizes[port])
            d_logger->warn(
                "input {:d} ended inside a frame: its last {:d} items, of {:d}, are unused", port,
                left, d_input_sizes[port]);
    }
    return true;
}

} // namespace gr::wiretap
