// SPDX-License-Identifier: GPL-3.0-or-later
#include "tuner.h"

#include "vector_math.h"

#include "burst_format.h"
#include "coding/checks.h"
#include "polyphase_filter.h"

#include <algorithm>
#include <array>

namespace gr::wiretap
{
namespace
{

/// In symbol rates. The window spreads it by 0.115 to each side, and the signal ends at 0.675.
constexpr double widest_cutoff = 0.82;
constexpr double phases_per_symbol = 2048; // rounding the time then costs less than -60 dB

/// A sinc under Blackman's window, which stops 74 dB. Below 1.64 samples per symbol it is
/// narrower, to stop the signal's own images.
std::unique_ptr<polyphase_filter> low_pass(double sps)
{
    const double cutoff = std::min(widest_cutoff / sps, 0.5);
    const int reach = int(std::ceil(tuner::reach_symbols * sps));
    const auto response = [=](double time) {
        const double angle = M_PI * std::min(std::abs(time) / reach, 1.0);
        const double window = 0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
        return window *
               (time == 0 ? 2 * cutoff : std::sin(2 * M_PI * cutoff * time) / (M_PI * time));
    };
    return std::make_unique<polyphase_filter>(response, reach,
                                              int(std::ceil(phases_per_symbol / sps)));
}

std::complex<float> phasor(double cycles)
{
    return std::complex<float>(std::polar(1.0, -2 * M_PI * cycles));
}

} // namespace

std::pair<std::vector<sample>, std::vector<int>> known_symbols(const code& code)
{
    const burst_format format(code, 2);
    return {format.known, format.known_positions};
}

tuner::tuner(double input_sps, int output_sps, double frequency, bool mirrored)
    : d_filter(low_pass(in_range("input_sps", input_sps, 1.0, 1e4))),
      d_step(input_sps / in_range("output_sps", output_sps, 2, 16)),
      d_frequency(in_range("frequency", frequency, -1.0, 1.0)),
      d_mirrored(mirrored),
      d_samples(d_filter->before()),
      d_time(d_filter->before())
{
}

tuner::~tuner() = default;

tuner::block tuner::add(const std::complex<float>* samples, size_t count, std::complex<float> dc)
{
    // Each run starts from a phase in double precision, so that no error adds up.
    constexpr size_t run = 256;
    std::array<std::complex<float>, run> ramp;
    for (size_t i = 0; i < run; ++i)
        ramp[i] = phasor(d_frequency * double(i));
    const size_t old = d_samples.size();
    d_samples.resize(old + count);
    for (size_t start = 0; start < count; start += run) {
        const std::complex<float> first = phasor(d_phase);
        const size_t length = std::min(run, count - start);
        for (size_t i = 0; i < length; ++i) {
            const std::complex<float> value = samples[start + i] - dc;
            d_samples[old + start + i] =
                first * ramp[i] * std::complex(tamed(value.real()), tamed(value.imag()));
        }
        d_phase = std::remainder(d_phase + d_frequency * double(length), 1.0);
    }

    block output;
    output.reserve(size_t(double(count) / d_step) + 2);
    for (; d_time + d_filter->after() < double(d_samples.size()); d_time += d_step) {
        const std::complex<float> value = d_filter->at(d_samples.data(), d_time);
        output.push_back(d_mirrored ? std::conj(value) : value);
    }
    const ptrdiff_t unused = ptrdiff_t(d_time) - d_filter->before();
    d_samples.erase(d_samples.begin(), d_samples.begin() + unused);
    d_time -= double(unused);
    return output;
}

} // namespace gr::wiretap
