// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "layout.h"

#include <complex>

namespace gr::wiretap
{

/// One frame of samples after the matched filter: what the decoder and the leakage meter start
/// from.
class received_frame
{
public:
    using sample = std::complex<float>;

    explicit received_frame(layout::sptr code);

    /// `gain` may be null, for a gain of one.
    void load(const sample* y, const sample* gain);

    bool finite() const { return d_finite; }
    /// True if the frame has next to no power, or a run of exact zeros where there should be
    /// signal.
    bool silent() const { return d_silent; }

    observation at(double snr_db) const;
    /// The scale that brings its LLRs into the range of 16 bits.
    float units_per_nat(double snr_db) const;

    /// The SNR under which the samples are likeliest, for independent symbols drawn from the prior.
    double estimate_snr_db();

private:
    double log_likelihood(double snr_db, double energy);

    layout::sptr d_code;
    aligned_vector<float> d_correlation;
    aligned_vector<float> d_gain;
    aligned_vector<float> d_table;
    aligned_vector<float> d_evidence;
    const float* d_upcoming = nullptr;
    double d_mean_gain = 1;
    bool d_flat = false; ///< d_gain already holds ones
    bool d_finite = true;
    bool d_silent = false;
};

} // namespace gr::wiretap
