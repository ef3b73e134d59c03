// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel.h"
#include "coding/received_frame.h"
#include "running_mean.h"

#include <random>

namespace gr::wiretap
{

/// Bounds I(M; Z) / K from real codewords and what Eve received. With h_i the surprisal of bit i
/// given the true earlier bits and z,
///   K - E[sum of h_i over A, R, D]  <=  I(M; Z)  <=  E[-log2 P(a)] - |R| - E[sum over A, F].
class leakage_meter
{
public:
    explicit leakage_meter(const layout::sptr& code);

    /// Returns false, and counts nothing, for a frame with NaN, Inf or silence in it.
    bool add(const uint8_t* labels, const std::complex<float>* z, const std::complex<float>* gain,
             double snr_db);
    /// The same from ln p(z | label), with a row for each amplitude.
    void add(const uint8_t* labels, const float* log_likelihoods);
    const layout& code() const { return *d_code; }
    void reset() { d_lower = d_upper = d_estimate = {}; }

    /// For slow fading, where a frame's bounds may lie far outside [0, 1]. They hold for each
    /// sequence of gains, in the mean over codewords and noise, and so do 0 and 1. A choice between
    /// the two must not depend on the frame's own noise, so a probe with the same gains makes it.
    void clip_by_gains(bool clip) { d_clip = clip; }

    /// Neither is clipped to [0, 1].
    const running_mean& lower() const { return d_lower; }
    const running_mean& upper() const { return d_upper; }
    /// The sum of 1 - h_i over A, over K: what density evolution computes for independent fades.
    const running_mean& estimate() const { return d_estimate; }

    /// The h_i of the last frame, level by level.
    const aligned_vector<float>& surprisal() const { return d_surprisal; }

private:
    struct figures {
        double lower;
        double upper;
        double estimate;
    };
    std::optional<figures> measure(const uint8_t* labels, const std::complex<float>* z,
                                   const std::complex<float>* gain, double snr_db);
    figures score(const uint8_t* labels);
    std::optional<figures> probe(const std::complex<float>* gain, double snr_db);

    layout::sptr d_code;
    received_frame d_received;
    aligned_vector<float> d_table;
    aligned_vector<float> d_scratch;
    aligned_vector<float> d_surprisal;
    std::vector<float> d_in_lower; ///< 1 for the positions that each sum takes
    std::vector<float> d_in_upper;
    std::vector<float> d_label_bits; ///< -log2 P(label)
    running_mean d_lower;
    running_mean d_upper;
    running_mean d_estimate;

    bool d_clip = false;
    std::mt19937 d_probe_random;
    std::discrete_distribution<int> d_prior;
    channel d_probe_channel;
    std::vector<uint8_t> d_probe_labels;
    std::vector<std::complex<float>> d_probe;
};

} // namespace gr::wiretap
