// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bits.h"
#include "crc.h"
#include "toeplitz_hash.h"

#include <gnuradio/wiretap/code.h>

#include <memory>

namespace gr::wiretap
{

/// A code, checked and put into the forms that encoders and decoders share. A packed frame is one
/// row of `words` for each level.
struct layout {
    using sptr = std::shared_ptr<const layout>;
    static sptr make(const code& description) { return std::make_shared<layout>(description); }
    explicit layout(const code& description);

    int points() const { return 1 << spec.levels; }
    int frame_words() const { return spec.levels * words; }
    int positions() const { return spec.levels * length; }
    size_t table_items() const { return size_t(points() - 1) * (length + row_padding); }

    /// Turns u into the codewords of all levels, or back.
    void transform(word* frame) const;
    /// Writes the n labels of packed codewords.
    void write_labels(const word* codewords, uint8_t* labels) const;
    /// The CRC of a packed message, and for a secret code of the random bits after it.
    uint32_t checksum(const word* message, const word* random) const;

    code spec;
    int length; ///< n, amplitudes per frame
    int words;
    std::vector<word> message_mask;
    std::vector<word> random_mask;
    std::vector<word> frozen_values;
    std::vector<word> frozen_codeword;
    std::vector<node> decoder_trees; ///< A, R and D are unknown
    std::vector<node> shaping_trees; ///< only D is unknown
    int random_bits;
    int shaping_bits;
    std::vector<double> prior; ///< P(label)
    crc check;
    std::optional<toeplitz_hash> hash;
};

/// P(label) for the Maxwell-Boltzmann distribution on 2^levels amplitudes.
std::vector<double> maxwell_boltzmann(int levels, double nu);

} // namespace gr::wiretap
