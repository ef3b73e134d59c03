// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band_meter.h"

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::wiretap
{

/// Measures raw samples for the bound on Eve's SNR. It knows nothing of frames but their duration,
/// so it also sees those that no demodulator finds. See docs/radio.md.
class power_meter
{
public:
    /// `outer_bands` on each side lie beside the signal. A reading covers at least the last
    /// `memory` samples, and at most twice as many; with 0, all.
    power_meter(double frame_samples, int outer_bands, uint64_t memory);

    void add(const gr_complex* samples, size_t count);
    void add_gap();
    void reset();
    const power_reading& reading() const { return d_readings[0]; }

private:
    static constexpr int overlap = band_meter::overlap;
    static constexpr int chunk = band_meter::chunk;

    class sliding_sum
    {
    public:
        explicit sliding_sum(size_t length) : d_terms(length) {}
        /// The sum of the last `length` terms; 0 until there are so many.
        double add(double term);
        size_t length() const { return d_terms.size(); }

    private:
        std::vector<double> d_terms;
        size_t d_next = 0;
        double d_sum = 0;
        bool d_full = false;
    };

    power_reading empty_reading() const;
    void take(const gr_complex* samples, int count);
    void slide(const float* powers, int count);
    void inspect_values();
    power_reading::level measure_chunk() const;
    void file_chunk(const power_reading::level& latest);
    void extend_stretch(const power_reading::spectrum& energy);

    int d_outer_bands;
    uint64_t d_memory;
    uint64_t d_position = 0;
    int d_hop;
    int d_half_stretch; ///< in chunks
    band_meter d_bands;

    /// The older one is reported. The younger takes its place when it has `memory` samples.
    std::array<power_reading, 2> d_readings;

    std::array<gr_complex, overlap + chunk> d_samples{}; ///< the end of the last chunk, and this
    std::array<float, chunk> d_powers{};
    int d_filled = 0;
    uint64_t d_chunks = 0;

    sliding_sum d_frame;
    sliding_sum d_part;
    double d_hop_energy = 0;
    int d_hop_filled = 0;

    power_reading::level d_unfiled; ///< waits for its second neighbour
    double d_before_unfiled = 0;
    std::array<power_reading::spectrum, 2> d_halves{}; ///< of a stretch
};

} // namespace gr::wiretap
