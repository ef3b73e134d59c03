// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoding_plan.h"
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

/// The multistage list decoder for one frame.
class frame_decoder
{
public:
    explicit frame_decoder(const layout::sptr& code);

    /// Writes one bit to each byte of `message`. `gain` may be null. A NaN SNR is estimated.
    /// Lists up to `tried` are skipped. The first list that is left is never denied.
    decoded decode(const std::complex<float>* y, const std::complex<float>* gain, double snr_db,
                   const decoding_plan& plan, uint8_t* message, int tried = 0,
                   list_account* account = nullptr);

private:
    struct outcome {
        bool passed;
        float margin; ///< see decoding_plan
        float lead;
    };
    outcome try_list(int list_size, bool exact);

    layout::sptr d_code;
    received_frame d_received;
    path_search d_search;
    message_reader d_reader;
    std::vector<word> d_frame;
};

} // namespace gr::wiretap
