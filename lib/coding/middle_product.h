// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "vector_path.h"

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

namespace gr::wiretap
{

/// Adds words [b_words, b_words + count) of the product of two polynomials over GF(2) to `sum`.
/// `a` has b_words + count words. That multiplies `b` by a Toeplitz matrix, and Karatsuba's method
/// does so with three of its four quarters. The steps depend only on the lengths.
inline void add_middle_product(const word* a, const word* b, int b_words, int count, word* sum)
{
    constexpr int short_words = 32;
    const std::bit_xor<> plus;
    const int half = std::min(b_words, count) / 2;
    const int side = 2 * half;
    if (side < short_words) {
        std::array<word, short_words> part{};
        for (int done = 0; done < count; done += short_words) {
            const int size = std::min(short_words, count - done);
            active_kernels().multiply(a + done, b_words + size, b, b_words, b_words, size,
                                      part.data());
            std::transform(part.data(), part.data() + size, sum + done, sum + done, plus);
        }
        return;
    }
    const int cut = side * std::max((b_words > side ? b_words : count) / side / 2, 1);
    if (b_words > side) {
        add_middle_product(a + b_words - cut, b, cut, count, sum);
        add_middle_product(a, b + cut, b_words - cut, count, sum);
        return;
    }
    if (count > side) {
        add_middle_product(a, b, b_words, cut, sum);
        add_middle_product(a + cut, b, b_words, count - cut, sum + cut);
        return;
    }
    std::vector<word> scratch(size_t(side) + half);
    word* const mixed = scratch.data();
    word* const shared = mixed + side;
    std::transform(b, b + half, b + half, mixed, plus);
    add_middle_product(a + half, mixed, half, half, shared);
    for (const int row : {0, half}) {
        std::transform(a + row, a + row + side, a + row + half, mixed, plus);
        add_middle_product(mixed, b + half - row, half, half, sum + row);
        std::transform(shared, shared + half, sum + row, sum + row, plus);
    }
}

} // namespace gr::wiretap
