// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "vector_math.h"

#include <algorithm>

namespace gr::wiretap
{

/// Adds the sync word and the pilots to frames, and gives each symbol its pulse.
class burst_shaper
{
public:
    explicit burst_shaper(const burst_format& format) : d_format(format)
    {
        for (int phase = 0; phase < format.sps; ++phase)
            for (int i = 0; i < span; ++i)
                d_taps.push_back(format.gain *
                                 float(pulse(pulse_reach - i + double(phase) / format.sps)));
    }

    /// Appends the frame's samples, except for the tails of its last pulses.
    /// `amplitude` scales all of its symbols, the known ones too.
    void add_frame(const sample* data, std::vector<sample>& out, float amplitude = 1)
    {
        d_symbols.resize(span - 1 + d_format.frame_symbols);
        sample* frame = d_symbols.data() + span - 1;
        for (size_t i = 0; i < d_format.known.size(); ++i)
            frame[d_format.known_positions[i]] = amplitude * d_format.known[i];
        for (int j = 0; j < d_format.data_symbols; j += d_format.pilot_spacing)
            std::transform(data + j,
                           data + std::min(j + d_format.pilot_spacing, d_format.data_symbols),
                           frame + d_format.data_position(j),
                           [amplitude](sample symbol) { return amplitude * symbol; });
        shape(out);
    }

    /// Appends those tails, and silence.
    void end_burst(std::vector<sample>& out)
    {
        d_symbols.resize(span - 1 + pulse_reach + d_format.guard_symbols);
        shape(out);
    }

    /// Forgets those tails.
    void abandon_burst() { d_symbols.assign(span - 1, 0); }

private:
    static constexpr int span = 2 * pulse_reach + 1;

    /// Leaves in d_symbols only those whose pulses reach into the next call.
    void shape(std::vector<sample>& out)
    {
        const size_t count = d_symbols.size() - (span - 1);
        const size_t first = out.size();
        out.resize(first + count * d_format.sps);
        for (ptrdiff_t phase = 0; phase < d_format.sps; ++phase)
            filter_spaced(d_symbols.data(), int(count), &d_taps[phase * span], span, d_format.sps,
                          out.data() + first + phase);
        d_symbols.erase(d_symbols.begin(), d_symbols.end() - (span - 1));
    }

    burst_format d_format;
    std::vector<float> d_taps;
    std::vector<sample> d_symbols = std::vector<sample>(span - 1);
};

} // namespace gr::wiretap
