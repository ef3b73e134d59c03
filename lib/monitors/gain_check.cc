// SPDX-License-Identifier: GPL-3.0-or-later
#include "gain_check.h"

#include <algorithm>
#include <numeric>

namespace gr::wiretap
{
namespace
{

constexpr double power_tolerance = 2e-3; // 0.01 dB
constexpr int first_edge = 64;           // the node that 98 % of the fades exceed

double quantile(const fading& law, int node)
{
    return law.powers.empty() ? fading::rayleigh_power(node) : law.powers.at(node);
}

} // namespace

gain_check::gain_check(fading law, bool any_linear, int block_length)
    : d_law(std::move(law)),
      d_any_linear(any_linear),
      d_block_length(block_length),
      d_steady(!d_law.fades || d_law.line_of_sight > 1 - 1e-8)
{
    double mean = 0;
    for (int k = 0; k < fading::nodes; ++k) {
        const double node = fading::rayleigh_power(k);
        const double weight = fading::log_step * node * std::exp(-node);
        mean += weight * quantile(d_law, k);
        d_variance += weight * std::pow(quantile(d_law, k) - 1, 2);
    }
    // The test of the mean needs a mean of 1 and a light tail, which a combiner's SINR lacks.
    const int top = fading::nodes - 1;
    if (std::abs(mean - 1) > 0.01 || quantile(d_law, top) > 4 * fading::rayleigh_power(top))
        d_variance = INFINITY;
    double above = 1;
    double scatter = 0;
    for (size_t bin = 0; bin < bins; ++bin) {
        double next = 0;
        if (bin < d_edges.size()) {
            const int node = first_edge + 2 * int(bin);
            d_edges[bin] = quantile(d_law, node);
            next = std::exp(-fading::rayleigh_power(node));
        }
        d_probability[bin] = above - next;
        d_score[bin] = float(1 - above - next);
        scatter += d_probability[bin] * d_score[bin] * d_score[bin];
        above = next;
    }
    for (float& score : d_score)
        score /= float(std::sqrt(scatter));
}

void gain_check::reject(const char* reason)
{
    if (d_misfit.empty())
        d_misfit = reason;
}

void gain_check::add(const std::complex<float>* gain)
{
    if (gain == nullptr) {
        if (!d_steady)
            reject("h is not connected");
        return;
    }
    const auto coherence = uint64_t(d_law.coherence);
    const auto frame = uint64_t(d_block_length);
    windows::values sums{};
    double energy = 0;
    for (int j = 0; j < d_block_length; ++j, ++d_symbols, ++d_run) {
        const double power = std::norm(gain[j]);
        if (!std::isfinite(power))
            continue;
        energy += power;
        d_faded = d_faded || std::abs(power - 1) > power_tolerance;
        if (d_symbols > 0 && gain[j] == d_last) {
            if (!d_steady && d_run >= coherence)
                reject("the fades last longer than its coherence");
            continue;
        }
        if (!d_steady && d_saw_start && j > 0 && d_run < coherence)
            reject("the gain changes within its coherence");
        if (d_symbols > 0) {
            d_period = d_period == 1 ? 1 : std::gcd(d_period, d_symbols);
            d_path += std::sqrt(std::norm(gain[j] - d_last));
        }
        // Where fades and frames stay in step, the bound assumes that they start together.
        d_saw_start = d_symbols > 0 || frame % coherence == 0 || coherence % frame == 0;
        d_last = gain[j];
        d_run = 0;
        if (!d_steady && d_misfit.empty())
            add_fade(power, sums);
    }
    if (d_any_linear) {
        if (energy > (1 + power_tolerance) * d_block_length)
            reject("a frame's mean power gain is above 1");
    } else if (d_steady) {
        if (d_faded)
            reject("they fade, or their magnitude is not 1");
    } else if (d_misfit.empty()) {
        d_windows.add(sums);
        for (const auto& window : d_windows.sums())
            test(window);
    }
}

void gain_check::add_fade(double power, windows::values& sums)
{
    const auto bin = size_t(
        std::count_if(d_edges.begin(), d_edges.end(), [&](double edge) { return power > edge; }));
    sums[count_at] += 1;
    sums[power_at] += power;
    sums[bins_at + bin] += 1;
    for (size_t k = 0; k < lags.size(); ++k)
        sums[lags_at + k] += d_score[bin] * d_scores[(d_fades - lags[k]) % d_scores.size()];
    d_scores[d_fades++ % d_scores.size()] = d_score[bin];
}

void gain_check::test(const windows::values& sums)
{
    const double count = sums[count_at];
    if (count == 0)
        return;
    // Bernstein's inequality: a product of two scores is below 3.3.
    for (size_t k = 0; k < lags.size(); ++k) {
        const double sum = std::abs(sums[lags_at + k]);
        if (sum * sum / (2 * (count + 1.1 * sum)) > beyond_chance)
            reject("the fades are correlated");
    }
    const double ratio = sums[power_at] / count / (1 + power_tolerance);
    if (ratio > 1 && std::isfinite(d_variance) &&
        gamma_surprisal(count / d_variance, ratio) > beyond_chance)
        reject("their mean power is above 1");
    double divergence = 0;
    for (size_t bin = 0; bin < bins; ++bin)
        if (const double seen = sums[bins_at + bin]; seen > 0)
            divergence += seen * std::log(seen / (count * d_probability[bin]));
    // The bins' degrees of freedom raise the limit, and so does a law's own rounding.
    if (divergence > beyond_chance + 1.5 * bins + 1e-5 * count)
        reject("their power has another distribution");
}

double gain_check::frames_per_fade() const
{
    const auto frame = uint64_t(d_block_length);
    if (!d_faded)
        return 1;
    const uint64_t period = d_misfit.empty() && !d_steady ? d_law.coherence : d_period;
    if (period == 0) // one gain so far
        return double(d_symbols) / double(frame);
    if (period == 1 && !d_misfit.empty()) {
        // Independent Rayleigh gains lie 1.25 apart. Smooth fades stay correlated for twice that.
        const double length = 2 * 1.25 * double(d_symbols) / d_path;
        return 1 + length / double(frame);
    }
    if (frame % period == 0)
        return 1;
    return double(period) / double(frame) + (period % frame == 0 ? 0 : 1);
}

} // namespace gr::wiretap
