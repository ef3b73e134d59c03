// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "gain_estimator.h"
#include "vector_math.h"

namespace gr::wiretap
{

/// Finds the soundings in a stream, by the products of samples that are one word apart. That costs
/// two multiplications for each sample, and needs neither the gains nor the frequency.
class sounding_finder
{
public:
    explicit sounding_finder(const burst_format& format);

    /// Returns those that these samples complete. Samples that are not finite count as zero.
    std::vector<measured_gains> add(const sample* samples, size_t count);

private:
    static constexpr size_t parts_per_word = 4;

    const lagged_sums& word_at(size_t first, int word) const;
    sample preamble_at(size_t first) const;
    std::optional<measured_gains> examine(size_t first);

    size_t d_part_samples;
    gain_estimator d_estimator;
    sample_buffer d_samples;
    std::vector<lagged_sums> d_words; ///< from each part of a word on; the last lack some parts
    size_t d_next = parts_per_word;   ///< the part at which a sounding is looked for next
};

} // namespace gr::wiretap
