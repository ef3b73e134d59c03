// SPDX-License-Identifier: GPL-3.0-or-later
#include "tone_canceller.h"

#include "vector_math.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <utility>

namespace gr::wiretap
{

namespace
{

/// Noise exceeds its mean by ln(bins) + this about once in 3000 frames.
constexpr double margin = 8;
/// A tone that was in the last frame needs only this many times less power, since its bin is known.
constexpr float remembered = 3;
/// Over the signal's power. A long frame shows weaker lines, but those may be its own.
constexpr double weakest_strong = 0.008;
constexpr double band_edge = M_PI * (1 + roll_off); // radians per symbol
constexpr double flat_edge = M_PI * (1 - roll_off);

int bins_for(int samples)
{
    int bins = 256;
    while (bins < 1.5 * samples)
        bins *= 2;
    return bins;
}

} // namespace

tone_canceller::tone_canceller(int samples, int sps)
    : d_samples(samples), d_sps(sps), d_bins(bins_for(samples)), d_fft(d_bins), d_work(samples)
{
}

void tone_canceller::begin_frame(double dc_frequency)
{
    d_dc_frequency = dc_frequency;
    d_earlier = std::exchange(d_tones, {});
    d_strong = 0;
}

void tone_canceller::transform()
{
    d_fft.execute();
    d_power.resize(d_bins);
    volk_32fc_magnitude_squared_32f_u(d_power.data(), d_fft.output(), d_bins);
}

void tone_canceller::add(const tone& one, float sign, sample* samples)
{
    derotate(nullptr, 0, -one.frequency / d_sps, d_samples, d_work.data());
    add_scaled(sign * one.amplitude, d_work.data(), d_samples, samples);
}

tone_canceller::tone tone_canceller::subtract(double frequency, sample* samples)
{
    // The phase between the first and the last third gives what is left of the frequency, with a
    // variance only 9/8 of the least possible.
    const int third = d_samples / 3;
    for (int round = 0; round < 2; ++round) {
        derotate(samples, 0, frequency / d_sps, d_samples, d_work.data());
        const sample turn = mean_of(d_work.data() + d_samples - third, third) *
                            std::conj(mean_of(d_work.data(), third));
        frequency += std::isfinite(std::norm(turn))
                         ? double(std::arg(turn)) * d_sps / (d_samples - third)
                         : 0;
    }
    derotate(samples, 0, frequency / d_sps, d_samples, d_work.data());
    const tone found{frequency, mean_of(d_work.data(), d_samples)};
    add(found, -1, samples);
    return found;
}

void tone_canceller::cancel_strong(sample* samples)
{
    const double per_bin = 2 * M_PI * d_sps / d_bins;
    const auto power_at = [&](int bin) { return d_power[bin & (d_bins - 1)]; };
    const int flat = int(flat_edge / per_bin);
    const int edge = int(band_edge / per_bin);
    std::vector<float> level;
    while (d_tones.size() < most_tones) {
        std::fill(std::copy_n(samples, d_samples, d_fft.input()), d_fft.input() + d_bins, 0);
        transform();
        level.clear();
        for (int bin = -flat; bin <= flat; bin += std::max(flat / 100, 1))
            level.push_back(power_at(bin));
        const auto median = level.begin() + ptrdiff_t(level.size() / 2);
        std::nth_element(level.begin(), median, level.end(),
                         [](float a, float b) { return a < b; });
        for (const tone& one : d_earlier) {
            float& power =
                d_power[(std::lround(one.frequency / per_bin) % d_bins + d_bins) % d_bins];
            const bool taken = std::any_of(d_tones.begin(), d_tones.end(), [&](const tone& other) {
                return std::abs(other.frequency - one.frequency) < 2 * per_bin;
            });
            power *= taken ? 1 : remembered;
        }
        int peak = 0;
        float highest = power_at(peak);
        for (int bin = -edge; bin <= edge; ++bin) {
            if (power_at(bin) > highest) {
                peak = bin;
                highest = power_at(bin);
            }
        }
        if (!(highest >
              *median / M_LN2 *
                  std::max(std::log(2 * edge) + margin, weakest_strong * d_samples / d_sps)))
            break;
        d_tones.push_back(subtract(peak * per_bin, samples));
        // Neighbours pull at each other's fits, so each is fitted again without the others.
        for (tone& one : d_tones) {
            const double apart = std::abs(one.frequency - d_tones.back().frequency);
            if (apart > 0 && apart < 40 * per_bin) {
                for (int round = 0; round < 3; ++round) {
                    for (tone* again : {&one, &d_tones.back()}) {
                        add(*again, 1, samples);
                        *again = subtract(again->frequency, samples);
                    }
                }
            }
        }
    }
    d_strong = d_tones.size();
}

bool tone_canceller::find_weak(const std::vector<sample>& errors, const std::vector<int>& positions,
                               const sample* y, double noise, double negligible_power)
{
    std::fill_n(d_fft.input(), d_bins, 0);
    double energy = 0;
    for (size_t i = 0; i < errors.size(); ++i) {
        d_fft.input()[positions[i]] = errors[i];
        energy += std::norm(errors[i]);
    }
    transform();
    const auto peak = std::max_element(d_power.begin(), d_power.end());
    const auto count = double(errors.size());
    // A tone takes its share of the energy. Noise passes with (1 - share)^(count - 1) in each bin.
    const sample size = std::sqrt(*peak) / float(count);
    const double share = *peak / (count * energy);
    const double evidence = -(count - 1) * std::log1p(-std::min(share, 0.999));
    if (!(evidence > std::log(positions.back()) + margin - 2 &&
          *peak > negligible_power * count * count) ||
        d_tones.size() >= most_tones)
        return false;

    // The pilots cannot tell frequencies apart that differ by their own rate. The data symbols can,
    // so they join in, weighed by how much noisier they are.
    const auto weight = float(noise / (1 + noise));
    std::transform(y, y + positions.back(), d_fft.input(), [&](sample x) { return weight * x; });
    for (size_t i = 0; i < errors.size(); ++i)
        d_fft.input()[positions[i]] = errors[i];
    transform();
    const auto bin = std::max_element(d_power.begin(), d_power.end()) - d_power.begin();
    d_tones.push_back({std::remainder(2 * M_PI * double(bin) / d_bins, 2 * M_PI), size});
    return true;
}

double tone_canceller::refine(std::vector<sample>& errors, const std::vector<int>& positions,
                              double noise, double power, double drift, sample* y, int first,
                              int last)
{
    const auto count = double(errors.size());
    const double symbols = double(d_samples) / d_sps;
    const double middle = (first + last) / 2.0;
    std::array<double, 3> sums{count, 0, 0};
    for (const int position : positions)
        sums = {count, sums[1] + (position - middle),
                sums[2] + (position - middle) * (position - middle)};

    double freedom = 0;
    for (size_t t = 0; t <= d_tones.size(); ++t) {
        const bool is_dc = t == d_tones.size();
        const bool is_weak = !is_dc && t >= d_strong;
        const double frequency = is_dc ? d_dc_frequency : d_tones[t].frequency;
        derotate(nullptr, 0, -frequency * (is_weak ? 1 : 1 + drift), last - first, d_work.data());
        const sample* phasors = d_work.data() - first;
        std::array<std::complex<double>, 2> moments;
        for (size_t i = 0; i < errors.size(); ++i) {
            const std::complex<double> product = errors[i] * std::conj(phasors[positions[i]]);
            moments = {moments[0] + product, moments[1] + (positions[i] - middle) * product};
        }
        // Ridge regression on a + b (k - middle), where b takes up an error of the frequency.
        // What was subtracted may have been the data's own line, as when a code's frozen bits are
        // zero.
        const bool was_wrong =
            std::norm(moments[0] / count) > margin * power * (1 / symbols + noise / count);
        const double ridge = is_weak || was_wrong ? 0 : symbols * noise / (1 + noise);
        const double of_a = sums[0] + ridge;
        const double of_b = is_dc ? 1e30 : sums[2] + 2 * ridge * symbols * symbols / 12;
        const double determinant = of_a * of_b - sums[1] * sums[1];
        const auto a = sample((of_b * moments[0] - sums[1] * moments[1]) / determinant);
        const auto b = sample((of_a * moments[1] - sums[1] * moments[0]) / determinant);
        freedom += sums[0] / of_a + sums[2] / of_b;

        for (int k = first; k < last && !is_dc; ++k)
            d_work[k - first] *= a + b * float(k - middle);
        const sample scale = is_dc ? a : 1;
        add_scaled(-scale, d_work.data(), last - first, y + first);
        for (size_t i = 0; i < errors.size(); ++i)
            errors[i] -= scale * phasors[positions[i]];
    }
    return freedom;
}

} // namespace gr::wiretap
