// SPDX-License-Identifier: GPL-3.0-or-later
// The two check-node rules on blocks of 16 values, for the long list. A block holds 16 positions of
// one path, or one position of 16 paths.
#pragma once

#include "exact_rule.h"
#include "min_sum_rule.h"
#include "transpose.h"

namespace gr::wiretap::WIRETAP_PATH
{

constexpr int block_size = 16;
using block_mask = lanes<block_size>;

struct min_sum_blocks {
    using rule = min_sum_rule<block_size>;
    using item = int16_t;
    using block = lanes<block_size>;
    static constexpr item empty = INT16_MAX;

    static WIRETAP_INLINE block all(item value) { return block::all(value); }
    static WIRETAP_INLINE block load(const item* items) { return block::load(items); }
    static WIRETAP_INLINE block sum(const block& a, const block& b) { return a + b; }
    static WIRETAP_INLINE block size(const block& a) { return magnitude(a); }
    static WIRETAP_INLINE block zero_cost(const block& a) { return block{} - min(a, block{}); }
    static WIRETAP_INLINE block_mask below(const block& a, const block& b) { return a < b; }
    static WIRETAP_INLINE block either(const block_mask& mask, const block& yes, const block& no)
    {
        return choose(mask, yes, no);
    }
    /// Turns 16 consecutive blocks, so that each of `rows` gets one item of every block.
    static WIRETAP_INLINE void turn(const block* first, ptrdiff_t apart, block* rows,
                                    ptrdiff_t step)
    {
        for (int j = 0; j < block_size; j += transposed)
            arrays_to_lanes(reinterpret_cast<const item*>(first) + j, apart * block_size,
                            rows + j * step, step);
    }
    /// Integers in the order of the metrics, and back.
    static int32_t key(item metric) { return metric; }
    static item metric(int32_t key) { return item(key); }
};

struct exact_blocks {
    using rule = exact_rule<block_size>;
    using item = float;
    using block = rule::llr;
    static constexpr item empty = __builtin_inff();

    static block all(item value)
    {
        return rule::each([&](int) { return value; });
    }
    static block load(const item* items)
    {
        return rule::each([&](int i) { return items[i]; });
    }
    static block sum(const block& a, const block& b)
    {
        return rule::each([&](int i) { return a.lane[i] + b.lane[i]; });
    }
    static block size(const block& a)
    {
        return rule::each([&](int i) { return magnitude(a.lane[i]); });
    }
    __attribute__((noinline)) static block zero_cost(const block& a)
    {
        return rule::each([&](int i) { return cost_of_zero(a.lane[i]); });
    }
    static block_mask below(const block& a, const block& b)
    {
        int16_t mask[block_size];
#pragma omp simd
        for (int i = 0; i < block_size; ++i)
            mask[i] = int16_t(-int(a.lane[i] < b.lane[i]));
        return block_mask::load(mask);
    }
    __attribute__((noinline)) static block either(const block_mask& mask, const block& yes,
                                                  const block& no)
    {
        int16_t chosen[block_size];
        mask.store(chosen);
        return rule::each([&](int i) { return chosen[i] != 0 ? yes.lane[i] : no.lane[i]; });
    }
    static void turn(const block* first, ptrdiff_t apart, block* rows, ptrdiff_t step)
    {
        for (int j = 0; j < block_size; ++j)
            rows[j * step] = rule::each([&](int i) { return first[i * apart].lane[j]; });
    }
    static int32_t key(item metric) { return same_bits<int32_t>(metric); }
    static item metric(int32_t key) { return same_bits<float>(key); }
};

} // namespace gr::wiretap::WIRETAP_PATH
