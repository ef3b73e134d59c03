// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fading_tracker.h"

#include <map>

namespace gr::wiretap
{

/// Smooths a noisy complex gain that was measured at the known symbols.
///
/// The phase is taken to be a random walk, for which the best estimate weighs a forward and a
/// backward filter. How fast it walks is chosen by how well each measurement is predicted from the
/// others. The magnitude is smoothed in the same way, far more slowly. With a step variance q
/// between measurements of variance r, the smoothed phase has a variance of about sqrt(q r) / 2.
/// If that leaves errors that neighbours share, the channel moves, and a `fading_tracker` takes
/// over.
class gain_tracker
{
public:
    /// `noise` is a first guess at the variance of a measurement, over the squared gain. Every
    /// call must have the same `positions`.
    void fit(const std::vector<sample>& measured, const std::vector<int>& positions, double noise);

    /// Fits a moving gain again with the start of the next frame's sync word, whose `products`
    /// follow the last fit's at once. Nothing changes if they do not continue it, as after a
    /// burst's end.
    void look_ahead(std::vector<sample> measured, std::vector<int> positions,
                    const std::vector<sample>& products);

    bool moves() const { return d_moves; }
    const std::vector<sample>& gains() const { return d_gains; }
    /// Complex degrees of freedom that the fit took from the noise.
    double degrees_of_freedom() const { return d_degrees_of_freedom; }

private:
    /// The two Kalman filters for one speed of the walk. They depend on no measurement.
    struct weights {
        std::vector<float> forward; ///< the share of what is known that each step keeps
        std::vector<float> backward;
        std::vector<float> own; ///< the share of a measurement in its own smoothed value
        double degrees_of_freedom = 0;
    };

    /// `walk` is a step's variance over a measurement's. Speeds within a fifth share their weights.
    const weights& weights_for(const std::vector<int>& positions, size_t count, double walk);

    void fit_still(const std::vector<sample>& measured, const std::vector<int>& positions,
                   double noise);

    fading_tracker d_fading;
    bool d_moves = false;
    std::map<std::pair<int, size_t>, weights> d_weights;
    std::vector<sample> d_sums;
    std::vector<sample> d_best_sums;
    std::vector<float> d_magnitudes;
    std::vector<float> d_magnitude_sums;
    std::vector<sample> d_gains;
    double d_degrees_of_freedom = 0;
};

} // namespace gr::wiretap
