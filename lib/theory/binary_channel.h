// SPDX-License-Identifier: GPL-3.0-or-later
// A binary channel, as the mixture of binary symmetric channels that its receiver sees. With a
// shaped input this is the symmetrised channel, whose bit channels have the same entropies.
#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::wiretap
{

/// One symmetric channel of a mixture: the probabilities that it occurs with the likelier input,
/// and with the other one.
struct component {
    double right;
    double wrong;
};

using binary_channel = std::vector<component>;

double entropy(const binary_channel& mixture); ///< H(input | output), in bits
double error_probability(const binary_channel& mixture);

/// Collects components, merging those with nearly the same LLR. Merging degrades the channel.
class llr_bins
{
public:
    /// `step` is the bin width in nats near an LLR of zero; bins widen where entropy is small.
    explicit llr_bins(double step);

    void add(double a, double b)
    {
        const component part = a < b ? component{b, a} : component{a, b};
        if (!(part.right > 0))
            return;
        component& bin = d_bins[bin_of(float(part.wrong / part.right))];
        bin.right += part.right;
        bin.wrong += part.wrong;
    }

    /// Returns the mixture, by rising LLR, and starts again.
    binary_channel take();

private:
    /// A float's exponent and leading mantissa bits are a logarithm that costs nothing.
    static constexpr int ratio_shift = 17;

    int bin_of(float ratio) const
    {
        uint32_t bits = 0;
        std::memcpy(&bits, &ratio, sizeof bits);
        return d_bin_by_ratio[bits >> ratio_shift];
    }

    std::vector<int> d_bin_by_ratio;
    binary_channel d_bins;
};

/// Tal and Vardy's greedy merges. Both take and give a mixture sorted by LLR, and leave at most
/// `size` components, which is an output alphabet of mu = 2 * size.
binary_channel degrade(binary_channel mixture, int size);
binary_channel upgrade(binary_channel mixture, int size);

} // namespace gr::wiretap
