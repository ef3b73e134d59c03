// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/evidence_recorder.h"
#include "modem/tuner.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>

using namespace gr::wiretap;

namespace
{

/// The tuner's output for a tone, `offset` symbol rates from a mirrored channel.
std::vector<sample> tuned_tone(double sps, double offset)
{
    constexpr double frequency = 0.31;
    tuner tuning({sps, frequency, true}, 2, false);
    std::vector<sample> output;
    const int piece = int(2000 * sps);
    for (int start = 0; start < 3 * piece; start += piece) {
        std::vector<sample> x(piece);
        for (int k = 0; k < piece; ++k)
            x[k] = sample(std::polar(1.0, 2 * M_PI * (frequency + offset / sps) * (start + k)));
        const std::vector<sample>& part = tuning.add(x.data(), x.size());
        output.insert(output.end(), part.begin(), part.end());
    }
    return output;
}

} // namespace

TEST_CASE("the tuner passes its channel and stops the rest")
{
    for (const double sps : {1.35, 2.048, 7.3, 100.0}) {
        for (const double offset : {-0.55, 0.1, -0.96, 1.4, 3.1}) {
            const bool inside = std::abs(offset) < 0.6;
            if (!inside && sps < 7)
                continue;
            const std::vector<sample> y = tuned_tone(sps, offset);
            double worst = 0;
            for (size_t k = 30; k < y.size(); ++k)
                worst = std::max(worst,
                                 std::abs(std::complex<double>(y[k]) -
                                          std::polar(double(inside), -M_PI * offset * double(k))));
            CAPTURE(sps);
            CAPTURE(offset);
            CHECK(worst < (inside ? 2e-3 : std::pow(10, -70.0 / 20)));
        }
    }
}

TEST_CASE("a thinned series is bounded and even")
{
    thinned<int> store(10);
    for (int item = 0; item < 1000; ++item)
        store.add([item] { return item; });
    CHECK(store.count() == 1000);
    CHECK(store.items() == std::vector{0, 128, 256, 384, 512, 640, 768, 896});
}

TEST_CASE("the levels are the extremes of equal stretches, however the samples are cut")
{
    code any{};
    any.block_length = 64;
    evidence_recorder recorder(burst_format(any, 2));
    constexpr size_t block = 256;
    constexpr size_t per_point = 4;
    std::mt19937 dice(1);
    std::vector<float> sizes(per_point * evidence::points);
    std::vector<sample> x;
    for (float& size : sizes) {
        size = float(1 + dice() % 50);
        x.insert(x.end(), block, size);
    }
    for (size_t at = 0, count = 0; at < x.size(); at += count) {
        count = std::min<size_t>(dice() % 50000, x.size() - at);
        recorder.add_samples(&x[at], count);
    }
    const evidence kept = recorder.so_far();
    REQUIRE(kept.levels.size() == evidence::points);
    for (size_t point = 0; point < evidence::points; ++point) {
        const float* first = &sizes[per_point * point];
        const auto [lowest, highest] = std::minmax_element(first, first + per_point);
        REQUIRE(kept.levels[point] == std::pair(*lowest * *lowest, *highest * *highest));
    }
}
