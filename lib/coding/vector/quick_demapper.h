// SPDX-License-Identifier: GPL-3.0-or-later
// LLRs in 16-bit arithmetic, for the quick passes.
//
// An amplitude a costs s (a - c)^2 nats, where c is the likeliest real value and s its weight. The
// points that a level chooses among fall into four classes, two for each bit. The nearest point
// stands for its class: the next is four steps further, and counts only on a level that carries
// next to nothing.
#pragma once

#include "demapper.h"
#include "lanes.h"

namespace gr::wiretap::WIRETAP_PATH
{

/// Centres count from the lowest amplitude, in this many steps per unit.
constexpr int centre_unit = 128;

inline void locate(const observation& seen, float units_per_nat, int16_t* __restrict centres,
                   int16_t* __restrict weights)
{
    constexpr float outside = 6;         // three steps; distances are clipped at four
    constexpr float round = 12582912.0F; // adding 1.5 * 2^23 leaves the integer in the low bits
    const auto top = float((1 << seen.levels) - 1);
    const auto rounded = [](float value, float low, float high) {
        return int16_t(
            same_bits<int32_t>(at_least(at_most(value + round, round + high), round + low)));
    };
    const auto weight_of = [&](float gain) {
        return at_least(at_most(gain * seen.gain_scale, 1e20F) + seen.nu, 1e-30F);
    };
    const auto place = [&](ptrdiff_t j, float slope) {
        centres[j] = rounded(seen.correlation[j] * slope + top * centre_unit,
                             -outside * centre_unit, (2 * top + outside) * centre_unit);
    };
    const float numerator = seen.correlation_scale * (centre_unit / 2.0F);
    const float full_scale = weight_unit * units_per_nat;
    const float flat_slope = at_most(numerator / weight_of(1), 1e30F);
    for (ptrdiff_t start = 0; start < seen.length; start += demap_block) {
        if (weights == nullptr) {
#pragma omp simd
            for (ptrdiff_t j = start; j < start + demap_block; ++j)
                place(j, flat_slope);
            continue;
        }
#pragma omp simd
        for (ptrdiff_t j = start; j < start + demap_block; ++j) {
            const float weight = weight_of(seen.gain[j]);
            place(j, at_most(numerator / weight, 1e30F));
            weights[j] = rounded(weight * full_scale, 0, INT16_MAX);
        }
    }
}

/// The LLR of a level's bit, where masks[l] is the bit of each earlier level l.
template <int Level, int Width>
WIRETAP_INLINE lanes<Width> quick_llr(int levels, lanes<Width> centre, lanes<Width> weight,
                                      const lanes<Width>& bonus, const lanes<Width>* masks)
{
    using row = lanes<Width>;
#pragma GCC unroll 6
    for (int l = 0; l < Level; ++l) {
        centre = centre - (masks[l] & row::all(2 * centre_unit << l));
        weight = weight + weight;
        weight = weight + weight;
    }
    const auto next_distance = [&] {
        const row distance = small_magnitude(centre);
        centre = centre - row::all(2 * centre_unit << Level);
        return distance;
    };
    const auto cost = [&](const row& distance) {
        constexpr int shift = max_levels - 1 - Level; // four steps fill the 16 bits
        const row fraction = min(distance, row::all(INT16_MAX >> shift)) << shift;
        return scaled(scaled(fraction, fraction), weight);
    };
    row first = next_distance();
    row second = next_distance();
    if (Level + 1 == levels)
        return cost(second) - cost(first);
    row third = next_distance();
    row fourth = next_distance();
    for (int point = 4; point < 1 << (levels - Level); point += 4) {
        first = min(first, next_distance());
        second = min(second, next_distance());
        third = min(third, next_distance());
        fourth = min(fourth, next_distance());
    }
    // -log(e^-a + e^-b), with a straight line for the correction to min(a, b).
    const auto together = [&](const row& a, const row& b) {
        return min(a, b) - max(bonus - (small_magnitude(a - b) >> 2), row{});
    };
    return together(cost(second), cost(fourth)) - together(cost(first), cost(third));
}

} // namespace gr::wiretap::WIRETAP_PATH
