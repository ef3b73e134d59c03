// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "vector_math.h"

#include <volk/volk_alloc.hh>

#include <array>
#include <cmath>
#include <functional>

namespace gr::wiretap
{

/// A real filter whose output can be taken at any time between samples.
class polyphase_filter
{
public:
    /// `response` takes a time in samples, and is zero beyond `reach`.
    polyphase_filter(const std::function<double(double)>& response, int reach, int phases)
        : d_reach(reach), d_phases(phases), d_length((2 * reach + 2 + 3) / 4 * 4)
    {
        for (int phase = 0; phase <= phases; ++phase)
            for (int i = 0; i < d_length; ++i)
                d_taps.insert(d_taps.end(), 2, float(response(reach + double(phase) / phases - i)));
    }

    /// Reads from `time` - before() to `time` + after(); `time` counts from x[0].
    sample at(const sample* x, double time) const
    {
        const filter_row row = row_at(x, time);
        return real_dot_product(row.x, row.taps, d_length);
    }

    /// At `count` times, which `time_of` gives from their numbers.
    template <class Times>
    void at_each(const sample* x, Times time_of, int count, sample* out) const
    {
        std::array<filter_row, batch> rows;
        int k = 0;
        while (k + 8 <= count) {
            const int taken = std::min((count - k) / 8 * 8, batch);
            for (int i = 0; i < taken; ++i)
                rows[i] = row_at(x, time_of(k + i));
            for (int i = 0; i < taken; i += 8, k += 8)
                eight_dot_products(&rows[i], d_length, out + k);
        }
        for (; k < count; ++k)
            out[k] = at(x, time_of(k));
    }

    /// At `count` times from `time` on, `step` apart. That must be within 0.1 % of a whole number,
    /// since eight outputs share the fraction of their middle.
    void run(const sample* x, double time, double step, int count, sample* out) const
    {
        const int stride = int(std::lround(step));
        int k = 0;
        std::array<filter_row, batch> rows;
        while (k + 8 <= count) {
            const int taken = std::min((count - k) / 8, batch);
            for (int i = 0; i < taken; ++i)
                rows[i] = row_at(x, time + (k + 8 * i + 3.5) * step - 3.5 * stride);
            strided_dot_products(rows.data(), taken, stride, d_length, out + k);
            k += 8 * taken;
        }
        for (; k < count; ++k)
            out[k] = at(x, time + k * step);
    }

    int before() const { return d_reach + 1; }
    int after() const { return d_length - d_reach; }

private:
    /// Rows that are looked up at once, so that no sum waits for its row.
    static constexpr int batch = 64;

    filter_row row_at(const sample* x, double time) const
    {
        const auto phase = (ptrdiff_t((time - double(ptrdiff_t(time))) * 2 * d_phases) + 1) / 2;
        return {x + ptrdiff_t(time) - d_reach, &d_taps[2 * phase * d_length]};
    }

    int d_reach;
    int d_phases;
    int d_length;
    volk::vector<float> d_taps;
};

inline polyphase_filter matched_filter(int sps)
{
    return {[sps](double time) { return pulse(time / sps) / sps; }, pulse_reach * sps, 512 / sps};
}

/// The slope of the matched filter's output, per symbol.
inline polyphase_filter slope_filter(int sps)
{
    const auto slope = [sps](double time) {
        return 4 * (pulse(time / sps + 0.125) - pulse(time / sps - 0.125)) / sps;
    };
    return {slope, pulse_reach * sps / 2, 64 / sps}; // only a direction, so half the reach will do
}

} // namespace gr::wiretap
