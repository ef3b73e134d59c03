// SPDX-License-Identifier: GPL-3.0-or-later
#include "power_meter.h"

#include "coding/checks.h"
#include "float_lanes.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr::wiretap
{
namespace
{

constexpr float largest_value = 1e8F; // sums of fourth powers stay finite
constexpr int hops_per_frame = 64;

/// Sizes order as their bits do, and the compiler vectorises the extremes only of integers.
int32_t size_bits(float value)
{
    int32_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits & INT32_MAX;
}

float from_bits(int32_t bits)
{
    float value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

IN_EACH_CLONE double sum_of(const float* values, int count)
{
    floats sums = {};
    int i = 0;
    for (; i + 8 <= count; i += 8)
        sums += *vectors(values + i);
    return std::accumulate(values + i, values + count, sum_of_lanes(sums));
}

} // namespace

double power_meter::sliding_sum::add(double term)
{
    d_sum += term - d_terms[d_next];
    d_terms[d_next] = term;
    if (++d_next == d_terms.size()) {
        d_next = 0;
        d_full = true;
        d_sum = std::reduce(d_terms.begin(), d_terms.end()); // sheds the rounding errors
    }
    return d_full ? d_sum : 0;
}

power_meter::power_meter(double frame_samples, int outer_bands, uint64_t memory)
    : d_outer_bands(in_range("outer_bands", outer_bands, 0, power_reading::bands / 2)),
      d_memory(memory),
      d_hop(int(in_range("frame_samples", frame_samples, 64.0, 1e9) / hops_per_frame)),
      d_half_stretch(std::max(1, int(frame_samples / (2 * chunk)))),
      d_frame(size_t(std::ceil(frame_samples / d_hop)) + 1),
      d_part(d_frame.length() / 8)
{
    reset();
}

power_reading power_meter::empty_reading() const
{
    power_reading reading;
    reading.first_sample = d_position;
    reading.frame_samples = double(d_frame.length()) * d_hop;
    reading.part_samples = double(d_part.length()) * d_hop;
    reading.stretch_samples = 2.0 * d_half_stretch * chunk;
    reading.weakest.fill(INFINITY);
    return reading;
}

void power_meter::reset()
{
    d_readings.fill(empty_reading());
    d_frame = sliding_sum(d_frame.length());
    d_part = sliding_sum(d_part.length());
    d_filled = d_hop_filled = 0;
    d_hop_energy = d_before_unfiled = 0;
    d_chunks = 0;
    d_unfiled = {};
    d_halves = {};
}

void power_meter::add_gap()
{
    for (power_reading& reading : d_readings)
        ++reading.gaps;
}

void power_meter::add(const gr_complex* samples, size_t count)
{
    while (count > 0) {
        const int taken = int(std::min(count, size_t(chunk - d_filled)));
        take(samples, taken);
        samples += taken;
        count -= taken;
        if (d_filled < chunk)
            return;
        inspect_values();
        // The first chunk's first transform would reach back before the stream.
        if (d_chunks++ > 0) {
            const power_reading::level latest = measure_chunk();
            file_chunk(latest);
            extend_stretch(latest.energy);
        }
        std::copy(d_samples.end() - overlap, d_samples.end(), d_samples.begin());
        d_filled = 0;
        if (d_memory > 0 && d_readings[1].samples >= d_memory)
            d_readings = {d_readings[1], empty_reading()};
    }
}

WITH_AVX2 void power_meter::take(const gr_complex* samples, int count)
{
    const auto* in = reinterpret_cast<const float*>(samples);
    gr_complex* kept = d_samples.data() + overlap + d_filled;
    auto* out = reinterpret_cast<float*>(kept);
    int invalid = 0;
    for (int i = 0; i < 2 * count; ++i) {
        const bool valid = size_bits(in[i]) < size_bits(largest_value);
        const float value = in[i];
        out[i] = valid ? value : 0;
        invalid += int(!valid);
    }
    float* powers = d_powers.data() + d_filled;
    int zeros = 0;
    for (ptrdiff_t i = 0; i < count; ++i) {
        powers[i] = out[2 * i] * out[2 * i] + out[2 * i + 1] * out[2 * i + 1];
        zeros += int(powers[i] == 0);
    }
    for (power_reading& reading : d_readings) {
        reading.samples += count;
        reading.invalid += invalid;
        reading.zeros += zeros;
    }
    slide(powers, count);
    d_filled += count;
    d_position += count;
}

WITH_AVX2 void power_meter::slide(const float* powers, int count)
{
    for (int done = 0; done < count;) {
        const int taken = std::min(count - done, d_hop - d_hop_filled);
        d_hop_energy += sum_of(powers + done, taken);
        done += taken;
        d_hop_filled += taken;
        if (d_hop_filled < d_hop)
            return;
        const double frame = d_frame.add(d_hop_energy) / reading().frame_samples;
        const double part = d_part.add(d_hop_energy) / reading().part_samples;
        for (power_reading& reading : d_readings) {
            reading.strongest_frame = std::max(reading.strongest_frame, frame);
            reading.strongest_part = std::max(reading.strongest_part, part);
        }
        d_hop_energy = 0;
        d_hop_filled = 0;
    }
}

/// Looks for what an ADC leaves: a ceiling, and steps.
WITH_AVX2 void power_meter::inspect_values()
{
    const auto* values = reinterpret_cast<const float*>(d_samples.data() + overlap);
    int32_t peak = 0;
    for (int i = 0; i < 2 * chunk; ++i)
        peak = std::max(peak, size_bits(values[i]));
    int32_t below_step = size_bits(largest_value);
    for (int i = 2; i < 2 * chunk; ++i) // a change of 0 wraps round to the largest
        below_step = std::min(below_step, (size_bits(values[i] - values[i - 2]) - 1) & INT32_MAX);
    for (power_reading& reading : d_readings) {
        reading.step = std::min(reading.step, from_bits(below_step + 1));
        if (from_bits(peak) > reading.peak) {
            reading.peak = from_bits(peak);
            reading.at_peak = 0;
        }
        if (from_bits(peak) == reading.peak)
            reading.at_peak += std::count_if(values, values + 2 * chunk,
                                             [&](float value) { return size_bits(value) == peak; });
    }
}

WITH_AVX2 power_reading::level power_meter::measure_chunk() const
{
    floats fourth_powers = {};
    for (int i = 0; i < chunk / 8; ++i)
        fourth_powers += vectors(d_powers.data())[i] * vectors(d_powers.data())[i];
    return {chunk, sum_of(d_powers.data(), chunk), sum_of_lanes(fourth_powers),
            d_bands.energies(d_samples.data())};
}

void power_meter::file_chunk(const power_reading::level& latest)
{
    if (d_unfiled.samples > 0) {
        const double neighbour = std::max({d_before_unfiled, latest.squares, 1e-36}) / chunk;
        const int half_db = int(std::floor(20 * std::log10(neighbour)));
        for (power_reading& reading : d_readings) {
            power_reading::level& level = reading.levels[half_db];
            level.samples += d_unfiled.samples;
            level.squares += d_unfiled.squares;
            level.fourth_powers += d_unfiled.fourth_powers;
            for (int band = 0; band < power_reading::bands; ++band)
                level.energy[band] += d_unfiled.energy[band];
        }
    }
    d_before_unfiled = d_unfiled.squares;
    d_unfiled = latest;
}

WITH_AVX2 void power_meter::extend_stretch(const power_reading::spectrum& energy)
{
    constexpr int bands = power_reading::bands;
    for (int band = 0; band < bands; ++band)
        d_halves[1][band] += energy[band];
    const uint64_t measured = d_chunks - 1;
    if (measured % d_half_stretch != 0)
        return;
    if (measured > uint64_t(d_half_stretch)) {
        std::array<double, size_t(2) * bands> powers{};
        for (int band = 0; band < bands; ++band)
            powers[band] = (d_halves[0][band] + d_halves[1][band]) / reading().stretch_samples;
        std::array<double, size_t(3) * bands> shares{}; // thrice over, so a shift is an offset
        for (int band = 0; band < bands && d_outer_bands > 0; ++band)
            shares[band] = shares[bands + band] = shares[2 * bands + band] =
                powers[band] / (2 * d_outer_bands);
        for (int i = bands - d_outer_bands; i < bands + d_outer_bands; ++i)
            for (int centre = 0; centre < bands; ++centre)
                powers[bands + centre] += shares[centre + i];
        for (power_reading& reading : d_readings)
            for (size_t i = 0; i < powers.size(); ++i)
                reading.weakest[i] = std::min(reading.weakest[i], powers[i]);
    }
    d_halves = {d_halves[1], {}};
}

} // namespace gr::wiretap
