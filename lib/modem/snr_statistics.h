// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

namespace gr::wiretap
{

/// Sums up the frames' SNR estimates by quantiles, so that a damaged frame does not sway them.
class snr_statistics
{
public:
    void add(double snr_db)
    {
        ++d_bins[bin_of(snr_db)];
        ++d_count;
        d_strongest = std::fmax(d_strongest, snr_db);
        d_weakest = std::fmin(d_weakest, snr_db);
    }

    uint64_t count() const { return d_count; }
    double median() const { return quantile(0.5); }

    /// About the 97.5th percentile of the SNR, but never far from the strongest frame's.
    /// Estimates scatter by their own error, of which this is the variance, and by whatever the SNR
    /// really does.
    double upper_end(double estimate_variance) const
    {
        const double deviation =
            d_count < 200 ? (quantile(0.9) - median()) / 1.28 : (quantile(0.975) - median()) / 1.96;
        const double scatter = std::fmax(deviation * deviation, estimate_variance);
        const double error_of_median = M_PI / 2 * scatter / double(d_count);
        const double upper =
            median() + 2 * std::sqrt(scatter - estimate_variance + error_of_median);
        const double error = std::sqrt(estimate_variance);
        return std::clamp(upper, d_strongest - 4 * error, d_strongest + 3 * error);
    }

    /// The weakest frame's SNR, with room for the error of so low an estimate.
    double lower_end(double estimate_variance) const
    {
        return std::fmin(median(), d_weakest + 2 * std::sqrt(estimate_variance));
    }

private:
    static constexpr double lowest_db = -30;
    static constexpr double step_db = 0.02;
    static constexpr int bins = 5000;

    static int bin_of(double snr_db)
    {
        return int(std::clamp((snr_db - lowest_db) / step_db, 0.0, bins - 1.0));
    }

    double quantile(double share) const
    {
        double below = 0;
        for (int bin = d_count > 0 ? bin_of(d_weakest) : bins; bin < bins; ++bin) {
            below += double(d_bins[bin]);
            if (below > share * double(d_count))
                return lowest_db + (bin + 0.5) * step_db;
        }
        return NAN;
    }

    std::array<uint64_t, bins> d_bins{};
    uint64_t d_count = 0;
    double d_strongest = NAN;
    double d_weakest = NAN;
};

/// The same for the last `frames` to 2 `frames` frames.
class recent_snr_statistics
{
public:
    explicit recent_snr_statistics(uint64_t frames) : d_frames(frames) {}

    void add(double snr_db)
    {
        if (d_younger.count() == d_frames)
            d_older = std::exchange(d_younger, {});
        d_older.add(snr_db);
        d_younger.add(snr_db);
    }

    const snr_statistics& latest() const { return d_older; }

private:
    uint64_t d_frames;
    snr_statistics d_older;
    snr_statistics d_younger;
};

} // namespace gr::wiretap
