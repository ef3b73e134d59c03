// SPDX-License-Identifier: GPL-3.0-or-later
#include "echo_estimator.h"

#include "vector_math.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::wiretap
{

namespace
{

constexpr float most_frames = 15;
/// A tap's squared size over its variance is exponential for noise: once in 200 frames, one exceeds
/// this.
constexpr double plain_echo = 9;
/// With many taps, a whole step would overshoot: the neighbours are not quite orthogonal.
constexpr float damping = 0.7F;

} // namespace

void echo_estimator::begin_frame(bool follows_the_last)
{
    d_frames = std::min(d_frames, follows_the_last ? most_frames : 1);
}

void echo_estimator::end_frame()
{
    d_earlier = d_mean;
    d_frames += 1;
}

/// If nothing changed, the 40 differences are exponential with a mean of one.
void echo_estimator::forget_if_changed(const taps& measured, double variance)
{
    double sum = 0;
    double largest = 0;
    for (int j = 0; j < span; ++j) {
        const double difference =
            std::norm(measured[j] - d_earlier[j]) * d_frames / (variance * (d_frames + 1));
        sum += difference;
        largest = std::max(largest, difference);
    }
    if (!(sum < 40 + 4 * std::sqrt(40.0) && largest < plain_echo + 3))
        d_frames = 0;
}

/// The posterior mean, if a tap is either zero or Gaussian. Once one echo is plain, more are
/// likely, and most of all beside it, since a delay between two symbols spreads over several taps.
void echo_estimator::shrink(double variance, float step)
{
    std::array<double, span> evidence{};
    int plain = 0;
    double power = 0;
    for (int j = 0; j < span; ++j) {
        evidence[j] = std::norm(d_mean[j]) / variance;
        plain += int(evidence[j] > plain_echo);
        power += evidence[j] > plain_echo ? std::norm(d_mean[j]) : 0;
    }
    d_used = 0;
    d_any = power > d_negligible;
    if (!d_any) {
        d_taps = {};
        return;
    }
    for (int j = 0; j < span; ++j) {
        const double beside =
            std::max(j > 0 ? evidence[j - 1] : 0, j + 1 < span ? evidence[j + 1] : 0);
        const double log_odds_against = beside > plain_echo || std::abs(j - reach) == 1
                                            ? 1.5
                                            : 1.5 + std::log(double(span) / plain);
        const double present = 1 / (1 + std::exp(log_odds_against - evidence[j]));
        const double share = present * std::max(1 - 1 / std::max(evidence[j], 1e-9), 0.0);
        d_taps[j] += step * (float(share) * d_mean[j] - d_taps[j]);
        d_used += share;
    }
}

void echo_estimator::fit(const sample* x, const std::vector<int>& positions, double power,
                         std::vector<sample>& errors)
{
    const auto count = double(errors.size());
    const auto subtract_echoes = [&] {
        d_rest = errors;
        for (size_t i = 0; i < errors.size() && d_any; ++i) {
            sample echo;
            volk_32fc_x2_dot_prod_32fc_u(&echo, x + positions[i] - reach, d_taps.data(), span);
            d_rest[i] -= echo;
        }
    };
    subtract_echoes();
    for (int round = 0; round < (d_frames < 2 ? 4 : 1); ++round) {
        taps measured;
        correlate_at(d_rest, x - reach, positions.data(), span, measured.data());
        const double energy = energy_of(d_rest.data(), d_rest.size());
        const double noise = energy / power / std::max(count - degrees_of_freedom(), count / 2);
        const double variance = std::max(noise / count, 1e-12);
        for (int j = 0; j < span; ++j)
            measured[j] = d_taps[j] + std::conj(measured[j]) / float(count * power * (1 + noise));
        measured[reach] = 0;
        if (!std::isfinite(variance + std::norm(mean_of(measured.data(), span)))) {
            *this = echo_estimator(d_negligible);
            return;
        }

        forget_if_changed(measured, variance);
        for (int j = 0; j < span; ++j)
            d_mean[j] = (d_frames * d_earlier[j] + measured[j]) / (d_frames + 1);
        const bool had_any = d_any;
        shrink(variance / (d_frames + 1), had_any && d_frames < 2 ? damping : 1);
        if (!d_any && !had_any)
            return;
        subtract_echoes();
    }
    errors.swap(d_rest);
}

} // namespace gr::wiretap
