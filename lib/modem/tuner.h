// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "polyphase_filter.h"
#include "signal_place.h"

namespace gr::wiretap
{

/// Moves one channel to the centre, filters off the others, and resamples it by any ratio.
/// Output k stands at the time of input k * place.sps / output_sps.
class tuner
{
public:
    /// Off centre, the receiver's DC would become a tone in the channel, unless it is removed.
    tuner(const signal_place& place, int output_sps, bool removes_dc);

    /// Returns the outputs that these samples complete. They last until the next call.
    const std::vector<sample>& add(const sample* samples, size_t count);

    static constexpr int reach_symbols = 12; ///< of the filter, on each side

private:
    void shift(sample* samples, int count);

    signal_place d_place;
    bool d_removes_dc;
    polyphase_filter d_filter;
    double d_step;
    sample_buffer d_samples; ///< shifted
    std::vector<sample> d_output;
    double d_time;      ///< of the next output, in d_samples
    double d_phase = 0; ///< in cycles
    sample d_dc = 0;
    double d_dc_samples = 0;
};

} // namespace gr::wiretap
