// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoding_plan.h"
#include "list_account.h"
#include "message_reader.h"
#include "path_search.h"
#include "received_frame.h"

namespace gr::wiretap
{

struct decoded {
    bool ok;
    double snr_db;       ///< as given or estimated; NaN if there was nothing to estimate it from
    bool denied = false; ///< a longer list was due, but the account was short
};

/// Where a frame's whole list goes, likeliest first. Each array has an entry for every path.
struct candidate_list {
    uint8_t* messages;
    float* metrics; ///< nats behind the first; infinite for a place with no path
    bool* ok;
    uint8_t* labels; ///< may be null
};

/// The multistage list decoder for one frame. Load a frame, and then decode it or list it.
class frame_decoder
{
public:
    explicit frame_decoder(const layout::sptr& code);

    /// `gain` may be null. A NaN SNR is estimated.
    frame_decoder& load(const std::complex<float>* y, const std::complex<float>* gain,
                        double snr_db, const decoding_plan& plan);
    /// For each position, ln p(y | label) of every label.
    frame_decoder& load(const float* log_likelihoods, const decoding_plan& plan);

    /// Writes one bit to each byte of `message`. Lists up to `tried` are skipped. The first list
    /// that is left is never denied.
    decoded decode(const decoding_plan& plan, uint8_t* message, int tried = 0,
                   list_account* account = nullptr);
    /// Runs the plan's last list.
    void list(const decoding_plan& plan, const candidate_list& out);

private:
    bool is_hollow(const decoding_plan& plan) const;
    int search(int list_size, bool exact);
    bool read_first_that_passes(int survivors, float& lead);

    layout::sptr d_code;
    received_frame d_received;
    path_search d_search;
    message_reader d_reader;
    std::vector<word> d_frame;
    double d_snr_db = 0;
    bool d_valid = false;
    bool d_silent = false;
};

} // namespace gr::wiretap
