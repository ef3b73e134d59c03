// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wiretap/api.h>
#include <gnuradio/wiretap/code.h>

namespace gr::wiretap
{

/// Over all frames since the start or the last reset. The figures are NaN before the first.
struct reception {
    uint64_t frames;
    uint64_t unconfirmed; ///< sync words whose pilots did not fit this code's N
    double snr_db;        ///< the median
    /// Of the strongest frames, as demodulated. This receiver's own losses count as noise, so it is
    /// no limit on what an Eve could get from the same samples.
    double snr_upper_db;
    double frequency_offset; ///< as a fraction of the symbol rate
    /// While no frame has been found since the last start: the samples' power in dB, or else NaN.
    double level_db;
    std::string problem;  ///< once frames are overdue: the likely cause and its cure
    double recent_snr_db; ///< the median of the last 8 to 16 frames
};

/*!
 * \brief Samples to frames of N symbols at unit gain, for the decoder.
 *
 * Each frame's first symbol is tagged "snr_db", "frequency_offset" and "rx_sample", the index of
 * the sample at which its sync word starts; and "channel_taps" and "tones" if it had echoes or
 * tones. The message port "status" publishes the reception. If no frame is found, it says why,
 * and the block warns once.
 */
class WIRETAP_API synchroniser : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<synchroniser>;

    static sptr make(const code& code, int sps = 2);

    virtual reception status() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::wiretap
