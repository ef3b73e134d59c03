// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoding_plan.h"

#include "checks.h"

#include <algorithm>

namespace gr::wiretap
{
namespace
{

constexpr int growth = 4;
/// With a shorter CRC the last list always runs.
constexpr int shortest_trusted_crc = 8;
/// This CRC needs no margin before a list of 16. Each doubling of the list adds a bit.
constexpr int fully_trusted_crc = 13;
/// Each doubling of the list saves about this many halvings of the lost frames.
constexpr double halvings_per_doubling = 1.3;
/// False passes of one step may add 2^-8 to the lost frames.
constexpr int spare_bits = 8;

} // namespace

int checked_list(int length, int list_size)
{
    in_range("list_size", list_size, 1, max_list_size);
    const int longest = max_search_size / length;
    require(list_size <= longest, "a list of ", list_size, " on ", length,
            " amplitudes needs too much memory: their product may be at most 2^24, so list_size "
            "may be at most ",
            longest);
    return list_size;
}

decoding_plan::decoding_plan(const layout& code, const decoder_options& options)
    : d_options(options),
      d_crc_bits(code.spec.crc_bits),
      d_may_stop(options.adaptive && code.spec.crc_bits >= shortest_trusted_crc)
{
    const int list_size = checked_list(code.length, options.list_size);
    const double doublings = std::log2(std::max(list_size, usual_list) / double(usual_list));
    d_margin = (fully_trusted_crc + doublings - code.spec.crc_bits) * std::log(2.0);
}

int decoding_plan::after(int list_size) const
{
    if (list_size == 0 && starts_quickly())
        return 1;
    if (!grows_long())
        return last();
    // Even where it cannot be trusted, a short list is the answer for a frame denied a long one.
    if (list_size < usual_list)
        return usual_list;
    return d_may_stop && list_size * growth * growth <= last() ? list_size * growth : last();
}

bool decoding_plan::trusts(int list_size, float margin, float lead) const
{
    // A longer list drops more paths that are about as likely as the first that it drops.
    const double crowd = std::log(std::max(list_size / 2.0, 1.0));
    const double halvings = halvings_per_doubling * std::log2(double(last()) / list_size);
    const bool crc_suffices = list_size > 2 && d_crc_bits >= spare_bits + halvings;
    const double evidence = std::max(margin, crc_suffices ? lead : 0);
    // Even the longest CRC needs some: ties fall to zeros, and zeros pass it.
    return d_may_stop && evidence > 0 && evidence - crowd >= d_margin;
}

} // namespace gr::wiretap
