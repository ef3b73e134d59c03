// SPDX-License-Identifier: GPL-3.0-or-later
// Each of the modem's estimators alone, against the variance that its model gives.
#include "modem/band_meter.h"
#include "modem/equaliser.h"
#include "modem/frequency_estimator.h"
#include "modem/gain_tracker.h"
#include "modem/polyphase_filter.h"
#include "modem/timing_estimator.h"
#include "modem/tone_canceller.h"
#include "monitors/running_mean.h"
#include "small_code.h"

#include <doctest/doctest.h>

#include <random>

using namespace gr::wiretap;

namespace
{

constexpr double noise = 0.04;
constexpr int trials = 1500; // a variance is then known to 4 %
constexpr int margin = 2 * equaliser::reach;

struct bench {
    burst_format format{small_code(1024), 2};
    const std::vector<int>& positions = format.known_positions;
    size_t known = positions.size();
    int symbols = format.frame_symbols;
    std::mt19937 dice{1};

    double normal(double variance)
    {
        return std::normal_distribution(0.0, std::sqrt(variance))(dice);
    }
    sample gaussian(double power) { return {float(normal(power / 2)), float(normal(power / 2))}; }

    /// Gaussian data around the known symbols, which begin at [margin].
    std::vector<sample> frame()
    {
        std::vector<sample> x(symbols + 2 * margin);
        std::generate(x.begin(), x.end(), [&] { return gaussian(1); });
        for (size_t i = 0; i < known; ++i)
            x[margin + positions[i]] = format.known[i];
        return x;
    }

    double scatter() const
    {
        running_mean spread;
        for (const int position : positions)
            spread.add(position);
        return spread.variance() * double(known - 1);
    }
};

doctest::Approx about(double value, double share)
{
    return doctest::Approx(value).epsilon(share).scale(0);
}

} // namespace

TEST_CASE_FIXTURE(bench, "a filter's run is the plain sum of pulses")
{
    const std::vector<sample> x = frame();
    for (const int sps : {2, 3, 16}) {
        std::vector<sample> out(21);
        const double step = sps * (1 + 3e-4);
        matched_filter(sps).run(x.data(), 200.3, step, int(out.size()), out.data());
        for (size_t k = 0; k < out.size(); ++k) {
            sample plain;
            for (size_t i = 0; i < x.size(); ++i)
                plain += x[i] * float(pulse((200.3 + double(k) * step - double(i)) / sps) / sps);
            CHECK(std::abs(out[k] - plain) < 0.01);
        }
    }
}

TEST_CASE_FIXTURE(bench, "the frequency reaches the Cramer-Rao bound")
{
    running_mean searched;
    running_mean refined;
    std::vector<sample> products(known);
    const auto draw = [&](double frequency) {
        for (size_t i = 0; i < known; ++i)
            products[i] = std::polar(1.0F, float(1 + frequency * positions[i])) + gaussian(noise);
        return frequency;
    };
    for (int trial = 0; trial < trials; ++trial) {
        const double far = draw(normal(2e-4));
        searched.add(std::pow(search_frequency(products.data(), positions.data(), known) - far, 2));
        const double near = draw(normal(1e-8));
        refined.add(std::pow(refine_frequency(products.data(), positions.data(), known) - near, 2));
    }
    CHECK(refined.mean() == about(noise / (2 * scatter()), 0.12));
    CHECK(searched.mean() == about(noise / (2 * scatter()), 0.12));
}

TEST_CASE_FIXTURE(bench,
                  "the timing has the variance of a line's fit, and less once it is carried on")
{
    double slope_energy = 0;
    for (int k = 1; k < 50; ++k)
        slope_energy += 2 * std::pow(4 * (raised_cosine(k + 0.125) - raised_cosine(k - 0.125)), 2);
    CHECK(timing_estimator::slope_energy == about(slope_energy, 0.05));

    const double middle = std::accumulate(positions.begin(), positions.end(), 0.0) / double(known);
    running_mean first;
    running_mean later;
    std::vector<float> lateness(known);
    for (int trial = 0; trial < trials; ++trial) {
        timing_estimator timing;
        timing.start(noise);
        double delay = normal(0.05 * 0.05);
        const double drift = normal(5e-5 * 5e-5);
        for (int frame = 0; frame < 12; ++frame) {
            const auto late = [&](double k) { return timing.time_of(k) - delay - k * (1 + drift); };
            for (size_t i = 0; i < known; ++i)
                lateness[i] =
                    float(slope_energy * late(positions[i]) + normal(slope_energy * noise / 2));
            CHECK(timing.update(lateness, positions, noise) < 5);
            if (frame == 0 || frame == 11)
                (frame == 0 ? first : later).add(std::pow(late(middle), 2));
            delay = -late(symbols);
            timing.advance(symbols);
        }
    }
    CHECK(first.mean() == about(noise / (2 * slope_energy * double(known)), 0.15));
    CHECK(later.mean() < 0.4 * first.mean());
}

TEST_CASE_FIXTURE(bench, "the phase has the variance of a random walk's smoother")
{
    for (const double walk : {2e-6 * M_PI, 2e-4 * M_PI}) {
        gain_tracker tracker;
        running_mean error;
        std::vector<sample> truth(known);
        std::vector<sample> measured(known);
        for (int trial = 0; trial < trials; ++trial) {
            double phase = 2;
            for (size_t i = 0; i < known; ++i) {
                phase += normal(walk * (i > 0 ? positions[i] - positions[i - 1] : 1));
                truth[i] = std::polar(3.0F, float(phase));
                measured[i] = truth[i] + gaussian(9 * noise);
            }
            tracker.fit(measured, positions, noise);
            error.add(std::pow(std::arg(tracker.gains()[96] / truth[96]), 2)); // amid the pilots
        }
        const double step = 17 * walk;
        CHECK(error.mean() ==
              about(std::sqrt(step * noise / 2) / 2 / std::sqrt(1 + step / (2 * noise)), 0.2));
    }
}

TEST_CASE_FIXTURE(bench,
                  "an echo's tap has a variance of N0 / n, and frames are averaged until it moves")
{
    running_mean first;
    running_mean later;
    running_mean moved;
    running_mean invented;
    for (int trial = 0; trial < trials / 3; ++trial) {
        echo_estimator estimator(0);
        for (int count = 0; count < 10; ++count) {
            const std::vector<sample> x = frame();
            const sample echo = count < 8 ? sample(0.2F, 0.2F) : count == 8 ? sample(-0.3F) : 0;
            std::vector<sample> errors;
            for (const int k : positions)
                errors.push_back(echo * x[margin + k - 16] + gaussian(noise));
            estimator.begin_frame(count > 0);
            estimator.fit(x.data() + margin, positions, 1, errors);
            estimator.end_frame();
            const double error = std::norm(estimator.echoes()[echo_estimator::reach - 16] - echo);
            if (count == 0 || count == 7 || count == 8)
                (count == 0 ? first : count == 7 ? later : moved).add(error);
            if (count == 9)
                invented.add(double(estimator.any()));
        }
    }
    const double variance = noise / double(known);
    CHECK(first.mean() == about(variance, 0.2));
    CHECK(later.mean() == about(variance / 8, 0.3));
    CHECK(moved.mean() < 2 * variance);
    CHECK(invented.mean() < 0.03);
}

TEST_CASE_FIXTURE(bench, "the equaliser leaves the error of the best linear filter")
{
    for (const int delay : {-16, 3, 16}) {
        const sample echo = std::polar(0.316F, 1.0F);
        echo_estimator::taps echoes{};
        echoes[echo_estimator::reach - delay] = echo;
        equaliser filter;
        filter.design(echoes, noise);
        running_mean error;
        for (int trial = 0; trial < 20; ++trial) {
            const std::vector<sample> x = frame();
            std::vector<sample> y(x.size());
            std::vector<sample> out(symbols);
            for (int k = 20; k < int(x.size()) - 20; ++k)
                y[k] = x[k] + echo * x[k - delay] + gaussian(noise);
            filter.apply(y.data() + margin, symbols, out.data());
            for (int k = 0; k < symbols; ++k)
                error.add(std::norm(out[k] - x[margin + k]));
        }
        // The mean of N0 / (a + b cos w) over w is N0 / sqrt(a^2 - b^2).
        const double least =
            noise / std::sqrt(std::pow(1 + std::norm(echo) + noise, 2) - 4 * std::norm(echo));
        CHECK(error.mean() == about(least / (1 - least), 0.03));
    }
}

TEST_CASE_FIXTURE(bench,
                  "a strong tone is left with 1.5 Es / L, and the known symbols take most of that")
{
    running_mean blind;
    running_mean refined;
    tone_canceller canceller(symbols, 1);
    for (int trial = 0; trial < trials / 3; ++trial) {
        std::vector<sample> x = frame();
        x.erase(x.begin(), x.begin() + margin);
        std::vector<sample> heard(symbols);
        std::vector<sample> y(symbols);
        const double frequency = 1 + normal(0.1);
        for (int k = 0; k < symbols; ++k) {
            heard[k] = x[k] + gaussian(noise);
            y[k] = heard[k] + std::polar(1.0F, float(frequency * k));
        }
        const auto measure = [&](running_mean& left) {
            for (int k = 0; k < symbols; ++k)
                left.add(std::norm(y[k] - heard[k]));
        };
        canceller.begin_frame(-2);
        canceller.cancel_strong(y.data());
        REQUIRE(!canceller.tones().empty());
        measure(blind);
        std::vector<sample> errors;
        for (const int k : positions)
            errors.push_back(y[k] - x[k]);
        canceller.refine(errors, positions, noise, 1, 0, y.data(), 0, symbols);
        measure(refined);
    }
    CHECK(blind.mean() == about(1.5 * (1 + noise) / symbols, 0.15));
    // Three amplitudes from n symbols, counting the DC's, which was not there.
    CHECK(refined.mean() < 3 * noise / double(known));
}

TEST_CASE_FIXTURE(
    bench, "a tone below the signal's spectrum shows in the known symbols, and noise rarely does")
{
    tone_canceller canceller(symbols, 1);
    for (const double power : {0.0, noise / 3}) {
        int found = 0;
        for (int trial = 0; trial < 500; ++trial) {
            const std::vector<sample> x = frame();
            std::vector<sample> y(symbols);
            for (int k = 0; k < symbols; ++k)
                y[k] = x[margin + k] + std::polar(float(std::sqrt(power)), -0.7F * float(k)) +
                       gaussian(noise);
            std::vector<sample> errors;
            for (const int k : positions)
                errors.push_back(y[k] - x[margin + k]);
            canceller.begin_frame(0);
            if (canceller.find_weak(errors, positions, y.data(), noise, 0))
                found += int(power == 0 || std::abs(canceller.tones()[0].frequency + 0.7) < 0.003);
        }
        CHECK((power == 0 ? found < 8 : found > 490));
    }
}

TEST_CASE_FIXTURE(bench, "the bands' energies are those of Welch's method, summed directly")
{
    std::vector<sample> x(band_meter::overlap + band_meter::chunk);
    for (size_t i = 0; i < x.size(); ++i)
        x[i] = gaussian(1) + std::polar(10.0F, 0.9F * float(i));
    power_reading::spectrum expected{};
    for (int start = 0; start < band_meter::chunk; start += band_meter::overlap) {
        for (int bin = -32; bin < 32; ++bin) {
            std::complex<double> sum;
            for (int i = 0; i < 64; ++i)
                sum += std::complex<double>(x[start + i]) *
                       std::polar(0.5 - 0.5 * std::cos(M_PI * i / 32), -M_PI * bin * i / 32);
            expected[(bin + 32) / 4] += std::norm(sum) / 3; // so that white noise reads its energy
        }
    }
    const power_reading::spectrum found = band_meter().energies(x.data());
    for (size_t band = 0; band < found.size(); ++band)
        CHECK(found[band] == doctest::Approx(expected[band]).epsilon(1e-5));
}
