// SPDX-License-Identifier: GPL-3.0-or-later
#include "leakage_meter.h"

#include "coding/log_prior.h"
#include "coding/modulator.h"

#include <cmath>

namespace gr::wiretap
{

// NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): the probe is no secret, and must be repeatable
leakage_meter::leakage_meter(const layout::sptr& code)
    : d_code(code),
      d_received(code),
      d_table(code->table_items()),
      d_scratch(2 * size_t(code->length)),
      d_surprisal(code->positions()),
      d_prior(code->prior.begin(), code->prior.begin() + code->points()),
      d_probe_channel(code->spec.qam, {}, 0, 2), // noise that neither Bob nor Eve can have
      d_probe_labels(code->length),
      d_probe(code->spec.block_length)
{
    for (const auto& level : code->spec.roles) {
        for (const char role : level) {
            d_in_lower.push_back(float(role != 'F'));
            d_in_upper.push_back(float(role == 'A' || role == 'F'));
        }
    }
    // -log2 P(label) is worked out from the exponent, since P itself can underflow.
    const double innermost = -std::log2(code->prior[code->points() / 2]);
    for (int label = 0; label < code->points(); ++label) {
        const double a = 2 * label - (code->points() - 1);
        d_label_bits.push_back(float(innermost + code->spec.nu * (a * a - 1) / M_LN2));
    }
}

bool leakage_meter::add(const uint8_t* labels, const std::complex<float>* z,
                        const std::complex<float>* gain, double snr_db)
{
    const auto probed = d_clip && gain != nullptr ? probe(gain, snr_db) : std::nullopt;
    const auto found = measure(labels, z, gain, snr_db);
    if (!found)
        return false;
    d_lower.add(probed && probed->lower < 0 ? 0 : found->lower);
    d_upper.add(probed && probed->upper > 1 ? 1 : found->upper);
    d_estimate.add(found->estimate);
    return true;
}

void leakage_meter::add(const uint8_t* labels, const float* log_likelihoods)
{
    active_kernels().demap_soft_exactly(d_code->spec.levels, d_code->length, log_likelihoods,
                                        log_prior_of(*d_code).data(), d_table.data());
    const figures found = score(labels);
    d_lower.add(found.lower);
    d_upper.add(found.upper);
    d_estimate.add(found.estimate);
}

std::optional<leakage_meter::figures> leakage_meter::probe(const std::complex<float>* gain,
                                                           double snr_db)
{
    for (uint8_t& label : d_probe_labels)
        label = uint8_t(d_prior(d_probe_random));
    modulate(*d_code, d_probe_labels.data(), d_probe.data());
    for (size_t j = 0; j < d_probe.size(); ++j)
        d_probe[j] *= gain[j];
    d_probe_channel.apply(d_probe.data(), d_probe.size(), snr_db, d_probe.data(), nullptr);
    return measure(d_probe_labels.data(), d_probe.data(), gain, snr_db);
}

std::optional<leakage_meter::figures> leakage_meter::measure(const uint8_t* labels,
                                                             const std::complex<float>* z,
                                                             const std::complex<float>* gain,
                                                             double snr_db)
{
    d_received.load(z, gain);
    if (!d_received.finite() || d_received.silent())
        return std::nullopt;
    active_kernels().demap_exact(d_received.at(snr_db), d_table.data(), nullptr);
    return score(labels);
}

/// From the LLRs in d_table.
leakage_meter::figures leakage_meter::score(const uint8_t* labels)
{
    const layout& code = *d_code;
    active_kernels().genie(code.spec.levels, code.length, d_table.data(), labels, d_scratch.data(),
                           d_surprisal.data());

    double lower = code.spec.message_bits;
    double upper = -code.random_bits;
    double estimate = 0;
    for (int i = 0; i < code.positions(); ++i) {
        lower -= d_in_lower[i] * d_surprisal[i];
        upper -= d_in_upper[i] * d_surprisal[i];
        estimate += d_in_lower[i] * d_in_upper[i] * (1 - d_surprisal[i]);
    }
    for (int j = 0; j < code.length; ++j)
        upper += d_label_bits[labels[j]];
    const double bits = code.spec.message_bits;
    return figures{lower / bits, upper / bits, estimate / bits};
}

} // namespace gr::wiretap
