// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/modulator.h"
#include "frame_windows.h"

#include <optional>

namespace gr::wiretap
{

/// Measures the SNR of samples whose labels and gains are known.
class noise_meter
{
public:
    explicit noise_meter(const layout::sptr& code) : d_code(code), d_sent(code->spec.block_length)
    {
    }

    /// One frame's noise power, which is 1 / SNR. It is not finite if a sample is not.
    double power(const uint8_t* labels, const std::complex<float>* z,
                 const std::complex<float>* gain)
    {
        modulate(*d_code, labels, d_sent.data());
        double energy = 0;
        for (size_t j = 0; j < d_sent.size(); ++j) {
            const std::complex<float> h = gain != nullptr ? gain[j] : 1.0F;
            const std::complex<float> noise = z[j] - h * d_sent[j];
            energy += d_code->spec.qam ? std::norm(noise) : along(noise, h);
        }
        return energy / double(d_sent.size());
    }

    void add(double frame_power) { d_windows.add(std::array{1.0, frame_power}); }
    void reset() { d_windows = {}; }

    /// Gives the SNR over all frames, or NaN before the first.
    double snr_db() const { return snr_db(d_windows.sums().back()); }

    /// The SNR of some recent frames, if chance cannot bring it into the range.
    std::optional<double> snr_outside(double lowest_db, double highest_db) const
    {
        for (const auto& sums : d_windows.sums()) {
            const double found = snr_db(sums);
            const double ratio =
                std::pow(10, (std::clamp(found, lowest_db, highest_db) - found) / 10);
            if (gamma_surprisal(sums[0] * d_code->length / 2, ratio) > beyond_chance)
                return found;
        }
        return std::nullopt;
    }

private:
    static double snr_db(const std::array<double, 2>& sums)
    {
        return 10 * std::log10(sums[0] / sums[1]);
    }

    /// The energy of the noise in the one direction that ASK uses.
    static float along(std::complex<float> noise, std::complex<float> gain)
    {
        const float part = (noise * std::conj(gain)).real();
        return gain == 0.0F ? noise.real() * noise.real() : part * part / std::norm(gain);
    }

    layout::sptr d_code;
    std::vector<std::complex<float>> d_sent;
    frame_windows<2> d_windows; ///< frames, and their noise power
};

} // namespace gr::wiretap
