#pragma once

#include "coding/layout.h"

namespace gr::wiretap
{

/// -log2 of the bound delta of semantic mode, for n real symbols on an AWGN channel; never below 0.
/// docs/security.md has the proof.
double secrecy_bits(int length, double random_bits, double snr_db, double energy_cap);

/// The same for a code, which must have a hash and an Eve without fading.
double secrecy_bits(const layout& code, double snr_db, bool fading);

} // namespace gr::wiretap
