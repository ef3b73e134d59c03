// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::wiretap
{

/// -log2 of the bound delta of a secret code, for n real symbols on an AWGN channel; never below 0.
/// docs/security.md has the proof.
double secrecy_bits(int length, double random_bits, double snr_db, double energy_cap);

} // namespace gr::wiretap
