// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/layout.h"
#include "level_channels.h"

namespace gr::wiretap
{

/// How each bit channel is kept to a size that can be computed with.
struct quantiser {
    enum class kind { bins, degrading, upgrading };
    kind method = kind::bins;
    double step = 0.06; ///< for bins: their width, in nats
    int mu = 0;         ///< for the greedy merges: the size of the output alphabet
};

/// For every position, level by level, given the earlier bits and the output:
struct bit_channels {
    std::vector<double> entropy;
    std::vector<double> error; ///< probability that the likelier value is wrong
};

/// Tal-Vardy density evolution of each level's channel through a polar transform of this length.
bit_channels evolve(const std::vector<binary_channel>& levels, int length, const quantiser& how);

/// The paper's leakage estimate: the capacities of Eve's A positions, summed, over K.
double leakage_estimate(const layout& code, double snr_db, const fading& law);

} // namespace gr::wiretap
