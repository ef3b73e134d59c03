// SPDX-License-Identifier: GPL-3.0-or-later
// Readies LLRs that came from a user's likelihoods, which may have any scale, erasures and
// certainties.
#pragma once

#include "layout.h"

namespace gr::wiretap
{

/// Whether a frame has neither NaN nor plus infinity.
bool valid_likelihoods(const layout& code, const float* log_likelihoods);
/// Whether no position prefers any label.
bool says_nothing(const layout& code, const float* log_likelihoods);

/// The scale that brings a table's finite LLRs into the range of 16 bits.
float fitting_units(const layout& code, const float* table);

/// Gives LLRs of zero this size and a scrambled sign. Ties would otherwise all fall to zero bits,
/// and a message of zeros passes the CRC.
void break_ties(aligned_vector<float>& table, float size);

} // namespace gr::wiretap
