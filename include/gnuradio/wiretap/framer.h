// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wiretap/api.h>
#include <gnuradio/wiretap/code.h>

namespace gr::wiretap
{

/*!
 * \brief Frames of N symbols to pulse-shaped samples, with a sync word and pilots.
 *
 * A burst ends after `burst_frames` frames (0 for no limit), after a frame that carries the tag
 * "end_of_burst", and at the end of the stream. Its first and last samples are tagged "tx_sob" and
 * "tx_eob". Full power keeps every sample of every codeword within 0.9. A frame with the tag
 * "power_db" sets the power from that frame on, as set_power_db() would.
 */
class WIRETAP_API framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<framer>;

    static sptr make(const code& code, int sps = 2, int burst_frames = 1);

    /// Symbols in a frame, with the sync word and the pilots.
    virtual int frame_symbols() const = 0;

    /// Sets the power of the frames that are not yet shaped, in dB against full power: at most 0.
    /// Any thread may call it.
    virtual void set_power_db(double power_db) = 0;
    virtual double power_db() const = 0;
};

} // namespace gr::wiretap
