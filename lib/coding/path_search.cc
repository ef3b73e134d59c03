// SPDX-License-Identifier: GPL-3.0-or-later
#include "path_search.h"

#include "log_prior.h"
#include "soft_table.h"

#include <algorithm>
#include <cmath>

namespace gr::wiretap
{

path_search::path_search(layout::sptr code, const std::vector<node>& trees)
    : d_code(std::move(code)), d_trees(trees.data())
{
}

void path_search::demap_fixed(const observation& seen, float units_per_nat)
{
    d_exact = false;
    d_units_per_nat = units_per_nat;
    d_fixed_table.resize(d_code->table_items());
    active_kernels().demap_fixed(seen, units_per_nat, d_fixed_table.data());
}

void path_search::demap_exact(const observation& seen)
{
    d_exact = true;
    d_exact_table.resize(d_code->table_items());
    active_kernels().demap_exact(seen, d_exact_table.data(), nullptr);
}

void path_search::demap_soft(const float* log_likelihoods, bool exact)
{
    const layout& code = *d_code;
    const auto log_prior = log_prior_of(code);
    d_exact = exact;
    d_exact_table.resize(code.table_items());
    const kernels& active = active_kernels();
    (exact ? active.demap_soft_exactly : active.demap_soft_roughly)(
        code.spec.levels, code.length, log_likelihoods, log_prior.data(), d_exact_table.data());
    d_units_per_nat = fitting_units(code, d_exact_table.data());
    break_ties(d_exact_table, 1 / d_units_per_nat);
    if (exact)
        return;
    d_fixed_table.resize(code.table_items());
    std::transform(d_exact_table.begin(), d_exact_table.end(), d_fixed_table.begin(),
                   [units = d_units_per_nat](float llr) {
                       const float size = std::min(std::abs(llr) * units, largest_fixed_llr);
                       return int16_t(std::copysign(size + 0.5F, llr));
                   });
}

search path_search::job(const word* cosets, int list_size)
{
    // Per lane: the LLRs of a branch of the tree, and every level's packed codeword. The padding
    // also holds a long list's reorderings.
    const size_t n = d_code->length + row_padding;
    const size_t bytes = lanes_for(list_size) * (2 * n * (d_exact ? 4 : 2) + max_levels * n / 8) +
                         (list_size > max_short_list ? pool_bytes : 0);
    if (d_scratch.size() < bytes)
        d_scratch.resize(bytes);
    return {d_code->spec.levels, d_code->length, d_trees, cosets, d_scratch.data()};
}

int path_search::run_single(const word* cosets)
{
    d_single.resize(d_code->frame_words());
    d_paths.narrowest =
        active_kernels().cancel_successively(job(cosets, 1), d_fixed_table.data(), d_single.data());
    d_paths.pieces = nullptr;
    d_paths.metric[0] = 0;
    d_ranking[0] = 0;
    return 1;
}

int path_search::run_list(const word* cosets, int list_size, const uint32_t* coins)
{
    const search task = job(cosets, list_size);
    if (d_exact)
        active_kernels().list_exact(task, d_exact_table.data(), list_size, coins, d_paths);
    else
        active_kernels().list_min_sum(task, d_fixed_table.data(), list_size, d_paths);

    int count = 0;
    for (int lane = 0; lane < list_size; ++lane)
        if (std::isfinite(d_paths.metric[lane]))
            d_ranking[count++] = lane;
    std::sort(d_ranking.begin(), d_ranking.begin() + count, [&](int a, int b) {
        return std::pair(d_paths.metric[a], a) < std::pair(d_paths.metric[b], b);
    });
    return count;
}

float path_search::metric(int rank) const
{
    return d_paths.metric[d_ranking[rank]] / (d_exact ? 1 : d_units_per_nat);
}

void path_search::survivor(int rank, word* codewords) const
{
    if (d_paths.pieces == nullptr) {
        std::copy(d_single.begin(), d_single.end(), codewords);
        return;
    }
    const ptrdiff_t lanes = d_paths.lanes;
    const uint16_t* piece = d_paths.pieces + d_ranking[rank];
    if (d_code->length < 64) {
        for (int level = 0; level < d_code->spec.levels; ++level) {
            codewords[level] = 0;
            for (int shift = 0; shift < d_code->length; shift += 16, piece += lanes)
                codewords[level] |= word(*piece) << shift;
        }
        return;
    }
    for (int i = 0, words = d_code->frame_words(); i < words; ++i, piece += 4 * lanes)
        codewords[i] = word(piece[0]) | word(piece[lanes]) << 16 | word(piece[2 * lanes]) << 32 |
                       word(piece[3 * lanes]) << 48;
}

} // namespace gr::wiretap
