// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binary_channel.h"

#include <gnuradio/wiretap/fading.h>

#include <cstddef>

namespace gr::wiretap
{

/// Shaped ASK on a real channel.
struct ask_channel {
    int levels;
    double nu;
    double amplitude; ///< scale over the noise's standard deviation; 0 leaves the prior alone
    fading law;       ///< the gains are known to the receiver
};

/// The channel from each level's bit to the output and the earlier levels' bits, by quadrature.
std::vector<binary_channel> level_channels(const ask_channel& link, double step);

/// The same from simulated outputs, each of which has a row of the 2^levels labels' posteriors.
std::vector<binary_channel> level_channels(const double* posteriors, size_t outputs, int levels,
                                           double step);

} // namespace gr::wiretap
