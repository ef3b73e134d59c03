// SPDX-License-Identifier: GPL-3.0-or-later
// The paths of a long list, inside a node of at most 16 positions. Each LLR of that node's tree is
// a row with one item for each path. A fork replaces few paths, and so simply copies their items.
#pragma once

#include "blocks.h"
#include "coding/kernels.h"

namespace gr::wiretap::WIRETAP_PATH
{

template <class Blocks>
class path_pool
{
    using item = typename Blocks::item;
    using block = typename Blocks::block;
    using rule = typename Blocks::rule;

public:
    explicit path_pool(int list_size) : d_list_size(list_size)
    {
        d_metric[0] = Blocks::all(Blocks::empty);
        items(d_metric)[0] = 0;
    }

    /// Paths in use, rounded up to whole blocks. The spare ones are copies with an empty metric.
    int paths() const { return d_blocks * block_size; }
    item metric(int path) { return items(d_metric)[path]; }
    item narrowest() const { return d_narrowest; }
    const block_mask* bits() const { return d_bits; }
    const block_mask* origins() const { return d_origin; }

    /// Decides a node of `size` positions, whose LLRs for path p are in[p * apart]. Its bits are
    /// then in bits(). If the result is true, path p continues the former path origins()[p].
    bool decide(const node* tree, int index, int size, const block* in, ptrdiff_t apart)
    {
        for (int b = 0; b < d_blocks; ++b) {
            Blocks::turn(in + b * block_size * apart, apart, &d_llrs[size][b], row_blocks);
            d_bits[b] = {};
            d_origin[b] = block_mask::index() + block_mask::all(b * block_size);
        }
        d_top = size;
        d_moved = false;
        descend(tree, index, size, 0);
        normalise();
        const item spread = rule::decides_whole_nodes ? worst() : 0;
        d_narrowest = spread < d_narrowest ? spread : d_narrowest;
        return d_moved;
    }

    /// A flipped path must have a lower metric than this to be kept.
    item worst()
    {
        item found = d_paths < d_list_size ? Blocks::empty : 0;
        for (int p = 0; p < d_paths; ++p)
            found = metric(p) > found ? metric(p) : found;
        return found;
    }

private:
    static constexpr int most_blocks = max_list_size / block_size;
    /// The spare blocks keep a path's items from all meeting in one set of the cache.
    static constexpr int row_blocks = most_blocks + 2;

    static item* items(block* row) { return reinterpret_cast<item*>(row); }
    static int16_t* numbers(block_mask* row) { return reinterpret_cast<int16_t*>(row); }
    static block_mask negative_in(const block& a) { return Blocks::below(a, Blocks::all(0)); }

    /// A node of `size` positions has its LLRs in the rows from `size` on.
    void descend(const node* tree, int index, int size, int first)
    {
        if (tree[index] == node::known)
            return charge(size);
        if (size == 1)
            return fork(first);
        if (rule::decides_whole_nodes && tree[index] == node::open && no_flip_survives(size))
            return decide_by_sign(size, first);

        const int half = size / 2;
        for (int j = 0; j < half; ++j)
            for (int b = 0, blocks = d_blocks; b < blocks; ++b)
                d_llrs[half + j][b] = rule::check(d_llrs[size + j][b], d_llrs[size + half + j][b]);
        descend(tree, 2 * index, half, first);
        for (int j = 0; j < half; ++j)
            for (int b = 0, blocks = d_blocks; b < blocks; ++b)
                d_llrs[half + j][b] = rule::variable(
                    d_llrs[size + j][b], d_llrs[size + half + j][b], bit_set(d_bits[b], first + j));
        descend(tree, 2 * index + 1, half, first + half);
        const auto left = block_mask::all(((1 << half) - 1) << first);
        for (int b = 0, blocks = d_blocks; b < blocks; ++b)
            d_bits[b] = d_bits[b] ^ (d_bits[b] >> half & left);
    }

    void charge(int size)
    {
        for (int j = 0; j < size; ++j)
            for (int b = 0, blocks = d_blocks; b < blocks; ++b)
                d_metric[b] = Blocks::sum(d_metric[b], Blocks::zero_cost(d_llrs[size + j][b]));
    }

    bool no_flip_survives(int size)
    {
        const block limit = Blocks::all(worst());
        for (int b = 0; b < d_blocks; ++b) {
            block_mask survives{};
            for (int j = 0; j < size; ++j) {
                const block flipped = Blocks::sum(d_metric[b], Blocks::size(d_llrs[size + j][b]));
                survives = survives | Blocks::below(flipped, limit);
            }
            if (sign_bits(survives) != 0)
                return false;
        }
        return true;
    }

    void decide_by_sign(int size, int first)
    {
        for (int j = 0; j < size; ++j) {
            const auto bit = block_mask::all(int16_t(1 << (first + j)));
            for (int b = 0, blocks = d_blocks; b < blocks; ++b)
                d_bits[b] = d_bits[b] | (negative_in(d_llrs[size + j][b]) & bit);
        }
    }

    void fork(int position)
    {
        grow();
        decide_by_sign(1, position);
        for (int b = 0, blocks = d_blocks; b < blocks; ++b) {
            const block size = Blocks::size(d_llrs[1][b]);
            if constexpr (!rule::decides_whole_nodes)
                d_metric[b] = Blocks::sum(d_metric[b], Blocks::zero_cost(size));
            d_flipped[b] = Blocks::sum(d_metric[b], size);
        }
        const item best = least_of(d_flipped);
        const item limit = worst();
        if (best < limit)
            replace(pair_up(Blocks::all(last_kept(best, limit))), position);
    }

    /// Makes room for twice the paths.
    void grow()
    {
        d_paths = 2 * d_paths < d_list_size ? 2 * d_paths : d_list_size;
        for (; paths() < d_paths; ++d_blocks) {
            for (auto& row : d_llrs)
                std::memcpy(&row[d_blocks], &row[0], sizeof(block));
            d_metric[d_blocks] = Blocks::all(Blocks::empty);
            d_bits[d_blocks] = d_bits[0];
            d_origin[d_blocks] = d_origin[0];
            d_moved = true;
        }
    }

    /// The highest metric in the new list, by bisection.
    item last_kept(item lowest, item highest) const
    {
        int32_t low = Blocks::key(lowest);
        int32_t high = Blocks::key(highest);
        while (low < high) {
            const int32_t middle = low + (high - low) / 2;
            const block limit = Blocks::all(Blocks::metric(middle));
            block_mask above{};
            for (int b = 0; b < d_blocks; ++b)
                above = above -
                        (Blocks::below(limit, d_metric[b]) + Blocks::below(limit, d_flipped[b]));
            int16_t counts[block_size];
            above.store(counts);
            int kept = 2 * paths();
            for (const int16_t count : counts)
                kept -= count;
            if (kept >= d_paths)
                high = middle;
            else
                low = middle + 1;
        }
        return Blocks::metric(low);
    }

    /// Finds the flipped paths that enter and the slots that they take. Ties only fill up.
    int pair_up(const block& last)
    {
        const auto tied = [&](const block& a) {
            return (Blocks::below(a, last) | Blocks::below(last, a)) == block_mask{};
        };
        const int parents = collect(d_parents, 0, d_paths,
                                    [&](int b) { return Blocks::below(d_flipped[b], last); });
        const int slots =
            collect(d_slots, 0, d_paths, [&](int b) { return Blocks::below(last, d_metric[b]); });
        if (parents < slots)
            return collect(d_parents, parents, slots, [&](int b) { return tied(d_flipped[b]); });
        return collect(d_slots, slots, parents, [&](int b) { return tied(d_metric[b]); });
    }

    /// Appends the paths that pass the test, until there are `most`.
    template <class Test>
    int collect(int16_t* found, int count, int most, Test test) const
    {
        for (int first = 0; first < d_blocks && count < most; first += 4) {
            word passed = 0;
            for (int b = first; b < first + 4 && b < d_blocks; ++b)
                passed |= word(sign_bits(test(b))) << (b - first) * block_size;
            for (; passed != 0 && count < most; passed &= passed - 1) {
                const int path = first * block_size + __builtin_ctzll(passed);
                if (path >= d_paths)
                    return count;
                found[count++] = int16_t(path);
            }
        }
        return count;
    }

    void replace(int count, int position)
    {
        d_moved = true;
        for (int i = 0; i < count; ++i) {
            const int slot = d_slots[i];
            const int parent = d_parents[i];
            items(d_metric)[slot] = items(d_flipped)[parent];
            numbers(d_origin)[slot] = numbers(d_origin)[parent];
            numbers(d_bits)[slot] = int16_t(numbers(d_bits)[parent] ^ 1 << position);
        }
        copy_llrs<2>(count, position);
    }

    /// A node's LLRs are needed again only while its left half is being decided.
    template <int Size>
    void copy_llrs(int count, int position)
    {
        if ((position & Size / 2) == 0) {
            for (int i = 0; i < count; ++i) {
                item* to = items(d_llrs[Size]) + d_slots[i];
                const item* from = items(d_llrs[Size]) + d_parents[i];
#pragma GCC unroll 16
                for (ptrdiff_t j = 0; j < Size; ++j)
                    to[j * row_blocks * block_size] = from[j * row_blocks * block_size];
            }
        }
        if constexpr (Size < block_size) {
            if (Size < d_top)
                copy_llrs<2 * Size>(count, position);
        }
    }

    item least_of(block* row) const
    {
        item found = Blocks::empty;
        for (int p = 0, count = paths(); p < count; ++p)
            found = items(row)[p] < found ? items(row)[p] : found;
        return found;
    }

    /// Keeps the best metric at zero, so that 16 bits are enough for any length.
    void normalise()
    {
        const item best = least_of(d_metric);
        if (best == Blocks::empty) {
            items(d_metric)[0] = 0;
            return;
        }
        const block empty = Blocks::all(Blocks::empty);
        const block shift = Blocks::all(item(-best));
        for (int b = 0, blocks = d_blocks; b < blocks; ++b)
            d_metric[b] = Blocks::either(Blocks::below(d_metric[b], empty),
                                         Blocks::sum(d_metric[b], shift), empty);
    }

    block d_llrs[2 * block_size][row_blocks];
    block d_metric[row_blocks];
    block d_flipped[row_blocks];
    block_mask d_bits[row_blocks];
    block_mask d_origin[row_blocks];
    int16_t d_parents[max_list_size];
    int16_t d_slots[max_list_size];
    item d_narrowest = Blocks::empty;
    int d_list_size;
    int d_paths = 1;
    int d_blocks = 1;
    int d_top = block_size;
    bool d_moved = false;
};

} // namespace gr::wiretap::WIRETAP_PATH
