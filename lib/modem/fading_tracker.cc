// SPDX-License-Identifier: GPL-3.0-or-later
#include "fading_tracker.h"

namespace gr::wiretap
{
namespace
{

/// The symbols on each side that count for a gain, with a pilot in every `usual_spacing`.
constexpr int memories[] = {512, 256, 160, 100, 64, 40, 25, 16, 10};
constexpr double usual_spacing = 17;
constexpr double unknown = 1e6; // a variance, against the noise's

} // namespace

const fading_tracker::filter& fading_tracker::filter_for(const std::vector<int>& positions,
                                                         size_t count, int memory)
{
    filter& found = d_filters[{memory, count}];
    if (!found.steps.empty())
        return found;
    const double walk = usual_spacing / std::pow(memory, 4);
    double value = unknown; // these three are the covariance
    double both = 0;
    double slope = unknown / (sync_symbols * sync_symbols);
    for (size_t i = 0; i < count; ++i) {
        const double d = i + 1 < count ? positions[i + 1] - positions[i] : 0;
        const double trust = 1 / (value + 1);
        found.steps.push_back({d, trust, (value + d * both) * trust, both * trust});
        slope -= both * both * trust;
        both *= trust;
        value = value * trust + d * (2 * both + d * slope) + walk * d * d * d / 3;
        both += d * slope + walk * d * d / 2;
        slope += walk * d;
    }
    // Backwards, for how much of each measurement stays in its own residual.
    value = both = slope = 0;
    for (size_t i = count; i-- > 0;) {
        const auto [d, trust, a, b] = found.steps[i];
        found.degrees_of_freedom += 1 - trust - (a * a * value + 2 * a * b * both + b * b * slope);
        const double first = (1 - a) * value - b * both;
        const double second = (1 - a) * both - b * slope;
        slope += d * (2 * both + d * value);
        both = d * first + second;
        value = trust + (1 - a) * first - b * second;
    }
    return found;
}

/// Leaves the gains in d_tried, and returns the energy that they leave.
double fading_tracker::smooth(const std::vector<sample>& measured, const filter& with)
{
    const size_t count = measured.size();
    d_surprises.resize(count);
    d_tried.resize(count);
    std::complex<double> value = measured[0];
    std::complex<double> slope;
    for (size_t i = 0; i < count; ++i) {
        const step& at = with.steps[i];
        d_surprises[i] = std::complex<double>(measured[i]) - value;
        value += at.distance * slope + at.to_value * d_surprises[i];
        slope += at.to_slope * d_surprises[i];
    }
    double energy = 0;
    value = slope = 0;
    for (size_t i = count; i-- > 0;) {
        const step& at = with.steps[i];
        const auto residual = at.trust * d_surprises[i] - at.to_value * value - at.to_slope * slope;
        slope += at.distance * value;
        value += residual;
        d_tried[i] = measured[i] - sample(residual);
        energy += std::norm(residual);
    }
    return energy;
}

void fading_tracker::fit(const std::vector<sample>& measured, const std::vector<int>& positions)
{
    d_error = HUGE_VAL;
    d_gains.assign(measured.size(), 0);
    for (const int memory : memories) {
        const filter& with = filter_for(positions, measured.size(), memory);
        const double error =
            validation_error(smooth(measured, with), measured.size(), with.degrees_of_freedom);
        if (error < d_error) {
            d_error = error;
            d_degrees_of_freedom = with.degrees_of_freedom;
            d_gains.swap(d_tried);
        }
    }
}

} // namespace gr::wiretap
