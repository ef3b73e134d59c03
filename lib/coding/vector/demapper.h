// SPDX-License-Identifier: GPL-3.0-or-later
// From samples to the LLR of every level, for every value of the earlier levels.
#pragma once

#include "coding/kernels.h"
#include "functions.h"

namespace gr::wiretap::WIRETAP_PATH
{

/// Sum of squares in a fixed order; `count` is a power of two, and at least 16.
inline float energy_of(const float* values, int count)
{
    float partial[16] = {};
    const ptrdiff_t quarter = count / 4;
    const auto square = [values](ptrdiff_t i) { return values[i] * values[i]; };
    if (quarter < 16) {
        for (int i = 0; i < count; ++i)
            partial[i % 16] += square(i);
    }
    // Four at a time, since each addition to `partial` waits for the one before.
    for (ptrdiff_t start = 0; start + 16 <= quarter; start += 16) {
#pragma omp simd
        for (ptrdiff_t k = 0; k < 16; ++k) {
            const ptrdiff_t i = start + k;
            partial[k] += (square(i) + square(i + quarter)) +
                          (square(i + 2 * quarter) + square(i + 3 * quarter));
        }
    }
    float sum = 0;
    for (const float part : partial)
        sum += part;
    return sum;
}

template <bool Qam, bool Faded>
sample_summary match_as(const float* __restrict y, const float* __restrict h, ptrdiff_t symbols,
                        float* __restrict correlation, float* __restrict gain)
{
    int zeros = 0;
    for (ptrdiff_t j = 0; j < symbols; ++j) {
        float real = y[2 * j];
        float imag = y[2 * j + 1];
        zeros += int((same_bits<uint32_t>(real) | same_bits<uint32_t>(imag)) << 1 == 0);
        if constexpr (Faded) {
            real = h[2 * j] * y[2 * j] + h[2 * j + 1] * y[2 * j + 1];
            imag = h[2 * j] * y[2 * j + 1] - h[2 * j + 1] * y[2 * j];
            const float power = h[2 * j] * h[2 * j] + h[2 * j + 1] * h[2 * j + 1];
            if constexpr (Qam)
                gain[2 * j] = gain[2 * j + 1] = power;
            else
                gain[j] = power;
        }
        if constexpr (Qam) {
            correlation[2 * j] = real;
            correlation[2 * j + 1] = imag;
        } else {
            correlation[j] = real;
        }
    }
    const int floats = int(2 * symbols);
    return {energy_of(y, floats), Faded ? energy_of(h, floats) : float(symbols), zeros};
}

inline sample_summary match(const float* y, const float* h, int symbols, bool qam,
                            float* correlation, float* gain)
{
    const auto faded = qam ? match_as<true, true> : match_as<false, true>;
    const auto flat = qam ? match_as<true, false> : match_as<false, false>;
    return (h != nullptr ? faded : flat)(y, h, symbols, correlation, gain);
}

/// Positions that the demapper takes at a time.
constexpr int demap_block = row_padding;

/// The log-likelihood of the labels that are `Prefix` modulo `Cosets`: the log-sum of its two
/// halves. Their difference is an LLR, which goes into the position's `column` of the table.
template <class Rule, int Points, int Cosets = 1, int Prefix = 0, class Item>
WIRETAP_INLINE float coset_likelihood(Rule rule, float linear, float square, Item* column,
                                      ptrdiff_t stride)
{
    if constexpr (Cosets == Points) {
        constexpr auto a = float(2 * Prefix - (Points - 1));
        return a * (linear - a * square);
    } else {
        const float zero = coset_likelihood<Rule, Points, 2 * Cosets, Prefix>(rule, linear, square,
                                                                              column, stride);
        const float one = coset_likelihood<Rule, Points, 2 * Cosets, Prefix + Cosets>(
            rule, linear, square, column, stride);
        column[(Cosets - 1 + Prefix) * stride] = rule.stored(zero - one);
        return greater(zero, one) + Rule::correction(magnitude(zero - one));
    }
}

template <int Levels = 1, class Rule, class Item>
WIRETAP_INLINE void demap(Rule rule, observation seen, Item* table, float* evidence)
{
    if constexpr (Levels < max_levels) {
        if (seen.levels != Levels)
            return demap<Levels + 1>(rule, seen, table, evidence);
    }
    constexpr float limit = 1e20F; // keeps absurd samples from overflowing into NaN
    const ptrdiff_t stride = seen.length + row_padding;
    for (ptrdiff_t start = 0; start < seen.length; start += demap_block) {
        alignas(64) float total[demap_block];
        for (int i = 0; i < demap_block * seen.floats_per_position; i += 16)
            __builtin_prefetch(seen.upcoming + start * seen.floats_per_position + i, 0, 2);
#pragma omp simd
        for (ptrdiff_t j = 0; j < demap_block; ++j) {
            const float correlation = seen.correlation[start + j] * seen.correlation_scale;
            const float linear = -at_most(-at_most(correlation, limit), limit);
            const float square = at_most(seen.gain[start + j] * seen.gain_scale, limit) + seen.nu;
            total[j] = coset_likelihood<Rule, 1 << Levels>(rule, linear, square, table + start + j,
                                                           stride);
        }
        if (evidence != nullptr)
            std::memcpy(evidence + start, total, sizeof total);
    }
}

struct fixed_llrs {
    float units_per_nat;

    static WIRETAP_INLINE float correction(float distance) { return rough_jacobian(distance); }
    WIRETAP_INLINE int16_t stored(float llr) const
    {
        constexpr float clip = largest_fixed_llr;
        constexpr float round = 12582912.0F; // adding 1.5 * 2^23 leaves the integer in the low bits
        const float shifted =
            at_least(at_most(llr * units_per_nat + round, round + clip), round - clip);
        return int16_t(same_bits<int32_t>(shifted));
    }
};

struct exact_llrs {
    static WIRETAP_INLINE float correction(float distance) { return jacobian(distance); }
    static WIRETAP_INLINE float stored(float llr) { return llr; }
};

inline void demap_fixed(const observation& seen, float units_per_nat, int16_t* table)
{
    demap(fixed_llrs{units_per_nat}, seen, table, nullptr);
}

inline void demap_exact(const observation& seen, float* table, float* evidence)
{
    demap(exact_llrs{}, seen, table, evidence);
}

} // namespace gr::wiretap::WIRETAP_PATH
