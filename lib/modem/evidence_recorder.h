// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "copy_detector.h"
#include "evidence.h"
#include "frame_demodulator.h"

#include <mutex>

namespace gr::wiretap
{

/// Collects the evidence. It only copies and counts, and may be called from any thread.
class evidence_recorder
{
public:
    explicit evidence_recorder(const burst_format& format);

    /// The input's own samples, before any tuning.
    void add_input(const sample* samples, size_t count);
    /// The finder's samples, each before the frames in it.
    void add_samples(const sample* samples, size_t count);
    /// The frame, which began `age` samples ago, waits for its verdict under the number `key`.
    void add_frame(uint64_t key, double age, const std::vector<sample>& symbols,
                   const frame_measurement& frame);
    /// Whether the frame passed the decoder's CRC. Frames before it get no verdict any more.
    void add_verdict(uint64_t key, bool passed);

    /// The `count` samples up to `age` samples ago, with zeros for any that are no longer there.
    std::vector<sample> samples_before(double age, int64_t count) const;
    evidence so_far() const;
    verdicts judged() const;
    void reset();

private:
    /// What reset() starts afresh.
    struct record {
        evidence kept;
        copy_detector copies;
        float loudest_energy = -1;
        float excerpt_energy = -1;
        verdicts judged{};
        sample_buffer input{};
        sample_buffer recent{};
        int64_t recent_from = 0;
        std::vector<std::pair<uint64_t, evidence::frame>> waiting{}; ///< a ring, with their keys
        size_t added = 0;  ///< frames that have entered the ring
        size_t oldest = 0; ///< the first of them that may still get a verdict
        std::optional<evidence::detection> last{};
        std::optional<evidence::frame> due{}; ///< after `last`, saved before its samples go
    };

    record new_record() const;
    void add_piece(record& into, const sample* samples, size_t count) const;
    void read(int64_t start, int64_t count, std::vector<sample>& samples) const;
    /// A waiting frame's samples stay among the recent ones for as long as they can.
    void fetch_samples(evidence::frame& waiting) const;
    evidence::frame frame_after(const evidence::detection& last) const;

    burst_format d_format;
    size_t d_sps;
    int64_t d_frame_samples;
    size_t d_piece;
    size_t d_most_waiting;
    mutable std::mutex d_mutex;
    record d_record;
};

} // namespace gr::wiretap
