// SPDX-License-Identifier: GPL-3.0-or-later
// What the tests of a stream against a stated channel share.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace gr::wiretap
{

/// Chance gives this much evidence, in nats, about once in 10^11 frames.
constexpr double beyond_chance = 25;

/// Chernoff's exponent for a gamma variable of this shape at `ratio` times its mean.
inline double gamma_surprisal(double shape, double ratio)
{
    return shape * (ratio - 1 - std::log(ratio));
}

/// Sums over windows of up to 1, 16, 256 and 4096 frames, and last over all of them, so that a
/// long past cannot hide what happens now.
template <size_t Size>
class frame_windows
{
public:
    using values = std::array<double, Size>;

    void add(const values& frame)
    {
        for (size_t k = 0; k < d_sums.size(); ++k) {
            if (k + 1 < d_sums.size() && d_frames % (uint64_t(1) << 4 * k) == 0)
                d_sums[k] = {};
            for (size_t i = 0; i < Size; ++i)
                d_sums[k][i] += frame[i];
        }
        ++d_frames;
    }
    const std::array<values, 5>& sums() const { return d_sums; }

private:
    std::array<values, 5> d_sums{};
    uint64_t d_frames = 0;
};

} // namespace gr::wiretap
