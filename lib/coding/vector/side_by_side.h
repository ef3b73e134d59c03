// SPDX-License-Identifier: GPL-3.0-or-later
// Rules for list_search that give each frame one lane, or two. A frame's result does not depend on
// its neighbours, and with one lane it is that of single_path.
#pragma once

#include "list_search.h"
#include "min_sum_rule.h"
#include "quick_demapper.h"
#include "transpose.h"

namespace gr::wiretap::WIRETAP_PATH
{

class side_by_side_rule : public min_sum_rule<native_lanes>
{
public:
    using row = lanes<native_lanes>;
    static constexpr bool has_table = false;
    using item = row; ///< the centres of all positions, and then their weights

    side_by_side_rule(const search& job, const quick_frames& frames)
        : min_sum_rule(1),
          d_weight(row::load(frames.flat_weight)),
          d_bonus(row::load(frames.bonus)),
          d_levels(job.levels),
          d_weights(frames.weights != nullptr ? job.length : 0),
          d_upcoming(frames.upcoming),
          d_upcoming_end(frames.upcoming + frames.upcoming_bytes)
    {
    }

    /// The LLRs of one piece, where bits[l] is that piece of level l, and bits[Level] the coset's.
    template <int Level>
    WIRETAP_INLINE void look_up_piece(const item* in, row* bits, llr* out)
    {
        // The samples would otherwise be waited for, and memory is idle while this runs.
        for (int line = 0; line < piece && d_upcoming < d_upcoming_end; ++line, d_upcoming += 64)
            __builtin_prefetch(d_upcoming, 0, 2);
        // Two positions at a time, since each is one long chain of dependent steps.
        const int levels = d_levels;
        const item* weights = d_weights != 0 ? in + d_weights : nullptr;
        const pair flat = both(d_weight, d_weight);
        const pair bonus = both(d_bonus, d_bonus);
        for (int j = piece - 2; j >= 0; j -= 2) {
            pair masks[Level + 1];
#pragma GCC unroll 6
            for (int l = 0; l <= Level; ++l) {
                masks[l] = negative(both(bits[l] << 1, bits[l]));
                bits[l] = bits[l] << 2;
            }
            const pair weight = weights != nullptr ? both(weights[j], weights[j + 1]) : flat;
            const pair llrs =
                negate_where(masks[Level], quick_llr<Level>(levels, both(in[j], in[j + 1]), weight,
                                                            bonus, masks));
            out[j].part[0] = llrs.part[0];
            out[j + 1].part[0] = llrs.part[1];
        }
    }

private:
    using pair = lanes<2 * native_lanes>;
    static WIRETAP_INLINE pair both(const row& a, const row& b) { return {{a.part[0], b.part[0]}}; }

    row d_weight;
    row d_bonus;
    int d_levels;
    ptrdiff_t d_weights;
    const char* d_upcoming;
    const char* d_upcoming_end;
};

/// The metric is the |LLR| of a frame's weakest decision.
class one_path_rule : public side_by_side_rule
{
public:
    static constexpr bool keeps_a_list = false;

    one_path_rule(const search& job, const quick_frames& frames) : side_by_side_rule(job, frames)
    {
        d_metric = row::all(empty);
    }

    template <int Count>
    void charge(const llr* /*in*/)
    {
    }
    template <int Count, int Step = 1>
    static WIRETAP_INLINE llr repeat(const llr* in)
    {
        if constexpr (Step == Count)
            return *in;
        else
            return repeat<Count, 2 * Step>(in) + repeat<Count, 2 * Step>(in + Step);
    }
    WIRETAP_INLINE bool no_flip_survives(const llr* in, int count)
    {
        d_metric = min(d_metric, weakest_of(in, count));
        return true;
    }
    WIRETAP_INLINE bool fork(const llr& in, row& bit, row& /*from*/)
    {
        bit = negative(in) & row::all(1);
        return !no_flip_survives(&in, 1);
    }
    void normalise() {}
    row margins() const { return d_metric; }
};

/// Lanes 2 f and 2 f + 1 are the list of frame f.
class two_path_rule : public side_by_side_rule
{
public:
    class mover
    {
    public:
        explicit WIRETAP_INLINE mover(const row& from) : d_stays(from == row::index()) {}
        WIRETAP_INLINE row operator()(const row& a) const { return choose(d_stays, a, other(a)); }

    private:
        row d_stays;
    };

    two_path_rule(const search& job, const quick_frames& frames) : side_by_side_rule(job, frames)
    {
        d_metric = only_first();
    }

    /// Ties go bit by bit, where they fall the same way whatever the other frames need.
    WIRETAP_INLINE bool no_flip_survives(const llr* in, int count)
    {
        const row weakest = weakest_of(in, count);
        const row flipped = d_metric + weakest;
        if (sign_bits((flipped < other(d_metric)) | (weakest == row{})) != 0)
            return false;
        drop(flipped);
        return true;
    }

    WIRETAP_INLINE bool fork(const llr& in, row& bit, row& from)
    {
        const row offered = other(d_metric + magnitude(in));
        const row replaced = offered < d_metric;
        const row one = row::all(1);
        drop(max(d_metric, offered));
        d_metric = min(d_metric, offered);
        from = row::index() ^ (replaced & one);
        bit = (negative(choose(replaced, other(in), in)) ^ replaced) & one;
        return true;
    }

    WIRETAP_INLINE void normalise()
    {
        const row lost = row::all(empty);
        const row best = min(d_metric, other(d_metric));
        d_metric =
            choose(best == lost, only_first(), choose(d_metric == lost, lost, d_metric - best));
    }

    /// The likelier path's lane has the margin, and the other has -1.
    row margins() const
    {
        const row second = choose(d_metric == other(d_metric), bit_set(row::index(), 0),
                                  other(d_metric) < d_metric);
        return min(d_margin, other(d_margin)) | second;
    }

private:
    WIRETAP_INLINE void drop(const row& metric)
    {
        d_margin = min(d_margin, metric - min(d_metric, other(d_metric)));
    }

    static WIRETAP_INLINE row only_first() { return bit_set(row::index(), 0) & row::all(empty); }

    template <size_t... I>
    static WIRETAP_INLINE row other(const row& a, std::index_sequence<I...> /*lanes*/)
    {
        return {{__builtin_shufflevector(a.part[0], a.part[0], (I ^ 1)...)}};
    }
    static WIRETAP_INLINE row other(const row& a)
    {
        return other(a, std::make_index_sequence<native_lanes>());
    }

    row d_margin = row::all(empty); ///< the least by which a dropped path trailed the best
};

template <class Rule>
void search_side_by_side(search job, const quick_frames& frames, word* codewords, int16_t* margins)
{
    using row = lanes<native_lanes>;
    auto* table = static_cast<row*>(job.scratch);
    for (int j = 0; j < job.length; j += transposed) {
        arrays_to_lanes(frames.centres + j, frames.apart, table + j);
        if (frames.weights != nullptr)
            arrays_to_lanes(frames.weights + j, frames.apart, table + job.length + j);
    }
    job.scratch = table + ptrdiff_t(job.length) * (frames.weights != nullptr ? 2 : 1);
    list_search search(job, table, Rule(job, frames));
    const row* found = search.run();
    search.rule().margins().store(margins);
    const int pieces = job.levels * job.length / piece;
    for (int k = 0; k < pieces; k += transposed)
        lanes_to_arrays(found + k, codewords + k / 4, pieces);
}

} // namespace gr::wiretap::WIRETAP_PATH
