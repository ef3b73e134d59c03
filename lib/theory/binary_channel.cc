// SPDX-License-Identifier: GPL-3.0-or-later
#include "binary_channel.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <queue>
#include <tuple>

namespace gr::wiretap
{
namespace
{

constexpr uint32_t bits_of_one = 0x3f800000;

double mass(const component& c) { return c.right + c.wrong; }
double crossover(const component& c) { return c.wrong / mass(c); }

double entropy_of(const component& c)
{
    if (!(c.wrong > 0))
        return 0;
    const double p = crossover(c);
    return -(c.wrong * std::log(p) + c.right * std::log1p(-p)) / M_LN2;
}

/// Removes components, cheapest first, from a doubly linked list. A Merge says what removing the
/// middle one of three costs, and hands its probability to the other two.
template <class Merge>
binary_channel reduce(binary_channel parts, int size)
{
    const int count = int(parts.size());
    std::vector<int> before(count);
    std::vector<int> after(count);
    std::vector<int> version(count);
    using offer = std::tuple<double, int, int>;
    std::priority_queue<offer, std::vector<offer>, std::greater<>> offers;
    const auto make_offer = [&](int i) {
        if (i < count && before[i] >= 0 && (after[i] < count || !Merge::needs_both_sides))
            offers.emplace(Merge::cost(parts[before[i]], parts[i], parts[after[i] % count]), i,
                           ++version[i]);
    };
    for (int i = 0; i < count; ++i) {
        before[i] = i - 1;
        after[i] = i + 1;
        make_offer(i);
    }
    for (int left = count; left > size;) {
        const auto [cost, i, offered] = offers.top();
        offers.pop();
        if (offered != version[i])
            continue;
        Merge::apply(parts[before[i]], parts[i], parts[after[i] % count]);
        after[before[i]] = after[i];
        if (after[i] < count)
            before[after[i]] = before[i];
        make_offer(before[i]);
        make_offer(after[i]);
        --left;
    }
    binary_channel kept;
    for (int i = 0; i < count; i = after[i])
        kept.push_back(parts[i]);
    return kept;
}

struct join_previous {
    static constexpr bool needs_both_sides = false;
    static void apply(component& previous, const component& middle, component& /*next*/)
    {
        previous = {previous.right + middle.right, previous.wrong + middle.wrong};
    }
    static double cost(component previous, const component& middle, component next)
    {
        const double apart = entropy_of(previous) + entropy_of(middle);
        apply(previous, middle, next);
        return entropy_of(previous) - apart;
    }
};

/// Writes the middle component as a mixture of its neighbours, which tells the receiver more.
struct split_between {
    static constexpr bool needs_both_sides = true;
    static double share_of_previous(const component& previous, const component& middle,
                                    const component& next)
    {
        const double span = crossover(previous) - crossover(next);
        return span > 0 ? std::clamp((crossover(middle) - crossover(next)) / span, 0.0, 1.0) : 0;
    }
    static component resized(const component& c, double total)
    {
        return {c.right / mass(c) * total, c.wrong / mass(c) * total};
    }
    static void apply(component& previous, const component& middle, component& next)
    {
        const double share = share_of_previous(previous, middle, next);
        previous = resized(previous, mass(previous) + share * mass(middle));
        next = resized(next, mass(next) + (1 - share) * mass(middle));
    }
    static double cost(const component& previous, const component& middle, const component& next)
    {
        const double share = share_of_previous(previous, middle, next);
        return entropy_of(middle) - entropy_of(resized(previous, share * mass(middle))) -
               entropy_of(resized(next, (1 - share) * mass(middle)));
    }
};

} // namespace

double entropy(const binary_channel& mixture)
{
    double total = 0;
    for (const component& part : mixture)
        total += entropy_of(part);
    return std::min(total, 1.0);
}

double error_probability(const binary_channel& mixture)
{
    double total = 0;
    for (const component& part : mixture)
        total += part.wrong;
    return total;
}

llr_bins::llr_bins(double step) : d_bin_by_ratio((bits_of_one >> ratio_shift) + 1)
{
    int bin = 0;
    double edge = step;
    for (int index = int(d_bin_by_ratio.size()) - 1; index >= 0; --index) {
        const uint32_t bits = uint32_t(index) << ratio_shift;
        float ratio = 0;
        std::memcpy(&ratio, &bits, sizeof ratio);
        const double llr = -std::log(double(ratio));
        if (llr > edge) {
            ++bin;
            edge = llr + step * (1 + llr * llr / 12);
        }
        d_bin_by_ratio[index] = bin;
    }
    d_bins.resize(bin + 1);
}

binary_channel llr_bins::take()
{
    // Dropping what is too rare to matter makes the well-polarised channels, the majority, cheap.
    constexpr double negligible = 1e-18;
    constexpr double floor = 1e-100;
    double total = 0;
    for (const component& bin : d_bins)
        total += mass(bin);
    binary_channel mixture;
    for (component& bin : d_bins) {
        if (mass(bin) > negligible * total)
            mixture.push_back({bin.right / total, bin.wrong > floor ? bin.wrong / total : 0});
        bin = {};
    }
    return mixture;
}

binary_channel degrade(binary_channel mixture, int size)
{
    return reduce<join_previous>(std::move(mixture), size);
}

binary_channel upgrade(binary_channel mixture, int size)
{
    return reduce<split_between>(std::move(mixture), size);
}

} // namespace gr::wiretap
