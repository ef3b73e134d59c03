// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "layout.h"

#include <array>
#include <cmath>

namespace gr::wiretap
{

/// ln P(label), but for a constant.
inline std::array<float, 1 << max_levels> log_prior_of(const layout& code)
{
    std::array<float, 1 << max_levels> log_prior{};
    for (int label = 0; label < code.points(); ++label)
        log_prior[label] = float(-code.spec.nu * std::pow(2 * label - (code.points() - 1), 2));
    return log_prior;
}

} // namespace gr::wiretap
