// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "power_reading.h"

#include <complex>

namespace gr::wiretap
{

/// Splits a chunk's energy into bands by Welch's method, with half overlap. Its eight transforms
/// run side by side, since FFTW spends most of so short a transform on moving values between lanes.
class band_meter
{
public:
    static constexpr int fft_size = 64;
    static constexpr int overlap = fft_size / 2;
    static constexpr int chunk = 8 * overlap;

    band_meter();

    /// Reads the `overlap` samples before the chunk, and then the chunk.
    power_reading::spectrum energies(const std::complex<float>* samples) const;

private:
    std::array<float, fft_size> d_taper{};
    std::array<std::complex<float>, fft_size> d_twiddles{};
};

} // namespace gr::wiretap
