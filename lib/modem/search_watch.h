// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "burst_format.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::wiretap
{

/// Tells when frames are overdue, from samples in which none has been found.
///
/// Neighbouring samples of white noise are unrelated, so their correlation shows a signal.
class search_watch
{
public:
    /// `grace` is the samples that may pass before the signal is even looked at in its place.
    search_watch(const burst_format& format, uint64_t grace)
        : d_frame_samples(uint64_t(format.frame_symbols) * format.sps), d_grace(grace)
    {
    }

    void add(const sample* samples, size_t count)
    {
        for (size_t used = 0; used < count;) {
            const size_t part = std::min(count - used, stretch - d_stretch.size());
            d_stretch.insert(d_stretch.end(), samples + used, samples + used + part);
            used += part;
            if (d_stretch.size() == stretch)
                measure();
        }
    }

    uint64_t samples() const { return d_samples; }
    /// Over the last 2^17 samples or so, in dB against a magnitude of 1.
    double level_db() const
    {
        return d_weight > 0 ? 10 * std::log10(std::max(d_power / d_weight, 1e-30)) : NAN;
    }

    /// Enough of a signal has passed that frames should have been found in it.
    bool saw_signal() const
    {
        return d_signal_samples > d_grace + 3 * d_frame_samples + 4 * stretch;
    }
    bool waited_long() const
    {
        return d_samples > std::max<uint64_t>(64 * d_frame_samples, 1 << 21);
    }

private:
    static constexpr size_t stretch = 512;

    void measure()
    {
        const auto correlation = [this](unsigned lag) {
            sample sum;
            volk_32fc_x2_conjugate_dot_prod_32fc(&sum, d_stretch.data() + lag, d_stretch.data(),
                                                 stretch - 2);
            return double(std::abs(sum)) / (stretch - 2);
        };
        if (const double power = correlation(0); std::isfinite(power)) {
            constexpr double keep = 1 - double(stretch) / (1 << 17);
            d_power = keep * d_power + power;
            d_weight = keep * d_weight + 1;
            sample sum = 0;
            for (const sample x : d_stretch)
                sum += x;
            for (sample& x : d_stretch) // a radio's DC is no signal
                x -= sum / float(stretch);
            const double rest = correlation(0);
            if (correlation(1) > 0.3 * rest && rest > 1e-6 * power)
                d_signal_samples += stretch;
        }
        d_samples += stretch;
        d_stretch.clear();
    }

    uint64_t d_frame_samples;
    uint64_t d_grace;
    std::vector<sample> d_stretch;
    uint64_t d_samples = 0;
    uint64_t d_signal_samples = 0;
    double d_power = 0;
    double d_weight = 0;
};

} // namespace gr::wiretap
