// SPDX-License-Identifier: GPL-3.0-or-later
// Why a decoder's frames all fail.
#pragma once

#include "coding/layout.h"
#include "failure_watch.h"

#include <string>

namespace gr::wiretap
{

struct diagnosis {
    /// The cause and its cure. Empty if the SNR is as given, and too low: that is Eve's lot.
    std::string text;
    /// If not 0, the frames start this many samples late, and nothing else is wrong.
    int skip = 0;
};

/// Undoes each likely fault in turn, until frames pass their CRC. What SNR they would need is
/// found from frames of its own, sent through the same gains. The work is bounded for any N.
diagnosis diagnose(const layout::sptr& code, const failed_frames& frames);

} // namespace gr::wiretap
