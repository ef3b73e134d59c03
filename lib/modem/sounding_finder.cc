// SPDX-License-Identifier: GPL-3.0-or-later
#include "sounding_finder.h"

#include "vector_math.h"

#include <volk/volk.h>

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
      d_samples(2 * parts_per_word * d_part_samples),
      d_parts(parts_per_word)
{
    static_assert(gain_estimator::margin <= sounding::word_symbols);
}

std::vector<measured_gains> sounding_finder::add(const sample* samples, size_t count)
{
    append_tamed(d_samples, samples, count);
    while ((d_parts.size() + 1) * d_part_samples <= d_samples.size()) {
        const sample* now = &d_samples[d_parts.size() * d_part_samples];
        sample product;
        sample energy;
        volk_32fc_x2_conjugate_dot_prod_32fc_u(&product, now, now - parts_per_word * d_part_samples,
                                               d_part_samples);
        volk_32fc_x2_conjugate_dot_prod_32fc_u(&energy, now, now, d_part_samples);
        d_parts.push_back({product, energy.real()});
    }

    std::vector<measured_gains> found;
    constexpr size_t length = sounding::words * parts_per_word;
    while (d_next + length + parts_per_word <= d_parts.size()) {
        const auto gains = examine(d_next);
        d_next += gains ? length : 1;
        if (gains)
            found.push_back(*gains);
    }
    if (const size_t unused = d_next - parts_per_word; unused > d_parts.size() / 2) {
        d_parts.erase(d_parts.begin(), d_parts.begin() + ptrdiff_t(unused));
        d_samples.erase(d_samples.begin(), d_samples.begin() + ptrdiff_t(unused * d_part_samples));
        d_next -= unused;
    }
    return found;
}

sounding_finder::part sounding_finder::word_at(size_t first, int word) const
{
    const part* p = &d_parts[first + word * parts_per_word];
    return {p[0].product + p[1].product + p[2].product + p[3].product,
            p[0].energy + p[1].energy + p[2].energy + p[3].energy};
}

sample sounding_finder::preamble_at(size_t first) const
{
    sample sum;
    for (int step = 0; step < sounding::preamble_steps; ++step)
        sum += float(sounding::preamble_sign(step)) * word_at(first, step + 1).product;
    return sum;
}

std::optional<measured_gains> sounding_finder::examine(size_t first)
{
    const std::complex<double> preamble = preamble_at(first);
    sample tones; // they add the same to every product
    double energy = 0;
    for (int word = 1; word <= sounding::preamble_steps; ++word) {
        const part sums = word_at(first, word);
        tones += sums.product / float(sounding::preamble_steps);
        energy += sums.energy;
    }
    if (std::norm(preamble) <= threshold * threshold * energy * energy ||
        std::abs(preamble) < std::abs(preamble_at(first - 1)) ||
        std::abs(preamble) < std::abs(preamble_at(first + 1)))
        return std::nullopt;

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
