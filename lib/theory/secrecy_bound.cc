// SPDX-License-Identifier: GPL-3.0-or-later
#include "secrecy_bound.h"

#include "coding/checks.h"

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <complex>

namespace gr::wiretap
{
namespace
{

using complex = std::complex<double>;

template <class Function>
std::pair<double, double> minimum(Function function, double low, double high)
{
    return boost::math::tools::brent_find_minima(function, low, high, 24);
}

/// The information density i of a frame, in nats. It has one law for all frames of one energy.
struct information_density {
    double amplitudes;
    double snr;

    double mean() const { return amplitudes / 2 * std::log1p(snr); }

    /// log E[exp(s (i - t))]
    template <class Number>
    Number cumulant(Number s, double t) const
    {
        const Number spread = s * snr / (1 + snr);
        return s * (mean() - t) +
               amplitudes / 2 * ((1.0 + s) * spread / (1.0 + spread) - std::log(1.0 + spread));
    }

    /// An upper bound on log E[f(i - t)], where f has the Laplace transform `transform` for real
    /// parts from `low` to `high`, and f(u) <= exp(s u) for those above 0.
    ///
    /// The mean is an integral up a line through the saddle point. For f >= 0 the trapezoid rule
    /// only adds to it (Poisson's formula), and what the sum leaves out is added as a bound.
    template <class Transform>
    double log_mean(Transform transform, double t, double low, double high) const
    {
        const auto height = [&](double s) { return cumulant(s, t) + std::log(transform(s)); };
        const double chernoff = minimum([&](double s) { return cumulant(s, t); }, 0, high).second;
        const double s = minimum(height, low, high).first;
        const double nudge = 1e-2 * std::min({s - low, high - s, 1.0});
        const double curvature = height(s - nudge) - 2 * height(s) + height(s + nudge);
        if (!(curvature > 0))
            return chernoff;
        const double step = 2 * M_PI / 40 * nudge / std::sqrt(curvature);

        const double peak = cumulant(s, t);
        double sum = transform(s) / 2 * step;
        double rest = INFINITY;
        for (int k = 1; k <= 4000 && rest > 1e-7 * sum; ++k) {
            const complex z(s, k * step);
            const complex term = std::exp(cumulant(z, t) - peak);
            sum += (term * transform(z)).real() * step;
            rest = 2 * std::abs(term) / z.imag(); // |term| falls, and |transform| <= 2 / imag^2
        }
        return std::fmin(chernoff, peak + std::log((sum + rest) / M_PI));
    }
};

} // namespace

double secrecy_bits(int length, double random_bits, double snr_db, double energy_cap)
{
    // A better Eve can imitate a worse one, so the bound at -60 dB holds below it too.
    const double snr = 1 / noise_variance(std::max(checked_snr(snr_db), -60.0), false);
    const information_density density{length + 1.0, snr * energy_cap * length / (length + 1)};
    const double random_nats = random_bits * M_LN2;
    const auto log_delta = [&](double t) {
        // The means of max(1 - exp(t - i), 0) and of exp(-|i - t|).
        const double excess =
            density.log_mean([](auto s) { return 1.0 / (s * (1.0 + s)); }, t, 0, 50);
        const double overlap =
            density.log_mean([](auto s) { return 2.0 / (1.0 - s * s); }, t, -0.9, 1);
        const double collision = (t - random_nats + overlap) / 2 - M_LN2;
        return std::max(excess, collision) + std::log1p(std::exp(-std::abs(excess - collision)));
    };
    // Any t gives a bound. The best one is near where the two terms cross.
    double low = std::min(density.mean(), random_nats) - 4;
    double high = random_nats + 4;
    double best_value = 0;
    for (int round = 0; round < 8; ++round) {
        constexpr int steps = 8;
        const double step = (high - low) / steps;
        double best = low;
        best_value = INFINITY;
        for (int k = 0; k <= steps; ++k) {
            const double value = log_delta(low + k * step);
            if (value < best_value) {
                best_value = value;
                best = low + k * step;
            }
        }
        low = best - step;
        high = best + step;
    }
    return std::max(0.0, -best_value / M_LN2);
}

} // namespace gr::wiretap
