// SPDX-License-Identifier: GPL-3.0-or-later
// The modem's own steps, for the search of the band, which works on whole arrays.
#pragma once

#include <gnuradio/wiretap/api.h>

#include <array>
#include <complex>
#include <vector>

namespace gr::wiretap
{

constexpr int search_sps = 4;

/// A frame's sync word and pilots, and their positions.
WIRETAP_API std::pair<std::vector<std::complex<float>>, std::vector<int>>
known_symbols(int block_length);

/// What sync_detector finds behind a matched filter, at `search_sps`. Each has its time in samples,
/// its offset in symbol rates, and its correlation.
WIRETAP_API std::vector<std::array<double, 3>> sync_words(const std::complex<float>* filtered,
                                                          size_t count);

/// Subtracts the tones that tone_canceller finds within a signal's band.
WIRETAP_API void cancel_tones(std::complex<float>* samples, int count, int sps);

} // namespace gr::wiretap
