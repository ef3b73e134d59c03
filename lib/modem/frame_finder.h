// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_demodulator.h"

namespace gr::wiretap
{

/// Finds and demodulates the frames in a stream. What it finds does not depend on how the stream
/// is cut into calls.
class frame_finder
{
public:
    /// Gets the data symbols, and times that count from the start of the stream.
    using handler = std::function<void(const std::vector<sample>&, const frame_measurement&)>;

    frame_finder(const burst_format& format, handler on_frame);

    /// Samples that are not finite, or absurdly large, are taken as zero.
    void add(const sample* samples, size_t count);
    void finish();

    /// For the handler, while it has a frame.
    const frame_demodulator& demodulator() const { return d_demodulator; }
    /// Clear sync words whose pilots did not fit: frames of another length, or cut short.
    uint64_t unconfirmed() const { return d_unconfirmed; }

private:
    struct frame_end {
        double time;
        double search_from; ///< if no frame follows at once
    };

    // Each takes a step, or returns false if that needs more samples.
    bool scan();
    bool examine();
    bool follow();

    bool deliver(std::optional<frame_measurement> frame);
    void forget_old_samples();

    int d_sps;
    int d_doubtful_symbols; ///< at the end of a frame, whose loss its last pilots may not show
    handler d_on_frame;
    sync_detector d_detector;
    frame_demodulator d_demodulator;
    sample_buffer d_samples; ///< all times below count from the first of these
    int64_t d_first_sample;
    double d_scan_from;
    std::deque<detection> d_detections;
    std::optional<frame_end> d_last; ///< of a frame whose successor is still to be looked for
    uint64_t d_unconfirmed = 0;
};

} // namespace gr::wiretap
