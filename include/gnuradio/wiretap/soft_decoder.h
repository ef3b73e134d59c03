// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wiretap/api.h>
#include <gnuradio/wiretap/code.h>

namespace gr::wiretap
{

/*!
 * \brief The log-likelihoods of any channel to K message bits, one per byte.
 *
 * A frame is n times Q floats: for each amplitude in turn, ln p(y | label) of every label, without
 * the prior. Minus infinity rules a label out. A frame with NaN or plus infinity fails. The tags
 * and the arguments are those of gr::wiretap::decoder.
 */
class WIRETAP_API soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder>;

    static sptr make(const code& code, int list_size = 16, bool adaptive = true, bool exact = false,
                     int threads = 1, double list_budget = 128);

    virtual uint64_t denied_frames() const = 0;
};

} // namespace gr::wiretap
