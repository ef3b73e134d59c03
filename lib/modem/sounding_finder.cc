// SPDX-License-Identifier: GPL-3.0-or-later
#include "sounding_finder.h"

namespace gr::wiretap
{
namespace
{

/// The preamble's share of the energy. Noise and frames have a deviation of at most 0.03.
constexpr float threshold = 0.15F;

} // namespace

sounding_finder::sounding_finder(const burst_format& format)
    : d_part_samples(sounding::word_symbols / parts_per_word * format.sps),
      d_estimator(format),
      d_samples(2 * parts_per_word * d_part_samples, 0),
      d_words(parts_per_word)
{
    static_assert(gain_estimator::margin <= sounding::word_symbols);
}

std::vector<measured_gains> sounding_finder::add(const sample* samples, size_t count)
{
    append_tamed(d_samples, samples, count);
    while ((d_words.size() + 1) * d_part_samples <= d_samples.size()) {
        const sample* now = &d_samples[d_words.size() * d_part_samples];
        const lagged_sums part =
            sums_at_lag(now, ptrdiff_t(parts_per_word * d_part_samples), int(d_part_samples));
        for (size_t back = 1; back < parts_per_word; ++back) {
            lagged_sums& word = d_words[d_words.size() - back];
            word.product += part.product;
            word.energy += part.energy;
        }
        d_words.push_back(part);
    }

    std::vector<measured_gains> found;
    constexpr size_t length = sounding::words * parts_per_word;
    while (d_next + length + parts_per_word <= d_words.size()) {
        const auto gains = examine(d_next);
        d_next += gains ? length : 1;
        if (gains)
            found.push_back(*gains);
    }
    if (const size_t unused = d_next - parts_per_word; 4 * unused > 3 * d_words.size()) {
        d_words.erase(d_words.begin(), d_words.begin() + ptrdiff_t(unused));
        d_samples.erase(d_samples.begin(), d_samples.begin() + ptrdiff_t(unused * d_part_samples));
        d_next -= unused;
    }
    return found;
}

const lagged_sums& sounding_finder::word_at(size_t first, int word) const
{
    return d_words[first + word * parts_per_word];
}

sample sounding_finder::preamble_at(size_t first) const
{
    sample sum;
#pragma GCC unroll 16
    for (int step = 0; step < sounding::preamble_steps; ++step)
        sum += float(sounding::preamble_sign(step)) * word_at(first, step + 1).product;
    return sum;
}

std::optional<measured_gains> sounding_finder::examine(size_t first)
{
    const std::complex<double> preamble = preamble_at(first);
    float energy = 0;
    for (int word = 1; word <= sounding::preamble_steps; ++word)
        energy += word_at(first, word).energy;
    if (std::norm(preamble) <= std::pow(double(threshold) * energy, 2) ||
        std::abs(preamble) < std::abs(preamble_at(first - 1)) ||
        std::abs(preamble) < std::abs(preamble_at(first + 1)))
        return std::nullopt;

    sample tones; // they add the same to every product
    for (int word = 1; word <= sounding::preamble_steps; ++word)
        tones += word_at(first, word).product / float(sounding::preamble_steps);
    std::array<int, sounding::header_steps> turns{};
    for (int step = 0; step < sounding::header_steps; ++step) {
        const sample product = word_at(first, 1 + sounding::preamble_steps + step).product - tones;
        turns[step] = int(std::lround((std::arg(product) - std::arg(preamble)) / M_PI_2) + 8) % 4;
    }
    const auto heard = sounding::from_header(turns);
    if (!heard)
        return std::nullopt;
    return d_estimator.estimate(&d_samples[first * d_part_samples], *heard, std::arg(preamble));
}

} // namespace gr::wiretap
