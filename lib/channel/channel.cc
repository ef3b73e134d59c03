// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel.h"

#include "coding/checks.h"

#include <array>

namespace gr::wiretap
{

channel::channel(bool qam, fading law, std::optional<uint64_t> seed, uint8_t receiver)
    : d_qam(qam),
      d_law(std::move(law)),
      d_noise(random_source(seed, random_source::purpose::noise, receiver)),
      d_fades(random_source(seed, random_source::purpose::fading, receiver))
{
    in_range("coherence", d_law.coherence, 1, 1 << 30);
    in_range("line_of_sight", d_law.line_of_sight, 0.0, 1.0);
    require(d_law.powers.empty() || d_law.powers.size() == fading::nodes, "a fading law needs ",
            fading::nodes, " powers");
}

void channel::apply(const sample* x, size_t count, double snr_db, sample* y, sample* gain)
{
    const auto deviation = float(std::sqrt(noise_variance(snr_db, d_qam)));
    if (!d_law.fades) {
        d_noise.add(x, count, deviation, y);
        if (gain != nullptr)
            std::fill_n(gain, count, 1.0F);
        return;
    }
    std::array<sample, 256> unwanted;
    for (size_t start = 0; start < count; start += unwanted.size()) {
        const size_t part = std::min(unwanted.size(), count - start);
        sample* h = gain != nullptr ? gain + start : unwanted.data();
        draw_gains(part, h);
        for (size_t j = 0; j < part; ++j)
            y[start + j] = h[j] * x[start + j];
        d_noise.add(y + start, part, deviation, y + start);
    }
}

/// Turns a Rayleigh gain into the law's: it adds the fixed path, or keeps phase and quantile.
channel::sample channel::from_rayleigh(sample gain) const
{
    const std::vector<double>& powers = d_law.powers;
    if (const double fixed = d_law.line_of_sight; fixed > 0)
        return float(std::sqrt(fixed)) + float(std::sqrt(1 - fixed)) * gain;
    if (powers.empty())
        return gain;
    const double power = std::max(double(std::norm(gain)), 1e-30);
    const double node = std::clamp((std::log(power) - fading::lowest_log) / fading::log_step, 0.0,
                                   fading::nodes - 1.0);
    const int k = std::min(int(node), fading::nodes - 2);
    const double wanted = std::pow(powers[k], k + 1 - node) * std::pow(powers[k + 1], node - k);
    return gain * float(std::sqrt(wanted / power));
}

void channel::draw_gains(size_t count, sample* gain)
{
    for (size_t j = 0; j < count; ++j, --d_gain_left) {
        if (d_gain_left == 0) {
            d_gain = from_rayleigh(std::sqrt(0.5F) * d_fades.next());
            d_gain_left = d_law.coherence;
        }
        gain[j] = d_gain;
    }
}

} // namespace gr::wiretap
