// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wiretap/code.h>

#include <complex>

namespace gr::wiretap
{

/// Frames in a row, as the decoder got them.
struct failed_frames {
    std::vector<std::complex<float>> y;
    std::vector<std::complex<float>> gain; ///< empty if there is none
    std::vector<double> snr_db;            ///< of each frame, as given; NaN where it was not
    bool some_decoded = false; ///< more frames have passed, at any time, than chance makes likely
    bool snr_is_measured = false; ///< by a synchroniser, rather than stated by the user
};

/// Tells when no more frames pass than a list's guesses would, and keeps the first of them.
/// A frame that passes on a healthy link is only counted.
class failure_watch
{
public:
    static constexpr int failures_needed = 12;

    failure_watch(const code& spec, int list_size);

    /// Returns whether frames() now wants a diagnosis. `gain` may be null.
    bool add(bool ok, const std::complex<float>* y, const std::complex<float>* gain, double snr_db,
             bool snr_is_measured);
    /// Forgets the failures so far, and ignores the next `frames`.
    void pause(uint64_t frames);

    const failed_frames& frames() const { return d_frames; }
    /// Whether the link has clearly worked at some time.
    bool has_worked() const { return d_has_worked; }
    /// Tells whether the link seems broken, for a stream that ends before `add` is sure.
    bool looks_bad() const { return !d_has_worked && d_failures >= 3; }

private:
    int d_symbols;
    int d_lucky_passes; ///< so many passes among the failures are no sign of health
    double d_chance;    ///< that noise passes
    uint64_t d_all_frames = 0;
    uint64_t d_all_passes = 0;
    failed_frames d_frames;
    int d_failures = 0;
    int d_passes = 0;
    uint64_t d_passes_in_a_row = 0;
    uint64_t d_paused = 0;
    bool d_has_worked = false;
};

} // namespace gr::wiretap
