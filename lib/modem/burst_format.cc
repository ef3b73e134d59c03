// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst_format.h"

#include "coding/checks.h"

#include <algorithm>

namespace gr::wiretap
{
namespace
{

/// QPSK from x^15 + x^14 + 1. This start gives a sync word with low sidelobes at any offset.
std::vector<sample> known_sequence(int count)
{
    unsigned state = 0x76c3;
    const auto next = [&] {
        const unsigned bit = (state >> 14 ^ state >> 13) & 1;
        state = (state << 1 | bit) & 0x7fff;
        return float(bit != 0 ? -M_SQRT1_2 : M_SQRT1_2);
    };
    std::vector<sample> sequence(count);
    for (sample& symbol : sequence) {
        symbol.real(next());
        symbol.imag(next());
    }
    return sequence;
}

double largest_sum_of_pulses(int sps)
{
    double largest = 0;
    for (int phase = 0; phase < sps; ++phase) {
        double sum = 0;
        for (int k = -pulse_reach; k <= pulse_reach; ++k)
            sum += std::abs(pulse(k + double(phase) / sps));
        largest = std::max(largest, sum);
    }
    return largest;
}

/// Steps over the points where a closed form is 0 / 0.
double off_poles(double time, double pole)
{
    return std::abs(time) < 1e-6 || std::abs(std::abs(time) - pole) < 1e-6 ? time + 3e-6 : time;
}

} // namespace

double pulse(double time)
{
    if (std::abs(time) > pulse_reach)
        return 0;
    const double t = off_poles(time, 1 / (4 * roll_off));
    const double edge = 4 * roll_off * t;
    return (std::sin(M_PI * t * (1 - roll_off)) + edge * std::cos(M_PI * t * (1 + roll_off))) /
           (M_PI * t * (1 - edge * edge));
}

double raised_cosine(double time)
{
    const double t = off_poles(time, 1 / (2 * roll_off));
    const double edge = 2 * roll_off * t;
    return std::sin(M_PI * t) / (M_PI * t) * std::cos(M_PI * roll_off * t) / (1 - edge * edge);
}

burst_format::burst_format(const code& code, int samples_per_symbol)
    : sps(in_range("sps, the samples per symbol,", samples_per_symbol, least_sps, most_sps)),
      data_symbols(code.block_length),
      pilot_spacing(std::clamp(data_symbols / 32, 1, 16)),
      frame_symbols(data_position(data_symbols)),
      guard_symbols(std::max(64, 384 - frame_symbols)),
      snr_per_es_n0(code.qam ? 1 : 2),
      harmless_noise(std::ldexp(1.0, -2 * code.levels - 7))
{
    // Each N has pilots of its own, so a receiver can tell that it has the wrong code.
    const int pilots = data_symbols / pilot_spacing;
    const int first_pilot = sync_symbols * __builtin_ctz(data_symbols);
    known = known_sequence(first_pilot + pilots);
    known.erase(known.begin() + sync_symbols, known.begin() + first_pilot);
    for (int i = 0; i < sync_symbols; ++i)
        known_positions.push_back(i);
    for (int i = 1; i <= pilots; ++i)
        known_positions.push_back(data_position(i * pilot_spacing) - 1);

    const double outermost = code.scale * ((1 << code.levels) - 1) * (code.qam ? M_SQRT2 : 1);
    gain = float(peak / (std::max(outermost, 1.0) * largest_sum_of_pulses(sps)));
}

} // namespace gr::wiretap
