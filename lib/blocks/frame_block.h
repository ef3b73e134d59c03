// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <climits>

namespace gr::wiretap
{

/// The scheduling that all blocks of whole frames share. It handles every frame that has arrived
/// without waiting for more, moves each tag to the first item of its frame, and warns about a
/// stream that ends inside a frame.
///
/// GNU Radio empties every buffer before it calls start(), so a stream of whole frames begins with
/// one. Any other stream can mark its frames with the tag "frame_start".
class frame_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;
    bool start() override;
    bool stop() override;

protected:
    /// Sizes are items per frame; `output_size` is 0 for a sink. Buffers grow with `threads`.
    frame_block(std::vector<int> input_sizes, int output_size, int threads = 1);

    virtual void process(int frames, gr_vector_const_void_star& in, gr_vector_void_star& out) = 0;

    /// Throws std::invalid_argument for a frame that `process` must not get.
    virtual void check_frame(int /*port*/, const uint8_t* /*bytes*/) const {}
    /// How many of a port's frames come before the first bad one. With `report`, that is logged.
    int valid_frames(int port, const void* items, int frames, bool report);

    /// Items before the first "frame_start" that is not where a frame would start, or `available`.
    /// It also fetches `input_tags`, since each look at a buffer's tags copies them all.
    int items_in_step(int port, int available);
    /// Whether a stream has ended, as opposed to being stopped or locked.
    bool input_ended(int port);
    /// Drops so many items of every input, after the frames being processed.
    void skip(int items) { d_skip = items; }
    /// The next call takes at most so many frames.
    void limit_next_call(int frames) { d_limit = frames; }

    /// Whether the tags of input 0 go on to the output, as they do at first.
    bool d_passes_tags = true;

    /// The tags of input 0 in the frames being processed, by offset.
    const std::vector<gr::tag_t>& input_tags() const { return d_tags; }
    /// Gives a tag's frame, counted from the first of the frames being processed.
    int frame_of(const gr::tag_t& tag);

private:
    const pmt::pmt_t d_start_key = pmt::intern("frame_start");
    int d_skip = 0;
    int d_limit = INT_MAX;
    std::vector<int> d_input_sizes;
    int d_output_size;
    std::vector<gr::tag_t> d_tags;
};

/// Does what check_bits does, and adds the cure that a flowgraph needs to its error.
void check_unpacked(const uint8_t* bits, int count);

/// Frames that a buffer should hold, so that waking a thread costs little beside the work.
int frames_per_buffer(int items_per_frame);

} // namespace gr::wiretap
