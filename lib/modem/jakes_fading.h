// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_source.h"

#include <array>

namespace gr::wiretap
{

/// A Rayleigh gain of mean power 1 with Jakes's spectrum, as a sum of waves from all sides.
class jakes_fading
{
public:
    /// `doppler` is the largest shift, in cycles per sample.
    jakes_fading(double doppler, const random_source& seed) : d_doppler(doppler), d_draws(seed) {}

    std::complex<float> next()
    {
        if (d_made == 0) // not in the constructor, which may run before a fork
            draw_waves();
        const int64_t within = d_made++ % step;
        if (within == 0)
            advance();
        return d_from + (d_to - d_from) * (float(within) / step);
    }

private:
    static constexpr int waves = 64;
    static constexpr int step = 4; ///< samples, between which the gain is a straight line

    void draw_waves()
    {
        for (int k = 0; k < waves; ++k) {
            // One direction in each slice of a half circle, so that no two shifts are the same.
            const double direction = (M_PI * (k + 0.5) + std::arg(d_draws.next()) / 2) / waves;
            d_turns[k] = std::polar(1.0, 2 * M_PI * d_doppler * step * std::cos(direction));
            d_waves[k] = std::polar(1 / std::sqrt(double(waves)), double(std::arg(d_draws.next())));
        }
        advance();
    }

    void advance()
    {
        std::complex<double> sum;
        for (int k = 0; k < waves; ++k)
            sum += d_waves[k] *= d_turns[k];
        d_from = d_to;
        d_to = std::complex<float>(sum);
    }

    double d_doppler;
    gaussian_source d_draws;
    std::array<std::complex<double>, waves> d_waves;
    std::array<std::complex<double>, waves> d_turns;
    std::complex<float> d_from;
    std::complex<float> d_to;
    int64_t d_made = 0;
};

} // namespace gr::wiretap
