// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::wiretap
{

/// Finds where a change of SNR shows in a stream, behind buffers of any depth. Each former SNR has
/// a CUSUM of its log-likelihood ratio against the present one; the change lies at the last peak.
class snr_change
{
public:
    /// `dimensions` counts the real noise values of a frame.
    explicit snr_change(int dimensions) : d_dimensions(dimensions) {}

    /// Frames at this SNR may still be on their way.
    void expect(double former_db)
    {
        const auto same = [&](const former& one) {
            return std::abs(one.snr_db - former_db) < 0.005;
        };
        if (std::isfinite(former_db) && std::none_of(d_former.begin(), d_former.end(), same))
            d_former.push_back({former_db, -at_once, false});
        if (d_former.size() > most_kept)
            d_former.erase(d_former.begin() + 1); // the first has filled the buffers
        for (former& one : d_former)
            one = {one.snr_db, -at_once, false};
        d_since_peak = 0;
    }

    /// Takes the next frame's noise power. True if it, and so all before it, precede the change.
    bool precedes(double noise_power, double present_db)
    {
        const double present = std::pow(10, present_db / 10);
        former* best = nullptr;
        for (former& one : d_former) {
            const double snr = std::pow(10, one.snr_db / 10);
            const double ratio = std::log(snr / present) + noise_power * (present - snr);
            one.score = std::max(one.score + d_dimensions * ratio / 2, -later);
            one.is_likely = one.is_likely && one.score > -at_once;
            if (one.score > (best != nullptr ? best->score : 0))
                best = &one;
        }
        if (best == nullptr) {
            if (!d_former.empty() && ++d_since_peak == forget_after)
                d_former.clear();
            return false;
        }
        for (former& one : d_former)
            one = {one.snr_db, &one == best ? 0 : std::min(one.score, -at_once), &one == best};
        d_since_peak = 0;
        return true;
    }

    /// Whether the latest frames may well be at a former SNR above the present one.
    bool may_be_above(double present_db) const
    {
        return std::any_of(d_former.begin(), d_former.end(), [&](const former& one) {
            return one.is_likely && one.snr_db > present_db;
        });
    }

private:
    struct former {
        double snr_db;
        double score;
        bool is_likely; ///< it made the last peak, and has not been refuted since
    };

    // The evidence, in nats, for old frames: little where they are expected, and much elsewhere.
    static constexpr double at_once = 4;
    static constexpr double later = 18;
    static constexpr size_t most_kept = 512;
    static constexpr int forget_after = 1 << 16;

    int d_dimensions;
    std::vector<former> d_former;
    int d_since_peak = 0;
};

} // namespace gr::wiretap
