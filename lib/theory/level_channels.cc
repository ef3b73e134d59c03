// SPDX-License-Identifier: GPL-3.0-or-later
#include "level_channels.h"

#include "coding/checks.h"
#include "coding/layout.h"

#include <algorithm>
#include <array>

namespace gr::wiretap
{
namespace
{

using label_weights = std::array<double, 1 << max_levels>;

/// Adds one output, from its joint probability with each label, which it overwrites.
void add_output(label_weights& joint, std::vector<llr_bins>& levels)
{
    for (int level = int(levels.size()) - 1; level >= 0; --level) {
        for (int prefix = 0, cosets = 1 << level; prefix < cosets; ++prefix) {
            levels[level].add(joint[prefix], joint[prefix + cosets]);
            joint[prefix] += joint[prefix + cosets];
        }
    }
}

std::vector<binary_channel> take_all(std::vector<llr_bins>& bins)
{
    std::vector<binary_channel> channels;
    channels.reserve(bins.size());
    for (llr_bins& level : bins)
        channels.push_back(level.take());
    return channels;
}

/// Adds the outputs of an unfaded channel by the midpoint rule. Negative outputs mirror these.
void add_outputs(const std::vector<double>& prior, double amplitude, double weight, double spacing,
                 std::vector<llr_bins>& levels)
{
    constexpr double reach = 12; // standard deviations; no error is possible beyond
    amplitude = std::min(amplitude, reach);
    const int points = int(prior.size());
    const int outputs = int((amplitude * (points - 1) + reach) / spacing);
    label_weights joint{};
    for (int k = 0; k < outputs; ++k) {
        for (int label = 0; label < points; ++label) {
            const double noise = (k + 0.5) * spacing - amplitude * (2 * label - (points - 1));
            joint[label] = std::abs(noise) < 2 * reach
                               ? weight * prior[label] * std::exp(-noise * noise / 2)
                               : 0;
        }
        add_output(joint, levels);
    }
}

} // namespace

std::vector<binary_channel> level_channels(const ask_channel& link, double step)
{
    in_range("levels", link.levels, 1, max_levels);
    require(link.amplitude >= 0 && link.nu >= 0, "the amplitude and nu must not be negative");
    const auto prior = maxwell_boltzmann(link.levels, link.nu);
    std::vector<llr_bins> bins(link.levels, llr_bins(step));
    if (link.law.fades) {
        for (int k = 0; k < fading::nodes; ++k) {
            const double node = fading::rayleigh_power(k);
            const double power = link.law.powers.empty() ? node : link.law.powers.at(k);
            add_outputs(prior, link.amplitude * std::sqrt(power), node * std::exp(-node), 0.11,
                        bins);
        }
    } else {
        add_outputs(prior, link.amplitude, 1, 0.01, bins);
    }
    return take_all(bins);
}

std::vector<binary_channel> level_channels(const double* posteriors, size_t outputs, int levels,
                                           double step)
{
    const size_t points = size_t(1) << in_range("levels", levels, 1, max_levels);
    std::vector<llr_bins> bins(levels, llr_bins(step));
    label_weights joint{};
    for (size_t k = 0; k < outputs; ++k) {
        std::copy_n(posteriors + k * points, points, joint.begin());
        add_output(joint, bins);
    }
    return take_all(bins);
}

} // namespace gr::wiretap
