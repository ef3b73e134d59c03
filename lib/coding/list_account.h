// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::wiretap
{

/// Limits the paths that a stream spends on long lists. It counts frames, not time, so that the
/// same samples always give the same bits.
class list_account
{
public:
    /// A frame that passes earns `budget` paths. One that fails earns little, so that Eve and noise
    /// cost hardly more than a short list.
    explicit list_account(double budget) : d_budget(budget), d_balance(saved_frames * budget) {}

    bool limited() const { return std::isfinite(d_budget); }
    bool affords(int list_size) const
    {
        return list_size <= max_short_list || list_size <= d_balance;
    }
    void spend(int list_size) { d_balance -= list_size > max_short_list ? list_size : 0; }
    void earn(bool passed)
    {
        d_balance = std::min(d_balance + d_budget / (passed ? 1 : 16), saved_frames * d_budget);
    }

private:
    static constexpr int saved_frames = 256;
    double d_budget;
    double d_balance;
};

} // namespace gr::wiretap
