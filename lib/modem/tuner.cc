// SPDX-License-Identifier: GPL-3.0-or-later
#include "tuner.h"

#include <algorithm>

namespace gr::wiretap
{
namespace
{

/// In symbol rates. The window spreads it by 0.115 to each side, and the signal ends at 0.675.
constexpr double widest_cutoff = 0.82;
constexpr double phases_per_symbol = 2048; // rounding the time then costs less than -60 dB
constexpr double dc_symbols = 1 << 16;     // over which DC is averaged

/// A sinc under Blackman's window, which stops 74 dB. Below 1.64 samples per symbol it is
/// narrower, to stop the signal's own images.
polyphase_filter low_pass(double sps)
{
    const double cutoff = std::min(widest_cutoff / sps, 0.5);
    const int reach = int(std::ceil(tuner::reach_symbols * sps));
    const auto response = [=](double time) {
        const double angle = M_PI * std::min(std::abs(time) / reach, 1.0);
        const double window = 0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
        return window *
               (time == 0 ? 2 * cutoff : std::sin(2 * M_PI * cutoff * time) / (M_PI * time));
    };
    return {response, reach, int(std::ceil(phases_per_symbol / sps))};
}

} // namespace

tuner::tuner(const signal_place& place, int output_sps, bool removes_dc)
    : d_place(place),
      d_removes_dc(removes_dc),
      d_filter(low_pass(place.sps)),
      d_step(place.sps / output_sps),
      d_samples(d_filter.before(), 0),
      d_time(d_filter.before())
{
}

void tuner::shift(sample* samples, int count)
{
    d_dc_samples = std::min(d_dc_samples, dc_symbols * d_place.sps) + count;
    if (d_removes_dc)
        d_dc += (mean_of(samples, count) - d_dc) * float(count / d_dc_samples);
    d_output.resize(count);
    derotate(samples, d_dc, 2 * M_PI * d_place.frequency, count, d_output.data());
    const auto first = sample(std::polar(1.0, -2 * M_PI * d_phase));
    std::transform(d_output.begin(), d_output.end(), samples, [&](sample x) { return first * x; });
    d_phase = std::remainder(d_phase + d_place.frequency * count, 1.0);
}

const std::vector<sample>& tuner::add(const sample* samples, size_t count)
{
    append_tamed(d_samples, samples, count);
    if (count > 0)
        shift(&d_samples[d_samples.size() - count], int(count));

    d_output.clear();
    for (; d_time + d_filter.after() < double(d_samples.size()); d_time += d_step) {
        const sample value = d_filter.at(d_samples.data(), d_time);
        d_output.push_back(d_place.mirrored ? std::conj(value) : value);
    }
    const ptrdiff_t unused = ptrdiff_t(d_time) - d_filter.before();
    d_samples.erase(d_samples.begin(), d_samples.begin() + unused);
    d_time -= double(unused);
    return d_output;
}

} // namespace gr::wiretap
