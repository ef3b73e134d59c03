// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bits.h"
#include "vector_path.h"

namespace gr::wiretap
{

/// The mask T r + offset of a secret code, with T[i][j] = toeplitz[i - j + |R| - 1].
/// Bit i of T r is coefficient i + |R| - 1 of the product of the polynomials toeplitz and r.
class toeplitz_hash
{
public:
    toeplitz_hash(const std::string& toeplitz, const std::string& offset)
        : d_message_words(words_for(int(offset.size()))),
          d_random_bits(int(toeplitz.size() - offset.size()) + 1),
          d_offset(d_message_words)
    {
        // Leading zeros move the wanted coefficients to the start of a word.
        const int lead = 64 * words_for(d_random_bits) - d_random_bits + 1;
        d_diagonals.resize(words_for(lead + int(toeplitz.size())));
        mark(std::string(lead, '0') + toeplitz, "1", d_diagonals.data());
        mark(offset, "1", d_offset.data());
    }

    /// Adds the mask to `message`, whose last word is left with junk beyond the message.
    /// `random` must be zero beyond its last bit.
    void apply(const word* random, word* scratch, word* message) const
    {
        const int random_words = words_for(d_random_bits);
        active_kernels().multiply(d_diagonals.data(), int(d_diagonals.size()), random, random_words,
                                  random_words, d_message_words, scratch);
        for (int i = 0; i < d_message_words; ++i)
            message[i] ^= scratch[i] ^ d_offset[i];
    }

private:
    int d_message_words;
    int d_random_bits;
    std::vector<word> d_offset;
    std::vector<word> d_diagonals;
};

} // namespace gr::wiretap
