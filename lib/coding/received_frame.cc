// SPDX-License-Identifier: GPL-3.0-or-later
#include "received_frame.h"

#include "checks.h"

#include <algorithm>
#include <numeric>

namespace gr::wiretap
{
namespace
{

/// Noise never gives this many exact zeros in a row, nor does any symbol.
constexpr int silent_run = 8;
/// 30 dB below the signal alone.
constexpr float silent_power = 1e-3F;

bool has_silent_run(const std::complex<float>* y, const std::complex<float>* gain, int symbols)
{
    for (int j = 0, run = 0; j < symbols; ++j) {
        const bool erased = gain != nullptr && gain[j] == 0.0F;
        run = y[j] == 0.0F && !erased ? run + 1 : 0;
        if (run == silent_run)
            return true;
    }
    return false;
}

} // namespace

received_frame::received_frame(layout::sptr code)
    : d_code(std::move(code)),
      d_correlation(d_code->length + row_padding),
      d_gain(d_code->length + row_padding)
{
}

void received_frame::load(const sample* y, const sample* gain)
{
    const int symbols = d_code->spec.block_length;
    const sample_summary summary = active_kernels().match(
        reinterpret_cast<const float*>(y), reinterpret_cast<const float*>(gain), symbols,
        d_code->spec.qam, d_correlation.data(), d_gain.data());
    if (gain == nullptr && !d_flat)
        std::fill_n(d_gain.begin(), d_code->length, 1.0F);
    d_flat = gain == nullptr;
    d_upcoming = reinterpret_cast<const float*>(y + symbols);
    d_finite = std::isfinite(summary.energy) && std::isfinite(summary.gain_energy);
    d_mean_gain = double(summary.gain_energy) / symbols;
    d_silent = summary.gain_energy == 0 || summary.energy < silent_power * summary.gain_energy ||
               (summary.zeros >= silent_run && has_silent_run(y, gain, symbols));
}

observation received_frame::at(double snr_db) const
{
    const code& spec = d_code->spec;
    const double slope = spec.scale / noise_variance(snr_db, spec.qam);
    return {spec.levels,    d_code->length, d_correlation.data(),
            d_gain.data(),  float(slope),   float(slope * spec.scale / 2),
            float(spec.nu), d_upcoming,     spec.qam ? 1 : 2};
}

/// Min-sum does not care about scale, so very weak and very strong LLRs are brought into range.
float received_frame::units_per_nat(double snr_db) const
{
    const code& spec = d_code->spec;
    const double snr = std::clamp(d_mean_gain, 1e-12, 1e12) / noise_variance(snr_db, spec.qam);
    const double strongest_level_spread = 2 * std::sqrt(snr);
    const double weakest_level_mean = 2 * spec.scale * spec.scale * snr;
    return float(32 * std::clamp(1 / strongest_level_spread, 1.0, 32.0) *
                 std::min(1.0, 32 / weakest_level_mean));
}

double received_frame::log_likelihood(double snr_db, double energy)
{
    const int n = d_code->length;
    active_kernels().demap_exact(at(snr_db), d_table.data(), d_evidence.data());
    const double variance = noise_variance(snr_db, d_code->spec.qam);
    return std::accumulate(d_evidence.begin(), d_evidence.begin() + n, 0.0) -
           energy / (2 * variance) - n * std::log(variance) / 2;
}

double received_frame::estimate_snr_db()
{
    d_table.resize(d_code->table_items());
    d_evidence.resize(d_gain.size());
    double energy = 0;
    for (int j = 0; j < d_code->length; ++j)
        if (d_gain[j] > 0)
            energy += double(d_correlation[j]) * d_correlation[j] / d_gain[j];

    // Golden-section search over the SNRs at which float likelihoods are still precise.
    const double gain_db = std::clamp(10 * std::log10(d_mean_gain), -100.0, 100.0);
    const double golden = (std::sqrt(5.0) - 1) / 2;
    double near = -20 - gain_db;
    double far = 50 - gain_db;
    double best = near + golden * (far - near);
    double best_likelihood = log_likelihood(best, energy);
    while (std::abs(far - near) > 0.1) {
        const double trial = near + golden * (best - near);
        const double likelihood = log_likelihood(trial, energy);
        if (likelihood > best_likelihood) {
            far = best;
            best = trial;
            best_likelihood = likelihood;
        } else {
            near = far;
            far = trial;
        }
    }
    return best;
}

} // namespace gr::wiretap
