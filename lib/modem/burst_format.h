// SPDX-License-Identifier: GPL-3.0-or-later
// The burst format, version 1: where the known symbols stand, and the pulse. See docs/formats.md.
#pragma once

#include <gnuradio/wiretap/code.h>

#include <complex>
#include <vector>

namespace gr::wiretap
{

using sample = std::complex<float>;

constexpr int least_sps = 2;
constexpr int most_sps = 16;
constexpr int sync_symbols = 64;
/// Known symbols over which phase noise and clock drift are small: all of a frame of N = 1024.
constexpr size_t coherent_symbols = 128;
constexpr int pulse_reach = 10; ///< symbols on each side of a pulse's centre
constexpr double roll_off = 0.35;

/// The root-raised-cosine pulse of unit energy, at a time in symbols.
double pulse(double time);
/// The pulse after its matched filter.
double raised_cosine(double time);

struct burst_format {
    burst_format(const code& code, int samples_per_symbol);

    /// Where data symbol j stands in the frame.
    int data_position(int j) const { return sync_symbols + j + j / pilot_spacing; }
    /// The symbols of a frame up to the last of its `coherent_symbols`.
    int coherent_span() const
    {
        return known_positions[std::min(coherent_symbols, known.size()) - 1] + 1;
    }

    int sps;
    int data_symbols;
    int pilot_spacing; ///< data symbols before each pilot
    int frame_symbols;
    int guard_symbols;         ///< after a burst's last symbol, so that a receiver can finish it
    std::vector<sample> known; ///< the sync word, and then the pilots
    std::vector<int> known_positions;
    /// On the pulses. No codeword can then make a sample larger than `peak`.
    float gain;
    /// The spec's SNR over Es/N0: ASK meets the noise of one dimension only.
    double snr_per_es_n0;
    /// An N0 / Es that this constellation does not feel: 13 dB below the one that just spares it.
    double harmless_noise;

    static constexpr int version = 1;
    static constexpr double peak = 0.9;
};

} // namespace gr::wiretap
