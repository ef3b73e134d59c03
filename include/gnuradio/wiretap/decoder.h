// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wiretap/api.h>
#include <gnuradio/wiretap/code.h>

namespace gr::wiretap
{

/*!
 * \brief N samples, and optionally their gains, to K message bits, one per byte.
 *
 * Each frame's first bit carries the tags "frame" (its number) and "crc_ok", and "snr_estimate"
 * if the SNR was estimated. An "snr_db" tag sets the SNR from its frame on; so does a message on
 * the port "snr_db". If every frame fails, one warning names the likely cause.
 */
class WIRETAP_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;

    /// \param snr_db   without one, each frame's SNR is estimated from its samples
    /// \param adaptive start with one path, and lengthen the list only while it cannot be trusted
    /// \param exact    use the exact check-node rule, which is slower than min-sum
    /// \param list_budget paths that each good frame earns for lists of more than 32, and a failed
    ///                 frame a sixteenth of that; infinity denies no frame its list
    static sptr make(const code& code, std::optional<double> snr_db, int list_size = 16,
                     bool adaptive = true, bool exact = false, int threads = 1,
                     double list_budget = 128);

    virtual void set_snr_db(std::optional<double> snr_db) = 0;
    /// The SNR that was set, or else the latest estimate, which is NaN before the first frame.
    virtual double snr_db() const = 0;
    /// Frames that were denied a long list. Each has the tag "list_denied".
    virtual uint64_t denied_frames() const = 0;
};

} // namespace gr::wiretap
