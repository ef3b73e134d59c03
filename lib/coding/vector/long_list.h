// SPDX-License-Identifier: GPL-3.0-or-later
// Successive-cancellation list search with more paths than a register has lanes.
//
// In a node of more than 16 positions, each path has its own array of LLRs, and vectors run along
// it. A child that reorders the list only says which array each path reads next. The nodes of 16
// positions go to path_pool, where vectors run across the paths.
#pragma once

#include "path_pool.h"

#include <new>

namespace gr::wiretap::WIRETAP_PATH
{

template <class Blocks>
class long_list
{
    using item = typename Blocks::item;
    using block = typename Blocks::block;
    using rule = typename Blocks::rule;
    using pool = path_pool<Blocks>;
    static_assert(sizeof(pool) <= pool_bytes);

public:
    long_list(const search& job, const item* table, int list_size)
        : d_job(job),
          d_table(table),
          d_lanes(lanes_for(list_size)),
          d_pieces((job.length + block_size - 1) / block_size),
          d_pool(*new (job.scratch) pool(list_size)),
          d_llrs(reinterpret_cast<block*>(static_cast<char*>(job.scratch) + pool_bytes)),
          d_codewords(reinterpret_cast<uint16_t*>(d_llrs + 2 * d_pieces * d_lanes)),
          d_spare(d_codewords + job.levels * d_pieces * d_lanes)
    {
    }

    void run(path_list& paths)
    {
        for (int level = 0; level < d_job.levels; ++level) {
            d_tree = d_job.trees + 2 * ptrdiff_t(d_job.length) * level;
            uint16_t* codeword = d_codewords + level * d_pieces * d_lanes;
            uint16_t* from = d_spare + d_lanes;
            load_level<0>(level);
            if (decide(1, d_pieces, d_llrs, codeword, from, from + d_lanes))
                for (uint16_t* earlier = d_codewords; earlier != codeword; earlier += d_lanes)
                    follow(from, earlier);
            for (ptrdiff_t k = 0; k < d_pieces; ++k) {
                const uint16_t coset = coset_piece(level, k);
                for (int p = 0, count = d_pool.paths(); p < count; ++p)
                    codeword[k * d_lanes + p] ^= coset;
            }
        }
        paths.lanes = int(d_lanes);
        paths.narrowest = int(d_pool.narrowest());
        paths.pieces = d_codewords;
        for (int p = 0; p < d_lanes; ++p)
            paths.metric[p] = p < d_pool.paths() && d_pool.metric(p) != Blocks::empty
                                  ? float(d_pool.metric(p))
                                  : __builtin_inff();
    }

private:
    uint16_t coset_piece(int level, ptrdiff_t k) const
    {
        const int words = (d_job.length + 63) / 64;
        return uint16_t(d_job.cosets[level * words + k / 4] >> (k % 4 * block_size));
    }

    template <int Bits, int Prefix = 0>
    static WIRETAP_INLINE block entry(const item* column, ptrdiff_t stride, const block_mask* masks)
    {
        if constexpr (Bits == 0)
            return Blocks::load(column + Prefix * stride);
        else
            return Blocks::either(
                masks[Bits - 1], entry<Bits - 1, Prefix + (1 << (Bits - 1))>(column, stride, masks),
                entry<Bits - 1, Prefix>(column, stride, masks));
    }

    /// Gives each path the LLRs that go with its own earlier levels.
    template <int Level>
    void load_level(int level)
    {
        if constexpr (Level + 1 < max_levels) {
            if (level != Level)
                return load_level<Level + 1>(level);
        }
        const ptrdiff_t stride = d_job.length + row_padding;
        const ptrdiff_t pieces = d_pieces;
        const ptrdiff_t lanes = d_lanes;
        const item* rows = d_table + ((1 << Level) - 1) * stride;
        const uint16_t* earlier = d_codewords;
        block* out = d_llrs;
        for (int p = 0, count = d_pool.paths(); p < count; ++p) {
            for (ptrdiff_t k = 0; k < pieces; ++k) {
                block_mask masks[Level + 1];
                for (int l = 0; l < Level; ++l)
                    masks[l] = mask_of<block_size>(earlier[(l * pieces + k) * lanes + p]);
                *out++ = rule::variable(entry<Level>(rows + k * block_size, stride, masks),
                                        Blocks::all(0), mask_of<block_size>(coset_piece(Level, k)));
            }
        }
    }

    /// Path p has its LLRs at in[p * pieces], and piece k of its bits at bits[k * lanes + p]. If
    /// the result is true, it continues the former path from[p]. Rows from `unused` on are free.
    bool decide(int index, ptrdiff_t pieces, block* in, uint16_t* bits, uint16_t* from,
                uint16_t* unused)
    {
        if (pieces == 1 || d_tree[index] == node::known)
            return decide_in_pool(index, pieces, in, bits, from);
        if constexpr (rule::decides_whole_nodes) {
            if (d_tree[index] == node::open && decide_by_sign(pieces, in, bits))
                return false;
        }
        const ptrdiff_t half = pieces / 2;
        block* out = in + pieces * d_lanes;
        uint16_t* right_bits = bits + half * d_lanes;
        uint16_t* left = unused;
        check_step(half, in, out);
        const bool left_moved = decide(2 * index, half, out, bits, left, unused + d_lanes);
        variable_step(half, in, bits, left_moved ? left : nullptr, out);
        const bool moved = decide(2 * index + 1, half, out, right_bits, from, unused + d_lanes);
        for (ptrdiff_t k = 0; k < half; ++k) {
            if (moved)
                follow(from, bits + k * d_lanes);
            for (ptrdiff_t at = k * d_lanes, end = at + d_pool.paths(); at < end; ++at)
                bits[at] ^= right_bits[at];
        }
        if (left_moved) {
            if (moved)
                follow(from, left);
            copy_row(left, from);
        }
        return moved || left_moved;
    }

    /// For one piece, or for known bits, whose pieces cost the same apart as together.
    bool decide_in_pool(int index, ptrdiff_t pieces, const block* in, uint16_t* bits,
                        uint16_t* from)
    {
        const int size = d_job.length < block_size ? d_job.length : block_size;
        bool moved = false;
        for (ptrdiff_t k = 0; k < pieces; ++k) {
            moved = d_pool.decide(d_tree, index, size, in + k, pieces);
            copy_row(d_pool.bits(), bits + k * d_lanes);
        }
        if (moved)
            copy_row(d_pool.origins(), from);
        return moved;
    }

    /// False, with the bits unfinished, if a flip might survive.
    bool decide_by_sign(ptrdiff_t pieces, const block* in, uint16_t* bits)
    {
        const block limit = Blocks::all(d_pool.worst());
        const ptrdiff_t lanes = d_lanes;
        for (int p = 0, count = d_pool.paths(); p < count; ++p) {
            block weakest = Blocks::all(Blocks::empty);
            for (ptrdiff_t k = 0; k < pieces; ++k, ++in) {
                weakest = min(weakest, magnitude(*in));
                bits[k * lanes + p] = uint16_t(sign_bits(*in));
            }
            if (sign_bits(weakest + Blocks::all(d_pool.metric(p)) < limit) != 0)
                return false;
        }
        return true;
    }

    void check_step(ptrdiff_t half, const block* in, block* out) const
    {
        for (int p = 0, count = d_pool.paths(); p < count; ++p, in += 2 * half)
            for (ptrdiff_t k = 0; k < half; ++k)
                *out++ = rule::check(in[k], in[half + k]);
    }

    void variable_step(ptrdiff_t half, const block* in, const uint16_t* bits, const uint16_t* from,
                       block* out) const
    {
        const ptrdiff_t lanes = d_lanes;
        for (int p = 0, count = d_pool.paths(); p < count; ++p) {
            const block* own = in + 2 * half * (from != nullptr ? from[p] : p);
            for (ptrdiff_t k = 0; k < half; ++k)
                *out++ =
                    rule::variable(own[k], own[half + k], mask_of<block_size>(bits[k * lanes + p]));
        }
    }

    void follow(const uint16_t* __restrict from, uint16_t* __restrict row) const
    {
        uint16_t* __restrict moved = d_spare;
        for (int p = 0, count = d_pool.paths(); p < count; ++p)
            moved[p] = row[from[p]];
        copy_row(moved, row);
    }

    void copy_row(const void* source, uint16_t* row) const
    {
        std::memcpy(row, source, d_pool.paths() * sizeof *row);
    }

    const search& d_job;
    const item* d_table;
    const node* d_tree = nullptr;
    ptrdiff_t d_lanes;
    ptrdiff_t d_pieces;
    pool& d_pool;
    block* d_llrs;
    uint16_t* d_codewords;
    uint16_t* d_spare; ///< one row for follow(), and one for each depth of the tree
};

} // namespace gr::wiretap::WIRETAP_PATH
