// SPDX-License-Identifier: GPL-3.0-or-later
// Min-sum in 16-bit integers, for list_search. A path's metric is the sum of |LLR| over the
// decisions that went against their LLR. Under min-sum that sum is the same at a node's input as at
// its leaves, so deciding a node whole keeps the very list that a bit-by-bit search would.
#pragma once

#include "coding/kernels.h"
#include "lanes.h"

namespace gr::wiretap::WIRETAP_PATH
{

template <int Width>
class min_sum_rule
{
    using row = lanes<Width>;

public:
    static constexpr int width = Width;
    static constexpr bool decides_whole_nodes = true;
    static constexpr bool keeps_a_list = true;
    static constexpr bool has_table = true;
    using item = int16_t;
    using llr = row;
    using mover = shuffle<Width>;

    explicit min_sum_rule(int list_size)
        : d_metric(empty_unless_first()),
          d_unused((row::all(list_size - 1) < row::index()) & row::all(empty))
    {
    }

    static WIRETAP_INLINE llr check(const llr& a, const llr& b) { return min_sum_check(a, b); }
    static WIRETAP_INLINE llr variable(const llr& a, const llr& b, const row& flip)
    {
        return b + negate_where(flip, a);
    }

    /// masks[l] is level l's bit in each lane, and masks[Level] the coset's.
    template <int Level>
    static WIRETAP_INLINE llr look_up(const item* column, ptrdiff_t stride, const row* masks)
    {
        return negate_where(masks[Level], select<Level>(masks, [&](int prefix) {
                                return row::all(column[((1 << Level) - 1 + prefix) * stride]);
                            }));
    }

    template <int Count>
    static WIRETAP_INLINE row hard_decisions(const llr* in)
    {
        row bits{};
#pragma GCC unroll 16
        for (int j = 0; j < Count; ++j)
            bits = bits | (negative(in[j]) & row::all(int16_t(1 << j)));
        return bits;
    }

    /// Charges each path for `Count` bits that are known to be zero.
    template <int Count>
    WIRETAP_INLINE void charge(const llr* in)
    {
        row against{};
#pragma GCC unroll 16
        for (int j = 0; j < Count; ++j)
            against = against + min(in[j], row{});
        d_metric = d_metric - against;
    }

    /// Charges what both words of a repetition node cost; returns the LLR of its one bit.
    template <int Count>
    WIRETAP_INLINE llr repeat(const llr* in)
    {
        row zeros_cost{};
        row ones_cost{};
#pragma GCC unroll 16
        for (int j = 0; j < Count; ++j) {
            zeros_cost = zeros_cost - min(in[j], row{});
            ones_cost = ones_cost + max(in[j], row{});
        }
        d_metric = d_metric + min(zeros_cost, ones_cost);
        return ones_cost - zeros_cost;
    }

    WIRETAP_INLINE bool no_flip_survives(const llr* in, int count) const
    {
        return least(d_metric + weakest_of(in, count)) + least(headroom()) >= empty;
    }

    /// Decides one bit. The best flipped path replaces the worst path for as long as it is better.
    WIRETAP_INLINE bool fork(const llr& in, row& bit, row& from)
    {
        row flipped = d_metric + magnitude(in);
        row room = headroom();
        int best = least(flipped);
        int worst = least(room);
        const row one = row::all(1);
        if (best + worst >= empty) {
            bit = negative(in) & one;
            return false;
        }
        row origin = row::index();
        row replaced{};
        do {
            const row parent = row::all(first_set(flipped == row::all(best)));
            const row slot = row::index() == row::all(first_set(room == row::all(worst)));
            origin = choose(slot, parent, origin);
            replaced = replaced | slot;
            flipped = flipped | ((row::index() == parent) & row::all(empty));
            room = room | (slot & row::all(empty));
            d_metric = choose(slot, row::all(best), d_metric);
            best = least(flipped);
            worst = least(room);
        } while (best + worst < empty);
        from = origin;
        bit = (negative(mover(origin)(in)) ^ replaced) & one;
        return true;
    }

    /// Keeps the best metric at zero, so that 16 bits are enough for any length.
    WIRETAP_INLINE void normalise()
    {
        const int best = least(d_metric);
        const int spread = empty - least(headroom()) - best;
        d_narrowest = spread < d_narrowest ? spread : d_narrowest;
        if (best == empty)
            d_metric = empty_unless_first();
        else
            d_metric = choose(d_metric == row::all(empty), d_metric, d_metric - row::all(best));
    }

    void report(path_list& paths)
    {
        normalise();
        paths.narrowest = d_narrowest;
        int16_t values[Width];
        d_metric.store(values);
        for (int i = 0; i < Width; ++i)
            paths.metric[i] = values[i] == empty ? __builtin_inff() : float(values[i]);
    }

protected:
    /// The metric of a lane with no path. A path that saturates to it is lost.
    static constexpr int empty = INT16_MAX;

    static WIRETAP_INLINE row weakest_of(const llr* in, int count)
    {
        row weakest = magnitude(in[0]);
#pragma GCC unroll 4
        for (int j = 1; j < count; ++j)
            weakest = min(weakest, magnitude(in[j]));
        return weakest;
    }

    row d_metric;

private:
    static row empty_unless_first() { return (row{} < row::index()) & row::all(empty); }

    /// Least for the worst path, and greatest for lanes beyond the list.
    WIRETAP_INLINE row headroom() const { return (d_metric ^ row::all(empty)) | d_unused; }

    row d_unused;
    int d_narrowest = empty;
};

} // namespace gr::wiretap::WIRETAP_PATH
