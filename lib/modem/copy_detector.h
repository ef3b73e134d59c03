// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "evidence.h"
#include "vector_math.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::wiretap
{

/// Notices a frame that has come before, as from a replay, even far below the SNR that decodes it.
///
/// The signs of two frames' amplitudes agree half of the time, unless they are copies. Each frame
/// is compared with the latest ones, and with an even selection of all before those.
class copy_detector
{
public:
    explicit copy_detector(const burst_format& format)
        : d_is_qam(format.snr_per_es_n0 == 1),
          d_signs(std::min(format.data_symbols * (d_is_qam ? 2 : 1), 64 * words))
    {
    }

    bool is_copy(const std::vector<sample>& symbols)
    {
        signs latest{};
        for (int i = 0; i < d_signs; ++i) {
            const sample symbol = symbols[d_is_qam ? i / 2 : i];
            const float amplitude = d_is_qam && i % 2 == 1 ? symbol.imag() : symbol.real();
            latest[i / 64] |= uint64_t(amplitude < 0) << i % 64;
        }
        const double chance = (d_signs - deviations * std::sqrt(d_signs)) / 2;
        const auto matches = [&](const signs& other) {
            const int differing = differing_bits(latest.data(), other.data(), words);
            // A looped recording repeats its noise too, and so has nothing to add up.
            return differing < chance && differing > same_noise * d_signs;
        };
        const bool found = std::any_of(d_latest.begin(), d_latest.end(), matches) ||
                           std::any_of(d_earlier.items().begin(), d_earlier.items().end(), matches);
        if (d_latest.size() < kept)
            d_latest.push_back(latest);
        d_latest[d_earlier.count() % kept] = latest;
        d_earlier.add([&] { return latest; });
        return found;
    }

private:
    static constexpr int words = 32;
    static constexpr size_t kept = 256;
    static constexpr double deviations = 7;    ///< which chance reaches once in 10^12 comparisons
    static constexpr double same_noise = 0.02; ///< fresh noise that fails a frame flips more signs
    using signs = std::array<uint64_t, words>;

    bool d_is_qam;
    int d_signs;
    std::vector<signs> d_latest;
    thinned<signs> d_earlier{kept};
};

} // namespace gr::wiretap
