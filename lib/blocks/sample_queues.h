// SPDX-License-Identifier: GPL-3.0-or-later
// The two blocks through which a thread outside a flowgraph hands it samples, or fetches them.
// No call waits longer than 0.1 s, so that both sides can always be stopped.
#pragma once

#include "runtime/sample_converter.h"

#include <gnuradio/sync_block.h>
#include <gnuradio/wiretap/api.h>

#include <optional>

namespace gr::wiretap
{

/// Gives the samples whose bytes one thread pushes into it.
class WIRETAP_API sample_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sample_source>;

    /// A sample counts as clipped if its I or its Q reaches `clips_at`.
    static sptr make(const stored_samples& stored, float clips_at);

    /// Returns how many bytes it took, which is none if the flowgraph made no room in time.
    virtual size_t push(const uint8_t* bytes, size_t count) = 0;
    /// Says that samples were lost before this one, which is then tagged as a radio would tag it.
    virtual void mark_gap(uint64_t sample, double sample_rate) = 0;
    /// Ends the stream after what has been pushed.
    virtual void close() = 0;

    virtual uint64_t clipped() const = 0;
    /// The least change from one sample to the next, which is a coarse ADC's step; or 0.
    virtual float step() const = 0;
};

/// Keeps samples until a thread pulls them. When it is full, the flowgraph waits.
class WIRETAP_API sample_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sample_sink>;

    struct piece {
        std::vector<gr_complex> samples;
        std::vector<gr::tag_t> tags;
    };

    static sptr make(size_t capacity);

    /// All that is waiting; no piece if nothing came in time, and an empty one at the end.
    virtual std::optional<piece> pull() = 0;
};

} // namespace gr::wiretap
