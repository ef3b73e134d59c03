// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "jakes_fading.h"
#include "polyphase_filter.h"

#include <gnuradio/wiretap/air_faults.h>

namespace gr::wiretap
{

/// The path from a framer to a synchroniser. The noise is set from the framer's constant level,
/// and echoes take their power from the direct path, so the SNR is that of the received signal.
class air_model
{
public:
    air_model(const burst_format& format, const air_faults& faults, std::optional<uint64_t> seed);

    /// Appends what is received. The first `delay` symbols are silence.
    void add(const sample* samples, size_t count, double snr_db, std::vector<sample>& out);
    void finish(double snr_db, std::vector<sample>& out);

private:
    struct path {
        sample gain;
        double delay; ///< samples
    };
    struct oscillator {
        std::complex<double> value;
        std::complex<double> turn;
    };

    void lay_paths();
    void compress(sample* samples, size_t count) const;
    sample delayed(double time) const;
    sample next_tones();
    void unbalance(sample* samples, size_t count) const;
    sample next_phasor();
    bool next_is_lost();
    int64_t random_duration(double mean_symbols);

    air_faults d_faults;
    int d_sps;
    polyphase_filter d_interpolator;
    double d_signal_power;
    double d_noise_power_at_0_db;
    sample d_direct;
    std::vector<path> d_echoes;
    double d_earliest = 0; ///< of the paths' delays, in samples
    double d_latest = 0;
    sample d_dc;
    sample d_carrier_leak;
    double d_saturation_power;
    std::vector<oscillator> d_tones;
    gaussian_source d_noise;
    gaussian_source d_walk;
    gaussian_source d_durations;
    jakes_fading d_fading;

    std::vector<sample> d_history;
    int64_t d_first_sample = 0; ///< of d_history
    int64_t d_made = 0;
    std::complex<double> d_phasor;
    std::complex<double> d_turn;
    double d_walk_deviation;
    bool d_dropping = false;
    int64_t d_samples_to_switch;
};

} // namespace gr::wiretap
