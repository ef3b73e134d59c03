// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_windows.h"

#include <gnuradio/wiretap/fading.h>

#include <complex>
#include <string>

namespace gr::wiretap
{

/// Tests a stream of gains against a law: how long each fade lasts, the mean and the histogram of
/// |h|^2, and the independence of the fades. A fade may be cut short by the end of a frame.
class gain_check
{
public:
    /// With `any_linear`, the gains need only keep each frame's mean power at 1 or below.
    gain_check(fading law, bool any_linear, int block_length);

    /// Takes one frame's gains. Null stands for gains of one.
    void add(const std::complex<float>* gain);

    /// Whether any gain so far had a magnitude other than one.
    bool faded() const { return d_faded; }
    /// How the gains first contradicted the law; empty while they fit.
    const std::string& misfit() const { return d_misfit; }
    /// By how much fades that frames share multiply the variance of a mean over frames, at most.
    double frames_per_fade() const;

private:
    static constexpr size_t bins = 15;
    static constexpr std::array<size_t, 14> lags = {1,  2,  3,  4,   5,   6,   8,
                                                    16, 32, 64, 128, 256, 512, 1024};
    // The places in a row of sums.
    static constexpr size_t count_at = 0;
    static constexpr size_t power_at = 1;
    static constexpr size_t bins_at = 2;
    static constexpr size_t lags_at = bins_at + bins;
    using windows = frame_windows<lags_at + lags.size()>;

    void add_fade(double power, windows::values& sums);
    void test(const windows::values& sums);
    void reject(const char* reason);

    fading d_law;
    bool d_any_linear;
    int d_block_length;
    bool d_steady;
    double d_variance = 0; ///< of |h|^2
    std::array<double, bins - 1> d_edges{};
    std::array<double, bins> d_probability{};
    std::array<float, bins> d_score{}; ///< a bin's rank, at mean 0 and variance 1

    windows d_windows;
    std::array<float, 2 * lags.back()> d_scores{}; ///< of the latest fades, in a ring
    uint64_t d_fades = 0;
    uint64_t d_symbols = 0;
    uint64_t d_run = 0;    ///< symbols in the present fade
    uint64_t d_period = 0; ///< divides every place at which the gain has changed
    double d_path = 0;     ///< how far the gain has moved
    std::complex<float> d_last;
    bool d_saw_start = false; ///< of the present fade
    bool d_faded = false;
    std::string d_misfit;
};

} // namespace gr::wiretap
