// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <deque>

namespace gr::wiretap
{

/// A complex stream block whose output comes in pieces of any size. It takes more input only when
/// the last piece has left, and gets a last call when the stream ends.
class queued_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;
    bool start() override;

protected:
    queued_block();

    /// Appends to output(), and returns how many of the items it used.
    virtual int take(const gr_complex* items, int count) = 0;
    virtual void finish() = 0;
    /// Whether flush() is due. The scheduler asks about four times a second while no items come.
    virtual bool wants_flush() const { return false; }
    virtual void flush() {}
    /// Forgets any part of a frame. The buffers on both sides have just been emptied.
    virtual void start_afresh() {}

    std::vector<gr_complex>& output() { return d_output; }
    /// Tags the item that is, or will be, at this index of output(). Call in order of the index.
    void tag(size_t index, const pmt::pmt_t& key, const pmt::pmt_t& value);

private:
    bool input_ended();

    std::vector<gr_complex> d_output;
    size_t d_sent = 0;
    std::deque<gr::tag_t> d_tags;
    bool d_finished = false;
};

} // namespace gr::wiretap
