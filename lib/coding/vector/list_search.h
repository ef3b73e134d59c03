// SPDX-License-Identifier: GPL-3.0-or-later
// Successive-cancellation list search with one path in each lane.
//
// No path is ever copied. A node that reorders the list returns, for each lane, the lane that it
// came from, and the parent applies that to the little it still needs. Partial sums are packed, 16
// positions to a lane. The Rule supplies the arithmetic and keeps the path metrics.
#pragma once

#include "coding/kernels.h"
#include "lanes.h"

namespace gr::wiretap::WIRETAP_PATH
{

/// Positions whose bits share one 16-bit lane.
constexpr int piece = 16;

/// How a node changed the list. `from` is valid only if `moved`.
template <int Width>
struct reordering {
    lanes<Width> from{};
    bool moved = false;
};

template <class Rule>
class list_search
{
    static constexpr int width = Rule::width;
    using llr = typename Rule::llr;
    using row = lanes<width>;
    using order = reordering<width>;
    using positions = lanes<piece>;

public:
    list_search(const search& job, const typename Rule::item* table, Rule rule)
        : d_rule(rule),
          d_job(job),
          d_table(table),
          d_pieces((job.length + piece - 1) / piece),
          d_llrs(static_cast<llr*>(job.scratch)),
          d_codewords(reinterpret_cast<row*>(d_llrs + 2 * ptrdiff_t(job.length)))
    {
    }

    /// Returns the codewords, as [level][piece].
    const row* run()
    {
        bool branched = false;
        for (int level = 0; level < d_job.levels; ++level) {
            d_tree = d_job.trees + 2 * ptrdiff_t(d_job.length) * level;
            row* codeword = d_codewords + level * d_pieces;
            // While all paths are alike, known bits cannot change their ranking.
            const bool alike = !branched;
            branched = branched || d_tree[1] != node::known;
            if (branched && !(alike && search_shared_level(level, codeword)))
                search_level(level, codeword);
            for (int p = 0; p < d_pieces; ++p)
                codeword[p] = (branched ? codeword[p] : row{}) ^ coset_piece(level, p);
        }
        return d_codewords;
    }

    void run(path_list& paths)
    {
        paths.lanes = width;
        paths.pieces = reinterpret_cast<const uint16_t*>(run());
        d_rule.report(paths);
    }

    const Rule& rule() const { return d_rule; }

private:
    int16_t coset_bits(int level, int p) const
    {
        const int words = (d_job.length + 63) / 64;
        return int16_t(d_job.cosets[level * words + p / 4] >> (p % 4 * piece));
    }

    row coset_piece(int level, int p) const { return row::all(coset_bits(level, p)); }

    /// Until the first fork all paths share their LLRs, so the lanes can hold positions instead.
    /// Returns false, having done nothing, if the rule or the level does not allow that.
    bool search_shared_level(int level, row* codeword)
    {
        if constexpr (Rule::has_table && Rule::decides_whole_nodes) {
            if (d_job.length > piece && d_tree[1] != node::open) {
                // The root needs no rows, which leaves the upper half of them free.
                auto* shared = reinterpret_cast<int16_t*>(d_llrs + d_job.length);
                load_shared<0>(level, shared);
                row from{};
                shared_node(1, d_job.length, shared, codeword, from);
                return true;
            }
        }
        return false;
    }

    template <int Level>
    void load_shared(int level, int16_t* shared) const
    {
        if constexpr (Level + 1 < max_levels) {
            if (level != Level)
                return load_shared<Level + 1>(level, shared);
        }
        const ptrdiff_t stride = d_job.length + row_padding;
        for (int p = 0; p < d_pieces; ++p) {
            positions masks[Level + 1];
            for (int l = 0; l <= Level; ++l)
                masks[l] = mask_of<piece>(uint16_t(coset_bits(l, p)));
            const auto option = [&](int prefix) {
                return positions::load(d_table + ((1 << Level) - 1 + prefix) * stride + p * piece);
            };
            negate_where(masks[Level], select<Level>(masks, option)).store(shared + p * piece);
        }
    }

    /// As large_node, for a node that no fork precedes.
    bool shared_node(int index, int size, int16_t* in, row* bits, row& from)
    {
        if (d_tree[index] == node::known) {
            for (int p = 0; p < size / piece; ++p)
                bits[p] = row{};
            return false;
        }
        if (size == piece || d_tree[index] == node::open) {
            for (int j = 0; j < size; ++j)
                d_llrs[j] = row::all(in[j]);
            return large_node(index, size, d_llrs, bits, from);
        }
        const int half = size / 2;
        const int pieces = half / piece;
        int16_t* out = in + size;
        for (int j = 0; j < half; j += piece)
            min_sum_check(positions::load(in + j), positions::load(in + half + j)).store(out + j);
        order left;
        left.moved = shared_node(2 * index, half, out, bits, left.from);
        if (d_tree[2 * index] == node::known) {
            for (int j = 0; j < half; j += piece)
                (positions::load(in + j) + positions::load(in + half + j)).store(out + j);
            return join(left, shared_node(2 * index + 1, half, out, bits + pieces, from), pieces,
                        bits, from);
        }
        for (int p = 0; p < pieces; ++p) {
            const row left_bits = bits[p];
            const int16_t* a = in + p * piece;
            llr* rows = d_llrs + p * piece;
#pragma GCC unroll 16
            for (int j = 0; j < piece; ++j)
                rows[j] =
                    Rule::variable(row::all(a[j]), row::all(a[half + j]), bit_set(left_bits, j));
        }
        return join(left, large_node(2 * index + 1, half, d_llrs, bits + pieces, from), pieces,
                    bits, from);
    }

    void search_level(int level, row* codeword)
    {
        load_level<0>(level);
        order result;
        result.moved = d_job.length < piece
                           ? small_node<piece / 2>(1, d_llrs, *codeword, result.from)
                           : large_node(1, d_job.length, d_llrs, codeword, result.from);
        if (!result.moved)
            return;
        const shuffle<width> follow(result.from);
        for (row* earlier = d_codewords; earlier != codeword; ++earlier)
            *earlier = follow(*earlier);
    }

    /// Gives each path the LLRs that go with its own earlier levels.
    template <int Level>
    void load_level(int level)
    {
        if constexpr (Level + 1 < max_levels) {
            if (level != Level)
                return load_level<Level + 1>(level);
        }
        const int count = d_job.length < piece ? d_job.length : piece;
        for (int p = 0; p < d_pieces; ++p) {
            // Positions go downwards, so that doubling brings each one's bit to the sign.
            row bits[Level + 1];
            for (int l = 0; l < Level; ++l)
                bits[l] = d_codewords[l * d_pieces + p] << (piece - count);
            bits[Level] = coset_piece(Level, p) << (piece - count);
            if constexpr (Rule::has_table)
                look_up_piece<Level>(p * piece, count, bits);
            else
                d_rule.template look_up_piece<Level>(d_table + p * piece, bits, d_llrs + p * piece);
        }
    }

    template <int Level>
    WIRETAP_INLINE void look_up_piece(int first, int count, row* bits)
    {
        const ptrdiff_t stride = d_job.length + row_padding;
        for (int j = first + count - 1; j >= first; --j) {
            row masks[Level + 1];
#pragma GCC unroll 6
            for (int l = 0; l <= Level; ++l) {
                masks[l] = negative(bits[l]);
                bits[l] = bits[l] << 1;
            }
            d_llrs[j] = Rule::template look_up<Level>(d_table + j, stride, masks);
        }
    }

    /// Each node keeps its children's LLRs right after its own.
    bool large_node(int index, int size, llr* in, row* bits, row& from)
    {
        if (size == piece) {
            const bool moved = small_node<piece>(index, in, *bits, from);
            d_rule.normalise();
            return moved;
        }
        if (d_tree[index] == node::known) {
            for (int p = 0; p < size / piece; ++p) {
                d_rule.template charge<piece>(in + p * piece);
                d_rule.normalise();
                bits[p] = row{};
            }
            return false;
        }
        if constexpr (Rule::decides_whole_nodes) {
            if (d_tree[index] == node::open && d_rule.no_flip_survives(in, size)) {
                for (int p = 0; p < size / piece; ++p)
                    bits[p] = Rule::template hard_decisions<piece>(in + p * piece);
                return false;
            }
        }

        const int half = size / 2;
        const int pieces = half / piece;
        llr* out = in + size;
        for (int j = 0; j < half && needs_llrs(2 * index); j += piece)
            check_step<piece>(in + j, in + half + j, out + j);
        order left;
        left.moved = large_node(2 * index, half, out, bits, left.from);
        for (int p = 0; p < pieces; ++p)
            variable_step<piece>(in + p * piece, in + half + p * piece, bits[p], left,
                                 out + p * piece);
        return join(left, large_node(2 * index + 1, half, out, bits + pieces, from), pieces, bits,
                    from);
    }

    /// Makes a node's bits and reordering from its halves'. `from` comes in as the right half's.
    static WIRETAP_INLINE bool join(const order& left, bool right_moved, int pieces, row* bits,
                                    row& from)
    {
        if (!right_moved) {
            for (int p = 0; p < pieces; ++p)
                bits[p] = bits[p] ^ bits[pieces + p];
            if (left.moved)
                from = left.from;
            return left.moved;
        }
        const shuffle<width> follow(from);
        for (int p = 0; p < pieces; ++p)
            bits[p] = follow(bits[p]) ^ bits[pieces + p];
        if (left.moved)
            from = follow(left.from);
        return true;
    }

    template <int Size>
    WIRETAP_INLINE bool small_node(int index, llr* in, row& bits, row& from)
    {
        const node kind = d_tree[index];
        if (kind == node::known) {
            d_rule.template charge<Size>(in);
            bits = row{};
            return false;
        }
        if constexpr (Size == 1) {
            return d_rule.fork(*in, bits, from);
        } else {
            if constexpr (Rule::decides_whole_nodes) {
                if (kind == node::repetition) {
                    const bool moved = d_rule.fork(d_rule.template repeat<Size>(in), bits, from);
                    bits = bit_set(bits, 0) & row::all(int16_t((1 << Size) - 1));
                    return moved;
                }
                if (kind == node::open && d_rule.no_flip_survives(in, Size)) {
                    bits = Rule::template hard_decisions<Size>(in);
                    return false;
                }
            }
            return split<Size>(index, in, bits, from);
        }
    }

    template <int Size>
    __attribute__((noinline)) bool split(int index, llr* in, row& bits, row& from)
    {
        constexpr int half = Size / 2;
        llr* out = in + Size;
        row left_bits;
        row right_bits;
        order left;
        if (needs_llrs(2 * index))
            check_step<half>(in, in + half, out);
        left.moved = small_node<half>(2 * index, out, left_bits, left.from);
        variable_step<half>(in, in + half, left_bits, left, out);
        const bool moved = small_node<half>(2 * index + 1, out, right_bits, from);
        if (Rule::keeps_a_list && moved) {
            const shuffle<width> follow(from);
            left_bits = follow(left_bits);
            if (left.moved)
                from = follow(left.from);
        } else if (Rule::keeps_a_list && left.moved) {
            from = left.from;
        }
        bits = (left_bits ^ right_bits) | (right_bits << half);
        return moved || left.moved;
    }

    /// Known bits need LLRs only to tell paths apart.
    bool needs_llrs(int index) const { return Rule::keeps_a_list || d_tree[index] != node::known; }

    template <int Count>
    static WIRETAP_INLINE void check_step(const llr* a, const llr* b, llr* out)
    {
#pragma GCC unroll 8
        for (int j = 0; j < Count; ++j)
            out[j] = Rule::check(a[j], b[j]);
    }

    template <int Count>
    static WIRETAP_INLINE void variable_step(const llr* a, const llr* b, const row left_bits,
                                             const order& left, llr* out)
    {
        if (Rule::keeps_a_list && left.moved) {
            const typename Rule::mover follow(left.from);
#pragma GCC unroll 16
            for (int j = 0; j < Count; ++j)
                out[j] = Rule::variable(follow(a[j]), follow(b[j]), bit_set(left_bits, j));
        } else {
#pragma GCC unroll 16
            for (int j = 0; j < Count; ++j)
                out[j] = Rule::variable(a[j], b[j], bit_set(left_bits, j));
        }
    }

    Rule d_rule;
    const search& d_job;
    const typename Rule::item* d_table;
    const node* d_tree = nullptr;
    int d_pieces;
    llr* d_llrs;
    row* d_codewords;
};

/// Runs the search in the fewest lanes that hold the list.
template <template <int> class Rule, class Item, class... Extra>
void search_list(const search& job, const Item* table, int list_size, path_list& paths,
                 Extra... extra)
{
    if (list_size <= 8)
        list_search(job, table, Rule<8>(list_size, extra...)).run(paths);
    else if (list_size <= 16)
        list_search(job, table, Rule<16>(list_size, extra...)).run(paths);
    else
        list_search(job, table, Rule<32>(list_size, extra...)).run(paths);
}

} // namespace gr::wiretap::WIRETAP_PATH
