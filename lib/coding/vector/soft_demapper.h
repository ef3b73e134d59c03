// SPDX-License-Identifier: GPL-3.0-or-later
// From the likelihoods of any channel to the LLR of every level.
#pragma once

#include "demapper.h"

namespace gr::wiretap::WIRETAP_PATH
{

/// The log-likelihoods of a block of positions, with a row for each label.
using label_rows = float[1 << max_levels][demap_block];

/// Each position's best label gets zero, and then all get their prior.
inline void weigh_labels(const float* in, int points, int count, const float* log_prior,
                         label_rows& rows)
{
    constexpr float impossible = -1e30F; // two of these differ by zero, and not by NaN
    alignas(64) float best[demap_block];
    for (float& value : best)
        value = -__FLT_MAX__;
    for (int label = 0; label < points; ++label) {
        for (ptrdiff_t j = 0; j < demap_block; ++j)
            rows[label][j] = j < count ? in[j * points + label] : 0;
#pragma omp simd
        for (ptrdiff_t j = 0; j < demap_block; ++j)
            best[j] = greater(best[j], rows[label][j]);
    }
    for (int label = 0; label < points; ++label) {
#pragma omp simd
        for (ptrdiff_t j = 0; j < demap_block; ++j) {
            // Where every label is impossible, the position says nothing.
            const float relative = best[j] == -__FLT_MAX__ ? 0 : rows[label][j] - best[j];
            rows[label][j] = greater(relative, impossible) + log_prior[label];
        }
    }
}

template <class Rule>
void demap_soft(int levels, int length, const float* log_likelihoods, const float* log_prior,
                float* table)
{
    const int points = 1 << levels;
    const ptrdiff_t stride = length + row_padding;
    alignas(64) label_rows rows;
    for (ptrdiff_t start = 0; start < length; start += demap_block) {
        weigh_labels(log_likelihoods + start * points, points, int(length - start), log_prior,
                     rows);
        // From the last level down, each pair of cosets gives an LLR, and merges into one.
        for (int cosets = points / 2; cosets >= 1; cosets /= 2) {
            for (int prefix = 0; prefix < cosets; ++prefix) {
                float* zero = rows[prefix];
                const float* one = rows[prefix + cosets];
                float* llrs = table + (cosets - 1 + prefix) * stride + start;
#pragma omp simd
                for (ptrdiff_t j = 0; j < demap_block; ++j) {
                    const float llr = lesser(greater(zero[j] - one[j], -certain_llr), certain_llr);
                    llrs[j] = llr;
                    zero[j] = greater(zero[j], one[j]) + Rule::correction(magnitude(llr));
                }
            }
        }
    }
}

} // namespace gr::wiretap::WIRETAP_PATH
