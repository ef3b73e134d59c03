// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wiretap/api.h>

#include <complex>
#include <vector>

namespace gr::wiretap
{

struct channel_fit {
    double signal; ///< the energy that all paths bring of a symbol of unit power
    double noise;  ///< N0, with all else that a linear channel does not explain
};

/// Fits a linear channel to a frame whose symbols are all known, by least squares. It has paths
/// from 38 symbols early to 38 late, or fewer in a frame of under 190 symbols. Both figures are
/// unbiased: the noise that the fit itself takes up is allowed for.
///
/// `sent` has the frame's `symbols`, and then the next sync word. `heard` is what
/// frame_demodulator::unequalised gives, and `tones` are where it may hold steady tones, in symbol
/// rates.
WIRETAP_API channel_fit fit_channel(const std::complex<float>* sent,
                                    const std::complex<float>* heard, int symbols,
                                    const std::vector<double>& tones);

} // namespace gr::wiretap
