// SPDX-License-Identifier: GPL-3.0-or-later
#include "antenna_paths.h"

#include "coding/checks.h"

namespace gr::wiretap
{
namespace
{

using precise = std::complex<double>;

constexpr int max_eve_antennas = 64;
/// This SNR stands in for infinity when Eve has enough antennas to cancel the artificial noise.
constexpr double noiseless_db = 80;

} // namespace

antenna_paths::antenna_paths(bool qam, int antennas, double signal_share, int eve_antennas,
                             int coherence, std::optional<uint64_t> seed)
    : d_qam(qam),
      d_antennas(in_range("the number of antennas", antennas, 1, max_antennas)),
      d_share(signal_share),
      d_eve_antennas(in_range("eve_antennas", eve_antennas, 1, max_eve_antennas)),
      d_branches(std::min(antennas, eve_antennas)),
      d_coherence(in_range("coherence", coherence, 1, 1 << 30)),
      d_bob_noise(random_source(seed, random_source::purpose::noise, 0)),
      d_eve_noise(random_source(seed, random_source::purpose::noise, 1)),
      d_eve_fades(random_source(seed, random_source::purpose::fading, 1))
{
    if (antennas == 1)
        require(signal_share == 1, "a signal_share needs at least two antennas");
    else
        require(signal_share > 0 && signal_share < 1, "signal_share must lie between 0 and 1, not ",
                signal_share);
}

void antenna_paths::set_snrs(double bob_db, double eve_db)
{
    if (d_antennas > 1 && d_branches == d_antennas)
        eve_db = std::min(eve_db, noiseless_db);
    const bool noiseless = d_antennas > 1 && std::isinf(eve_db) && eve_db > 0;
    const double deviation = noiseless ? 0 : std::sqrt(noise_variance(eve_db, d_qam));
    d_bob_deviation = std::sqrt(noise_variance(bob_db, d_qam));
    d_combiner_fits = d_combiner_fits && deviation == d_eve_deviation;
    d_eve_deviation = deviation;
}

/// Cholesky's L, with L L^H = hermitian. Both are held in the lower triangle.
void antenna_paths::factorise(matrix& hermitian, int size)
{
    for (int i = 0; i < size; ++i) {
        const double floor = 1e-15 * hermitian[i][i].real() + 1e-30; // what rounding leaves
        for (int j = 0; j <= i; ++j) {
            precise rest = hermitian[i][j];
            for (int k = 0; k < j; ++k)
                rest -= hermitian[i][k] * std::conj(hermitian[j][k]);
            hermitian[i][j] = j < i ? rest / hermitian[j][j].real()
                                    : precise(std::sqrt(std::max(rest.real(), floor)));
        }
    }
}

void antenna_paths::draw_eve_gains()
{
    const auto draw = [this](vector& row) {
        for (int a = 0; a < d_antennas; ++a)
            row[a] = M_SQRT1_2 * precise(d_eve_fades.next());
    };
    if (d_eve_antennas == d_branches) {
        std::for_each_n(d_eve_gains.begin(), d_branches, draw);
        return;
    }
    // With G = QR, Q^H keeps all that Alice sent and leaves the noise white. R is what remains.
    matrix gram{};
    vector row;
    for (int antenna = 0; antenna < d_eve_antennas; ++antenna) {
        draw(row);
        for (int i = 0; i < d_antennas; ++i)
            for (int j = 0; j <= i; ++j)
                gram[i][j] += std::conj(row[i]) * row[j];
    }
    factorise(gram, d_antennas);
    for (int i = 0; i < d_antennas; ++i)
        for (int j = i; j < d_antennas; ++j)
            d_eve_gains[i][j] = std::conj(gram[j][i]);
}

/// The combiner is C^-1 b, for the beam's gains b and the covariance C of all that is not signal.
void antenna_paths::find_combiner()
{
    vector weights;
    beam_weights(d_bob_gains.data(), d_antennas, weights.data());
    if (d_antennas == 1)
        weights[0] = 1;
    precise bob;
    for (int a = 0; a < d_antennas; ++a)
        bob += precise(d_bob_gains[a]) * weights[a];
    d_bob_gain = sample(std::sqrt(d_share) * bob);

    vector& beam = d_combiner;
    matrix covariance;
    const double interference = (1 - d_share) / std::max(d_antennas - 1, 1);
    for (int i = 0; i < d_branches; ++i) {
        beam[i] = 0;
        for (int a = 0; a < d_antennas; ++a)
            beam[i] += d_eve_gains[i][a] * weights[a];
        for (int j = 0; j <= i; ++j) {
            precise across = -beam[i] * std::conj(beam[j]);
            for (int a = 0; a < d_antennas; ++a)
                across += d_eve_gains[i][a] * std::conj(d_eve_gains[j][a]);
            covariance[i][j] = interference * across;
        }
        covariance[i][i] += 2 * d_eve_deviation * d_eve_deviation;
    }
    factorise(covariance, d_branches);

    double whitened = 0; // |L^-1 b|^2
    for (int i = 0; i < d_branches; ++i) {
        for (int k = 0; k < i; ++k)
            beam[i] -= covariance[i][k] * beam[k];
        beam[i] /= covariance[i][i].real();
        whitened += std::norm(beam[i]);
    }
    const double unit_noise = d_qam ? 1 : 2; // the power that 0 dB stands for
    const double scale = std::sqrt(unit_noise / std::max(whitened, 1e-300));
    for (int i = d_branches - 1; i >= 0; --i) {
        d_combiner[i] *= scale;
        for (int k = i + 1; k < d_branches; ++k)
            d_combiner[i] -= std::conj(covariance[k][i]) * d_combiner[k];
        d_combiner[i] /= covariance[i][i].real();
    }
    d_eve_gain = float(std::sqrt(unit_noise * d_share * whitened));
}

std::array<antenna_paths::heard, 2> antenna_paths::pass(const sample* sent, const sample* bob_gains)
{
    if (d_fade_left == 0) {
        draw_eve_gains();
        d_fade_left = d_coherence;
        d_combiner_fits = false;
    }
    if (!d_combiner_fits || !std::equal(bob_gains, bob_gains + d_antennas, d_bob_gains.begin())) {
        d_combiner_fits = false;
        std::copy_n(bob_gains, d_antennas, d_bob_gains.begin());
        find_combiner();
        d_combiner_fits = true;
    }
    --d_fade_left;

    precise y = d_bob_deviation * precise(d_bob_noise.next());
    for (int a = 0; a < d_antennas; ++a)
        y += precise(bob_gains[a]) * precise(sent[a]);
    precise z;
    for (int i = 0; i < d_branches; ++i) {
        precise branch = d_eve_deviation * precise(d_eve_noise.next());
        for (int a = 0; a < d_antennas; ++a)
            branch += d_eve_gains[i][a] * precise(sent[a]);
        z += std::conj(d_combiner[i]) * branch;
    }
    return {heard{sample(y), d_bob_gain}, heard{sample(z), d_eve_gain}};
}

} // namespace gr::wiretap
