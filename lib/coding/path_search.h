// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "layout.h"

#include <array>

namespace gr::wiretap
{

/// The LLR table and working memory of a search, and its survivors. The decoder searches what it
/// received; the encoder searches the prior alone.
class path_search
{
public:
    path_search(layout::sptr code, const std::vector<node>& trees);

    /// Readies min-sum searches, with LLRs in this many integer steps per nat.
    void demap_fixed(const observation& seen, float units_per_nat);
    /// Readies searches with the exact rule.
    void demap_exact(const observation& seen);
    /// Readies either kind of search, from ln p(y | label) for each position and label.
    void demap_soft(const float* log_likelihoods, bool exact);

    /// Searches as a min-sum list of one does, but faster.
    int run_single(const word* cosets);
    /// Returns the number of survivors. `coins` needs the exact rule; see kernels::list_exact.
    int run_list(const word* cosets, int list_size, const uint32_t* coins = nullptr);
    /// Writes a survivor's codewords. Rank 0 is the likeliest.
    void survivor(int rank, word* codewords) const;
    /// Gives the nats by which a survivor is less likely than the first.
    float metric(int rank) const;
    /// Gives about the fewest nats by which a dropped path trailed the best; 0 for the exact rule.
    float margin() const { return float(d_paths.narrowest) / d_units_per_nat; }

private:
    search job(const word* cosets, int list_size);

    layout::sptr d_code;
    const node* d_trees;
    bool d_exact = false;
    float d_units_per_nat = 1;
    aligned_vector<int16_t> d_fixed_table;
    aligned_vector<float> d_exact_table;
    aligned_vector<std::byte> d_scratch;
    std::vector<word> d_single; ///< the codewords of run_single
    path_list d_paths{};
    std::array<int, max_list_size> d_ranking{};
};

} // namespace gr::wiretap
