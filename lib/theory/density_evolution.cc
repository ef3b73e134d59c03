// SPDX-License-Identifier: GPL-3.0-or-later
#include "density_evolution.h"

#include "coding/checks.h"

#include <algorithm>
#include <future>
#include <utility>

namespace gr::wiretap
{
namespace
{

/// Keeps every component, so that the greedy merges alone decide what is lost or gained.
class exact_mixture
{
public:
    void add(double a, double b)
    {
        if (a + b > 1e-150)
            d_parts.push_back({std::max(a, b), std::min(a, b)});
    }
    binary_channel take()
    {
        std::sort(d_parts.begin(), d_parts.end(), [](const component& a, const component& b) {
            return a.wrong / a.right > b.wrong / b.right;
        });
        return std::exchange(d_parts, {});
    }

private:
    binary_channel d_parts;
};

/// The first (check) or second (variable) bit channel of two uses of `parts`.
template <class Collector>
binary_channel polarise(const binary_channel& parts, bool variable, Collector& into)
{
    for (size_t i = 0; i < parts.size(); ++i) {
        for (size_t j = 0; j <= i; ++j) {
            const component a = parts[i];
            const double orders = i == j ? 1 : 2;
            const component b = {orders * parts[j].right, orders * parts[j].wrong};
            if (variable) {
                into.add(a.right * b.right, a.wrong * b.wrong);
                into.add(a.right * b.wrong, a.wrong * b.right);
            } else {
                into.add(a.right * b.right + a.wrong * b.wrong,
                         a.right * b.wrong + a.wrong * b.right);
            }
        }
    }
    return into.take();
}

class evolution
{
public:
    evolution(const quantiser& how, bit_channels& found)
        : d_how(how), d_found(found), d_bins(how.step)
    {
    }

    /// Fills `length` positions from `first` on. The top `forks` splits each get a second thread.
    void descend(binary_channel parts, size_t first, int length, int forks)
    {
        if (d_how.method == quantiser::kind::degrading)
            parts = degrade(std::move(parts), d_how.mu / 2);
        else if (d_how.method == quantiser::kind::upgrading)
            parts = upgrade(std::move(parts), d_how.mu / 2);
        if (length == 1) {
            d_found.entropy[first] = entropy(parts);
            d_found.error[first] = error_probability(parts);
            return;
        }
        const int half = length / 2;
        std::future<void> helper;
        if (forks > 0) {
            helper = std::async(std::launch::async, [&, check = child(parts, false)] {
                evolution(d_how, d_found).descend(check, first, half, forks - 1);
            });
        } else {
            descend(child(parts, false), first, half, 0);
        }
        descend(child(parts, true), first + half, half, forks - 1);
        if (helper.valid())
            helper.get();
    }

private:
    binary_channel child(const binary_channel& parts, bool variable)
    {
        return d_how.method == quantiser::kind::bins ? polarise(parts, variable, d_bins)
                                                     : polarise(parts, variable, d_exact);
    }

    quantiser d_how;
    bit_channels& d_found;
    llr_bins d_bins;
    exact_mixture d_exact;
};

} // namespace

bit_channels evolve(const std::vector<binary_channel>& levels, int length, const quantiser& how)
{
    require(length >= 1 && (length & (length - 1)) == 0, "the length must be a power of two");
    in_range("the bin width", how.step, 1e-3, 4.0);
    if (how.method != quantiser::kind::bins)
        in_range("mu", how.mu, 4, 1024);
    const std::vector<double> zeros(levels.size() * length);
    bit_channels found{zeros, zeros};
    evolution tree(how, found);
    const int forks = length >= 256 ? 2 : 0;
    for (size_t level = 0; level < levels.size(); ++level)
        tree.descend(levels[level], level * length, length, forks);
    return found;
}

double leakage_estimate(const layout& code, double snr_db, const fading& law)
{
    const auto& spec = code.spec;
    const quantiser fine;
    const double amplitude = spec.scale / std::sqrt(noise_variance(snr_db, spec.qam));
    const bit_channels eve = evolve(
        level_channels({spec.levels, spec.nu, amplitude, law}, fine.step), code.length, fine);
    double leaked = 0;
    for (int i = 0; i < code.positions(); ++i)
        if (spec.roles[i / code.length][i % code.length] == 'A')
            leaked += 1 - eve.entropy[i];
    return leaked / spec.message_bits;
}

} // namespace gr::wiretap
