// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "burst_format.h"

#include <array>
#include <map>

namespace gr::wiretap
{

/// Smooths a complex gain that may move anywhere, also through zero.
///
/// The gain's slope is taken to be a random walk, so the best estimate is a cubic spline, which a
/// Kalman filter and a pass backwards compute. Its bandwidth is the one that cross-validation likes
/// best. Its error has about the variance of the noise, times the degrees of freedom, over the
/// count.
class fading_tracker
{
public:
    /// The `positions` of any two calls must begin alike.
    void fit(const std::vector<sample>& measured, const std::vector<int>& positions);

    const std::vector<sample>& gains() const { return d_gains; }
    double degrees_of_freedom() const { return d_degrees_of_freedom; }
    /// The error with which it would predict a new measurement. See `validation_error`.
    double error() const { return d_error; }

private:
    /// The filter at one measurement, which depends on none of them.
    struct step {
        double distance; ///< to the next measurement
        double trust;    ///< one over the variance of the prediction's error
        double to_value;
        double to_slope;
    };
    struct filter {
        std::vector<step> steps;
        double degrees_of_freedom = 0;
    };

    const filter& filter_for(const std::vector<int>& positions, size_t count, int memory);
    double smooth(const std::vector<sample>& measured, const filter& with);

    std::map<std::pair<int, size_t>, filter> d_filters;
    std::vector<std::complex<double>> d_surprises;
    std::vector<sample> d_tried;
    std::vector<sample> d_gains;
    double d_degrees_of_freedom = 0;
    double d_error = 0;
};

/// Generalised cross-validation, for a fit that left this energy in `count` measurements.
inline double validation_error(double energy, size_t count, double degrees_of_freedom)
{
    const double left = std::max(double(count) - degrees_of_freedom, 1.0);
    return energy * double(count) / (left * left);
}

} // namespace gr::wiretap
