// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "layout.h"

namespace gr::wiretap
{

constexpr int usual_list = 16;

struct decoder_options {
    int list_size = usual_list;
    bool adaptive = true; ///< try shorter lists first, and stop at one that can be trusted
    bool exact = false;   ///< the exact check-node rule instead of min-sum
};

/// The most positions times paths of one search: 76 MiB for each thread, or 140 with the exact
/// rule.
constexpr int max_search_size = 1 << 24;

/// Throws std::invalid_argument for a list that is too long for frames of this many positions.
int checked_list(int length, int list_size);

/// The lists that a frame goes through, and when it may stop before the last.
///
/// A wrong path gets through a CRC of c bits once in 2^c, which must be rare beside the frames that
/// the last list loses. So an early pass also needs a margin, of as many bits as the CRC lacks: if
/// every path that was dropped trailed the best by that much, the true one is unlikely to be among
/// them. Where the CRC nearly suffices alone, it is enough that the path leads the worst survivor
/// by that much. A list that has lost the true path rarely manages it, since its LLRs are poor.
class decoding_plan
{
public:
    decoding_plan(const layout& code, const decoder_options& options);

    /// The first list that is longer than this one, which is 0 at the start.
    int after(int list_size) const;
    int last() const { return d_options.list_size; }
    bool exact() const { return d_options.exact; }
    /// Whether one min-sum path comes first, and may be enough.
    bool starts_quickly() const { return d_may_stop && !d_options.exact; }
    /// Whether long lists follow the usual one.
    bool grows_long() const { return d_options.adaptive && last() > max_short_list; }
    /// `margin` and `lead` are in nats.
    bool trusts(int list_size, float margin, float lead = 0) const;

private:
    decoder_options d_options;
    int d_crc_bits;
    bool d_may_stop;
    double d_margin;
};

} // namespace gr::wiretap
