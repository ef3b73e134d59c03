// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_fit.h"

#include "long_fft.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>

namespace gr::wiretap
{
namespace
{

using precise = std::complex<double>;

constexpr int longest_reach = 38;  // an echo of 32 symbols, and the spread of its pulse
constexpr int segment_rows = 1200; // over which the taps stay the same
constexpr int phase_rows = 64;     // over which the carrier's phase does
constexpr int bins = 256;
constexpr double filter_gain =
    1 - roll_off / 4; // the share of a flat signal that the filter passes

sample inner_product(const sample* x, const sample* y, int count)
{
    sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc_u(&sum, y, x, count);
    return sum;
}

/// Solves y[k] = sum over j of h[j] x[k + j], for k below `rows`, by Cholesky's factor.
class least_squares
{
public:
    least_squares(const sample* x, int rows, int taps)
        : d_x(x), d_rows(rows), d_taps(taps), d_factor(size_t(taps) * taps)
    {
        for (int i = 0; i < taps; ++i) {
            at(i, 0) = inner_product(x + i, x, rows);
            for (int j = 1; j <= i; ++j) // each sum is its neighbour's, with other ends
                at(i, j) = at(i - 1, j - 1) + precise(std::conj(x[i - 1 + rows]) * x[j - 1 + rows] -
                                                      std::conj(x[i - 1]) * x[j - 1]);
        }
        for (int i = 0; i < taps; ++i) {
            for (int j = 0; j <= i; ++j) {
                precise rest = at(i, j);
                for (int k = 0; k < j; ++k)
                    rest -= at(i, k) * std::conj(at(j, k));
                at(i, j) = i == j ? std::sqrt(std::max(rest.real(), 1e-6)) : rest / at(j, j).real();
            }
        }
    }

    std::vector<precise> solve(const sample* y)
    {
        std::vector<precise> h(d_taps);
        for (int i = 0; i < d_taps; ++i)
            h[i] = inner_product(d_x + i, y, d_rows);
        substitute_forward(h, 0);
        for (int i = d_taps - 1; i >= 0; --i) {
            h[i] /= at(i, i).real();
            for (int k = 0; k < i; ++k)
                h[k] -= std::conj(at(i, k)) * h[i];
        }
        return h;
    }

    std::vector<sample> output(const std::vector<precise>& h) const
    {
        std::vector<sample> y(d_rows);
        for (int j = 0; j < d_taps; ++j)
            add_scaled(sample(h[j]), d_x + j, d_rows, y.data());
        return y;
    }

    /// The energy that noise of unit power adds to the taps: the trace of the inverse.
    double noise_gain()
    {
        double sum = 0;
        for (int column = 0; column < d_taps; ++column) {
            std::vector<precise> unit(d_taps);
            unit[column] = 1;
            substitute_forward(unit, column);
            for (const precise value : unit)
                sum += std::norm(value);
        }
        return sum;
    }

private:
    precise& at(int row, int column) { return d_factor[size_t(row) * d_taps + column]; }

    void substitute_forward(std::vector<precise>& values, int first)
    {
        for (int i = first; i < d_taps; ++i) {
            for (int k = first; k < i; ++k)
                values[i] -= at(i, k) * values[k];
            values[i] /= at(i, i).real();
        }
    }

    const sample* d_x;
    int d_rows;
    int d_taps;
    std::vector<precise> d_factor;
};

/// The energy before the matched filter, of taps half a symbol apart that were measured behind it.
/// `noise` is what noise has added to the energy of each of the two sets of taps.
double energy_of_taps(const std::array<std::vector<precise>, 2>& h, double noise)
{
    thread_local long_fft fft(bins);
    std::fill_n(fft.input(), bins, 0);
    for (size_t j = 0; j < h[0].size(); ++j) // the later timing sees the later part of the pulse
        for (size_t late = 0; late < 2; ++late)
            fft.input()[2 * j + 1 - late] = sample(h[late][j]);
    fft.execute();
    double energy = 0;
    for (int bin = 0; bin < bins; ++bin) {
        const double frequency = 2.0 * std::min(bin, bins - bin) / bins;
        const double slope = std::clamp((frequency - (1 - roll_off) / 2) / roll_off, 0.0, 1.0);
        const double passed = std::pow(std::cos(M_PI / 2 * slope), 2);
        energy += (std::norm(fft.output()[bin]) - 4 * noise * passed) / std::max(passed, 0.1);
    }
    return energy / (2 * bins);
}

/// Takes a tone out of both timings, by the part of it that no choice of taps can explain.
void remove_tone(std::array<std::vector<sample>, 2>& y, least_squares& problem, double frequency)
{
    const int rows = int(y[0].size());
    std::vector<sample> tone(rows);
    derotate(nullptr, 0, -2 * M_PI * frequency, rows, tone.data());
    std::vector<sample> own = tone;
    add_scaled(-1, problem.output(problem.solve(tone.data())).data(), rows, own.data());
    const float energy = energy_of(own.data(), rows) + 1e-6F;
    for (auto& timing : y)
        add_scaled(-inner_product(own.data(), timing.data(), rows) / energy, tone.data(), rows,
                   timing.data());
}

/// Undoes the phase noise that a first fit shows.
void steady_phase(std::array<std::vector<sample>, 2>& y, least_squares& problem)
{
    const int rows = int(y[0].size());
    const std::array model{problem.output(problem.solve(y[0].data())),
                           problem.output(problem.solve(y[1].data()))};
    const int blocks = std::max(rows / phase_rows, 1);
    for (int block = 0; block < blocks; ++block) {
        const int from = block * rows / blocks;
        const int count = (block + 1) * rows / blocks - from;
        const sample turn =
            std::polar(1.0F, -std::arg(inner_product(&model[0][from], &y[0][from], count) +
                                       inner_product(&model[1][from], &y[1][from], count)));
        for (auto& timing : y)
            for (int k = from; k < from + count; ++k)
                timing[k] *= turn;
    }
}

} // namespace

channel_fit fit_channel(const sample* sent, const sample* heard, int symbols,
                        const std::vector<double>& tones)
{
    const int reach = std::min(longest_reach, symbols / 5);
    const int taps = 2 * reach + 1;
    const int segments = (symbols - reach + segment_rows - 1) / segment_rows;
    const int rows = (symbols - reach) / segments;
    // Each phase takes half a complex degree of freedom, shared by two timings that are much alike.
    const double phases = 0.45 * (std::max(rows / phase_rows, 1) - 1);
    channel_fit mean{0, 0};
    for (int first = 0; first < segments * rows; first += rows) {
        least_squares problem(sent + first, rows, taps);
        const sample* on_time = heard + reach + first;
        std::array<std::vector<sample>, 2> y{
            std::vector(on_time, on_time + rows),
            std::vector(on_time + symbols, on_time + symbols + rows)};
        for (const double frequency : tones)
            remove_tone(y, problem, frequency);
        steady_phase(y, problem);
        std::array<std::vector<precise>, 2> h;
        double error = 0;
        double explained = 0;
        for (size_t late = 0; late < 2; ++late) {
            h[late] = problem.solve(y[late].data());
            const std::vector<sample> model = problem.output(h[late]);
            explained += energy_of(model.data(), rows) / 2;
            add_scaled(-1, model.data(), rows, y[late].data());
            error += energy_of(y[late].data(), rows) / 2;
        }
        const double noise = error / std::max(rows - taps - double(tones.size()) - phases, 1.0);
        mean.noise += noise / segments;
        // The taps of a short frame are too noisy to show how the filter has weighed the paths.
        const double signal =
            rows > 4 * taps
                ? energy_of_taps(h, noise * problem.noise_gain())
                : (explained - taps * noise) / energy_of(sent + first + reach, rows) / filter_gain;
        mean.signal += (signal - noise * phases / rows) / segments;
    }
    return mean;
}

} // namespace gr::wiretap
