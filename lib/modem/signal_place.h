// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wiretap/api.h>

#include <complex>
#include <functional>
#include <vector>

namespace gr::wiretap
{

/// The finder's samples per symbol: the input's if it can take them, and otherwise 2.
WIRETAP_API int finder_sps(double input_sps);

/// Where a signal lies among a receiver's samples.
struct signal_place {
    double sps;            ///< samples per symbol, which need not be whole
    double frequency = 0;  ///< in cycles per sample, in the samples as they are
    bool mirrored = false; ///< I and Q are swapped
    bool crowded = false;  ///< a neighbour is too strong for the matched filter alone

    /// The frequency in symbol rates, once I and Q are the right way round.
    double offset() const { return (mirrored ? -frequency : frequency) * sps + 0.0; }
};

/// Frames that a search of the band has seen at one place. Times count from its first sample.
struct sighting {
    signal_place place;
    double rate_error; ///< the standard error of `place.sps`, as a fraction
    double first;      ///< where the first sync word starts
    double last;       ///< where the last one starts
    bool confirmed;    ///< by the pilots
};

/// Gives the sightings in a window of samples, in the order of time.
using band_search = std::function<std::vector<sighting>(const std::complex<float>*, size_t)>;

/// What the lock has done so far.
struct lock_history {
    signal_place place;         ///< the latest
    uint64_t moves = 0;         ///< of a signal that had been found
    std::vector<double> places; ///< the frequencies that frames had, to 1/64 of the sample rate
};

} // namespace gr::wiretap
