// From samples to the LLR of every level, for every value of the earlier levels.
#pragma once

#include "coding/kernels.h"
#include "functions.h"

namespace gr::wiretap::WIRETAP_PATH
{

/// Sum of squares in a fixed order; `count` is a multiple of 16.
inline float energy_of(const float* values, int count)
{
    float partial[16] = {};
    for (int i = 0; i < count; i += 16) {
#pragma omp simd
        for (int k = 0; k < 16; ++k)
            partial[k] += values[i + k] * values[i + k];
    }
    float sum = 0;
    for (const float part : partial)
        sum += part;
    return sum;
}

template <bool Qam, bool Faded>
void match_as(const float* __restrict y, const float* __restrict h, ptrdiff_t symbols,
              float* __restrict correlation, float* __restrict gain)
{
    for (ptrdiff_t j = 0; j < symbols; ++j) {
        float real = y[2 * j];
        float imag = y[2 * j + 1];
        float power = 1;
        if constexpr (Faded) {
            real = h[2 * j] * y[2 * j] + h[2 * j + 1] * y[2 * j + 1];
            imag = h[2 * j] * y[2 * j + 1] - h[2 * j + 1] * y[2 * j];
            power = h[2 * j] * h[2 * j] + h[2 * j + 1] * h[2 * j + 1];
        }
        if constexpr (Qam) {
            correlation[2 * j] = real;
            correlation[2 * j + 1] = imag;
            gain[2 * j] = gain[2 * j + 1] = power;
        } else {
            correlation[j] = real;
            gain[j] = power;
        }
    }
}

inline sample_summary match(const float* y, const float* h, int symbols, bool qam,
                            float* correlation, float* gain)
{
    if (h != nullptr)
        (qam ? match_as<true, true> : match_as<false, true>)(y, h, symbols, correlation, gain);
    else
        (qam ? match_as<true, false> : match_as<false, false>)(y, h, symbols, correlation, gain);
    int zeros = 0;
    for (ptrdiff_t j = 0; j < 2 * ptrdiff_t(symbols); ++j)
        zeros += int(y[j] == 0);
    return {energy_of(y, 2 * symbols), h != nullptr ? energy_of(h, 2 * symbols) : float(symbols),
            zeros};
}

/// Positions that the demapper takes at a time.
constexpr int demap_block = row_padding;

/// Fills `table`, from the last level to the first: the difference of two cosets' log-likelihoods
/// is an LLR, and their log-sum is the log-likelihood of a coset one level up.
template <float (*Jacobian)(float), class Item, class Convert>
WIRETAP_INLINE void demap(const observation& seen, Item* table, float* evidence, Convert convert)
{
    constexpr float limit = 1e20F; // keeps absurd samples from overflowing into NaN
    const int points = 1 << seen.levels;
    const ptrdiff_t stride = seen.length + row_padding;
    for (int start = 0; start < seen.length; start += demap_block) {
        alignas(64) float linear[demap_block];
        alignas(64) float square[demap_block];
        alignas(64) float likelihood[1 << max_levels][demap_block];
#pragma omp simd
        for (int j = 0; j < demap_block; ++j) {
            const float correlation = seen.correlation[start + j] * seen.correlation_scale;
            linear[j] = -at_most(-at_most(correlation, limit), limit);
            square[j] = at_most(seen.gain[start + j] * seen.gain_scale, limit) + seen.nu;
        }
        for (int label = 0; label < points; ++label) {
            const auto a = float(2 * label - (points - 1));
#pragma omp simd
            for (int j = 0; j < demap_block; ++j)
                likelihood[label][j] = a * (linear[j] - a * square[j]);
        }
        for (int cosets = points / 2; cosets >= 1; cosets /= 2) {
            for (int prefix = 0; prefix < cosets; ++prefix) {
                Item* row = table + (cosets - 1 + prefix) * stride + start;
                float* zero = likelihood[prefix];
                const float* one = likelihood[prefix + cosets];
#pragma omp simd
                for (int j = 0; j < demap_block; ++j)
                    row[j] = convert(zero[j] - one[j]);
                if (cosets == 1 && evidence == nullptr)
                    break;
#pragma omp simd
                for (int j = 0; j < demap_block; ++j)
                    zero[j] = greater(zero[j], one[j]) + Jacobian(magnitude(zero[j] - one[j]));
            }
        }
        if (evidence != nullptr)
            std::memcpy(evidence + start, likelihood[0], sizeof likelihood[0]);
    }
}

inline void demap_fixed(const observation& seen, float units_per_nat, int16_t* table)
{
    demap<rough_jacobian>(seen, table, nullptr, [units_per_nat](float llr) {
        constexpr float clip = 4095;         // leaves room to add eight before they saturate
        constexpr float round = 12582912.0F; // adding 1.5 * 2^23 leaves the integer in the low bits
        const float shifted =
            at_least(at_most(llr * units_per_nat + round, round + clip), round - clip);
        return int16_t(same_bits<int32_t>(shifted));
    });
}

inline void demap_exact(const observation& seen, float* table, float* evidence)
{
    demap<jacobian>(seen, table, evidence, [](float llr) { return llr; });
}

} // namespace gr::wiretap::WIRETAP_PATH
