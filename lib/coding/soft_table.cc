// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft_table.h"

#include <algorithm>
#include <cmath>

namespace gr::wiretap
{
namespace
{

constexpr float usual_units = 32;
constexpr int sampled_positions = 64;
/// Rounding leaves this much of an LLR that is zero by symmetry.
constexpr float negligible = 1e-5F;

} // namespace

bool valid_likelihoods(const layout& code, const float* log_likelihoods)
{
    int valid = 0;
    const int count = code.length * code.points();
    for (int i = 0; i < count; ++i)
        valid += int(log_likelihoods[i] < INFINITY);
    return valid == count;
}

bool says_nothing(const layout& code, const float* log_likelihoods)
{
    const ptrdiff_t points = code.points();
    for (const float* row = log_likelihoods; row != log_likelihoods + code.length * points;
         row += points)
        if (!std::equal(row + 1, row + points, row))
            return false;
    return true;
}

float fitting_units(const layout& code, const float* table)
{
    std::vector<float> first_level;
    float strongest = 0;
    for (ptrdiff_t row = 0; row < code.points() - 1; ++row) {
        // An odd step meets both I and Q.
        for (int j = 0; j < code.length; j += code.length / sampled_positions | 1) {
            const float size = std::abs(table[row * (code.length + row_padding) + j]);
            strongest = std::max(strongest, size);
            if (row == 0 && size > negligible && size < certain_llr)
                first_level.push_back(size);
        }
    }
    if (first_level.empty())
        return usual_units;
    const auto median = first_level.begin() + ptrdiff_t(first_level.size() / 2);
    std::nth_element(first_level.begin(), median, first_level.end());
    return usual_units * std::max(1.0F, 2 / strongest) * std::min(1.0F, usual_units / *median);
}

void break_ties(aligned_vector<float>& table, float size)
{
    for (uint32_t i = 0; i < table.size(); ++i) {
        const uint32_t mixed = (i + 1) * 0x9e3779b1;
        const float tie = ((mixed ^ mixed >> 15) * 0x85ebca6b) >> 31 != 0 ? size : -size;
        table[i] = std::abs(table[i]) > negligible ? table[i] : tie;
    }
}

} // namespace gr::wiretap
