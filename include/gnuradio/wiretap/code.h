// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::wiretap
{

enum class shaping_rule { argmax, randomized };
enum class shaping_pick { energy, distribution };

/*!
 * \brief Everything that Alice, Bob and Eve share: the content of a code file.
 *
 * docs/formats.md explains each field. Blocks throw std::invalid_argument for a code that
 * contradicts itself.
 */
struct code {
    int levels = 0; ///< log2 of the number of amplitudes
    bool qam = false;
    int block_length = 0; ///< N, symbols per frame
    int message_bits = 0; ///< K
    int crc_bits = 0;
    uint32_t crc_poly = 0;
    double nu = 0;
    double scale = 1;

    shaping_rule rule = shaping_rule::argmax;
    int encoder_list_size = 16;
    shaping_pick pick = shaping_pick::energy;

    std::vector<std::string> roles;  ///< per level, one of F, A, R, D for each position
    std::vector<std::string> frozen; ///< per level, 0 or 1 for each position

    struct hash_keys {
        std::string toeplitz;
        std::string offset;
        double energy_cap = 1;
    };
    std::optional<hash_keys> hash; ///< present in a secret code
};

} // namespace gr::wiretap
