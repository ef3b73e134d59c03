// SPDX-License-Identifier: GPL-3.0-or-later
#include "gain_tracker.h"

#include "float_lanes.h"
#include "vector_math.h"

#include <algorithm>
#include <numeric>

namespace gr::wiretap
{
namespace
{

/// Radians squared per symbol, for linewidths from 1e-6 to 1e-3 of the symbol rate.
constexpr double phase_walks[] = {2e-6 * M_PI, 2e-5 * M_PI, 2e-4 * M_PI, 2e-3 * M_PI};
constexpr double magnitude_walk_share = 0.01;
/// In units of the noise's variance: what a faster walk must gain to be believed.
constexpr double evidence = 3;

/// Deviations by which neighbouring errors must correlate, before a moving gain is even tried.
constexpr double shared_error = 3;
/// In units of the noise's variance: what a moving gain must explain to be believed.
constexpr double evidence_of_motion = 10;

constexpr size_t most_weights = 32;

float size_of(sample value) { return std::sqrt(std::norm(value)) + 1e-30F; }

/// For each value, the weighted sum of all the others.
template <class Value, class Weights>
void leave_one_out(const std::vector<Value>& values, const Weights& weights,
                   std::vector<Value>& sums)
{
    const size_t last = values.size() - 1;
    sums.resize(values.size());
    std::fill(sums.begin(), sums.end(), 0);
    Value before = 0;
    Value after = 0;
    for (size_t i = 1; i <= last; ++i) { // both ways at once, since each waits for its last step
        sums[i] += before = (before + values[i - 1]) * weights.forward[i];
        sums[last - i] += after = (after + values[last - i + 1]) * weights.backward[last - i];
    }
}

/// After lost samples, data stand where the last pilots should. That is no fade, which leaves the
/// errors as they were under the sync word.
bool ends_in_data(const std::vector<sample>& measured, const std::vector<sample>& gains)
{
    constexpr size_t tail = 8;
    const auto mean_error = [&](size_t first, size_t count) {
        float sum = 0;
        for (size_t i = first; i < first + count; ++i)
            sum += std::norm(measured[i] - gains[i]);
        return sum / float(count);
    };
    const float last = mean_error(measured.size() - tail, tail);
    const float power = energy_of(measured.data(), measured.size()) / float(measured.size());
    return last > 4 * mean_error(0, sync_symbols) && last > 0.2F * power;
}

} // namespace

const gain_tracker::weights& gain_tracker::weights_for(const std::vector<int>& positions,
                                                       size_t count, double walk)
{
    const int step = int(std::lround(2 * std::log2(std::fmin(std::fmax(walk, 1e-15), 1e6))));
    weights& found = d_weights[{step, count}];
    if (!found.own.empty())
        return found;
    found.forward = found.backward = std::vector<float>(count);
    std::vector<float> totals(count, 1);
    for (const ptrdiff_t way : {1, -1}) {
        float held = 0;
        for (ptrdiff_t i = way > 0 ? 1 : ptrdiff_t(count) - 2; i >= 0 && i < ptrdiff_t(count);
             i += way) {
            const auto spread =
                float(std::exp2(step / 2.0) * std::abs(positions[i] - positions[i - way]));
            const float kept = (way > 0 ? found.forward : found.backward)[i] =
                1 / (1 + (held + 1) * spread);
            totals[i] += held = (held + 1) * kept;
        }
    }
    for (const float total : totals) {
        found.own.push_back(1 / total);
        found.degrees_of_freedom += 0.5 / total;
    }
    return found;
}

void gain_tracker::fit(const std::vector<sample>& measured, const std::vector<int>& positions,
                       double noise)
{
    fit_still(measured, positions, noise);
    const size_t count = measured.size();
    float energy = 0;
    float shared = 0;
    sample last = 0;
    for (size_t i = 0; i < count; ++i) {
        const sample error = measured[i] - d_gains[i];
        energy += std::norm(error);
        shared += error.real() * last.real() + error.imag() * last.imag();
        last = error;
    }
    // The sync word alone is too short to show a change.
    d_moves = count > sync_symbols &&
              (d_moves || shared * std::sqrt(2 * double(count)) > shared_error * energy);
    if (!d_moves)
        return;
    d_fading.fit(measured, positions);
    d_moves = d_fading.error() * (1 + evidence_of_motion / double(count)) <
              validation_error(energy, count, d_degrees_of_freedom);
    d_moves = d_moves && !ends_in_data(measured, d_fading.gains());
    if (d_moves) {
        d_gains = d_fading.gains();
        d_degrees_of_freedom = d_fading.degrees_of_freedom();
    }
}

void gain_tracker::look_ahead(std::vector<sample> measured, std::vector<int> positions,
                              const std::vector<sample>& products)
{
    const size_t count = measured.size();
    const float steps =
        float(products.size() + 1) / float(2 * (positions[count - 1] - positions[count - 2]));
    const sample expected = d_gains[count - 1] + steps * (d_gains[count - 1] - d_gains[count - 2]);
    if (!(std::norm(mean_of(products.data(), int(products.size())) - expected) <
          3 * d_fading.error()))
        return;
    for (const sample& product : products) {
        measured.push_back(product);
        positions.push_back(positions.back() + 1);
    }
    d_fading.fit(measured, positions);
    std::copy_n(d_fading.gains().begin(), count, d_gains.begin());
}

WITH_AVX2 void gain_tracker::fit_still(const std::vector<sample>& measured,
                                       const std::vector<int>& positions, double noise)
{
    const size_t count = measured.size();
    if (d_weights.size() > most_weights)
        d_weights.clear();
    double walk = 0;
    double best_agreement = -HUGE_VAL;
    d_magnitudes.resize(count);
    for (const double candidate : phase_walks) {
        leave_one_out(measured, weights_for(positions, count, 2 * candidate / noise), d_sums);
        for (size_t i = 0; i < count; ++i)
            d_magnitudes[i] = std::real(measured[i] * std::conj(d_sums[i])) / size_of(d_sums[i]);
        const double agreement = std::reduce(d_magnitudes.begin(), d_magnitudes.end(), 0.0);
        if (2 * agreement < best_agreement * (2 + evidence * noise / double(count)))
            break;
        walk = 2 * candidate / noise;
        best_agreement = agreement;
        d_best_sums.swap(d_sums);
    }

    d_gains.resize(count);
    for (size_t i = 0; i < count; ++i) {
        const sample sum = d_best_sums[i] + measured[i];
        d_gains[i] = sum / size_of(sum);
        d_magnitudes[i] = std::real(measured[i] * std::conj(d_gains[i]));
    }
    const weights& slow = weights_for(positions, count, walk * magnitude_walk_share);
    leave_one_out(d_magnitudes, slow, d_magnitude_sums);
    for (size_t i = 0; i < count; ++i)
        d_gains[i] *= (d_magnitude_sums[i] + d_magnitudes[i]) * slow.own[i];
    d_degrees_of_freedom =
        slow.degrees_of_freedom + weights_for(positions, count, walk).degrees_of_freedom;
}

} // namespace gr::wiretap
