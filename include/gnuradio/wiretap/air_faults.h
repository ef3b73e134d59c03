// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <vector>

namespace gr::wiretap
{

/// A steady interferer at the receiver.
struct air_tone {
    double power_db;  ///< relative to the signal
    double frequency; ///< as a fraction of the symbol rate
};

/// A further path, relative to the direct one.
struct air_echo {
    double power_db;
    double delay; ///< symbols; negative if it comes first
    double phase; ///< radians
};

/// What a radio path does to a signal, besides adding noise. The defaults do nothing.
struct air_faults {
    double gain_db = 0;
    double phase = 0;            ///< radians
    double delay = 0;            ///< symbols
    double frequency_offset = 0; ///< as a fraction of the symbol rate
    double clock_ppm = 0;        ///< by how much the sender's clock is faster
    double linewidth = 0;        ///< of the phase noise, as a fraction of the symbol rate
    std::optional<double> dc_db; ///< relative to the signal
    std::optional<double> echo_db;
    double echo_delay = 1;       ///< symbols
    double echo_phase = 0;       ///< radians
    double dropout_interval = 0; ///< mean symbols between overflows; 0 for none
    double dropout_length = 100; ///< mean symbols that an overflow loses
    std::vector<air_tone> tones{};
    std::optional<double> carrier_leak_db{}; ///< the sender's, relative to the signal
    std::vector<air_echo> echoes{};
    double iq_gain_db = 0; ///< of the receiver's Q branch over its I branch
    double iq_phase = 0;   ///< radians by which Q leans towards I
    /// Of the mean power from saturation, in the sender's amplifier (Rapp's model, p = 2).
    std::optional<double> backoff_db{};
    /// The largest shift of Rayleigh fading, as a fraction of the symbol rate; 0 for no fading.
    double doppler = 0;
};

} // namespace gr::wiretap
