// SPDX-License-Identifier: GPL-3.0-or-later
#include "layout.h"

#include "checks.h"

#include <algorithm>

namespace gr::wiretap
{
namespace
{

int amplitudes(const code& c) { return c.block_length * (c.qam ? 2 : 1); }

int count_role(const code& c, char role)
{
    int count = 0;
    for (const auto& level : c.roles)
        count += int(std::count(level.begin(), level.end(), role));
    return count;
}

void check_text(const std::string& name, const std::string& text, int length, const char* letters)
{
    const size_t stray = text.find_first_not_of(letters);
    require(stray == std::string::npos, name, " may hold only the characters ", letters,
            ", but has another at position ", stray);
    require(text.size() == size_t(length), name, " must have ", length, " characters, not ",
            text.size());
}

void check_rows(const char* name, const code& c, const std::vector<std::string>& rows,
                const char* letters)
{
    require(rows.size() == size_t(c.levels), name, " must have ", c.levels,
            " strings, one per level, not ", rows.size());
    for (int level = 0; level < c.levels; ++level)
        check_text(name + ("[" + std::to_string(level) + "]"), rows[level], amplitudes(c), letters);
}

/// With empty keys and no R position, only the energy cap of the hash is left to apply.
bool only_caps(const code::hash_keys& keys, int random_bits)
{
    return keys.toeplitz.empty() && keys.offset.empty() && random_bits == 0;
}

const code& checked(const code& c)
{
    in_range("levels", c.levels, 1, max_levels);
    const int n = c.block_length;
    require(n >= 8 && n <= 65536 && (n & (n - 1)) == 0,
            "block_length must be a power of two from 8 to 65536, not ", n);
    in_range("message_bits", c.message_bits, 1, c.levels * amplitudes(c));
    in_range("the CRC's bits", c.crc_bits, 0, 32);
    require(uint64_t(c.crc_poly) >> c.crc_bits == 0, "the CRC's poly must fit in ", c.crc_bits,
            " bits: leave out its leading term");
    require(c.crc_bits == 0 || c.crc_poly != 0, "the CRC's poly must not be zero");
    in_range("nu", c.nu, 0.0, 100.0);
    in_range("scale", c.scale, 1e-6, 1e6);
    in_range("the encoder's list_size", c.encoder_list_size, 1, max_short_list);
    check_rows("roles", c, c.roles, "FARD");
    check_rows("frozen", c, c.frozen, "01");
    require(count_role(c, 'A') == c.message_bits + c.crc_bits, "roles has ", count_role(c, 'A'),
            " A positions, but message_bits and the CRC need ", c.message_bits + c.crc_bits);
    const int random_bits = count_role(c, 'R');
    if (c.hash && !only_caps(*c.hash, random_bits)) {
        require(random_bits > 0, "a code with a hash needs R positions");
        check_text("the hash's toeplitz", c.hash->toeplitz, c.message_bits + random_bits - 1, "01");
        check_text("the hash's offset", c.hash->offset, c.message_bits, "01");
    }
    if (c.hash)
        in_range("the hash's energy_cap", c.hash->energy_cap, 1e-3, 1e3);
    return c;
}

std::vector<word> mask_of(const std::vector<std::string>& rows, const char* letters)
{
    const size_t words = words_for(int(rows[0].size()));
    std::vector<word> mask(rows.size() * words);
    for (size_t level = 0; level < rows.size(); ++level)
        mark(rows[level], letters, &mask[level * words]);
    return mask;
}

node parent_of(node left, node right, bool of_leaves)
{
    if (left == right && (left == node::known || left == node::open))
        return left;
    if (left == node::known && (of_leaves || right == node::repetition))
        return node::repetition;
    return node::mixed;
}

std::vector<node> trees_of(const code& c, const char* unknown)
{
    const size_t n = amplitudes(c);
    std::vector<node> trees(2 * n * c.levels);
    for (int level = 0; level < c.levels; ++level) {
        node* tree = &trees[2 * n * level];
        for (size_t i = 0; i < n; ++i)
            tree[n + i] =
                std::strchr(unknown, c.roles[level][i]) != nullptr ? node::open : node::known;
        for (size_t i = n - 1; i >= 1; --i)
            tree[i] = parent_of(tree[2 * i], tree[2 * i + 1], 2 * i >= n);
    }
    return trees;
}

} // namespace

layout::layout(const code& description)
    : spec(checked(description)),
      length(amplitudes(spec)),
      words(words_for(length)),
      message_mask(mask_of(spec.roles, "A")),
      random_mask(mask_of(spec.roles, "R")),
      frozen_values(mask_of(spec.roles, "F")),
      decoder_trees(trees_of(spec, "ARD")),
      shaping_trees(trees_of(spec, "D")),
      random_bits(count_role(spec, 'R')),
      shaping_bits(count_role(spec, 'D')),
      prior(maxwell_boltzmann(spec.levels, spec.nu)),
      check(spec.crc_bits, spec.crc_poly)
{
    const auto ones = mask_of(spec.frozen, "1");
    for (size_t i = 0; i < ones.size(); ++i)
        frozen_values[i] &= ones[i];
    frozen_codeword = frozen_values;
    transform(frozen_codeword.data());
    if (spec.hash && !only_caps(*spec.hash, random_bits))
        hash.emplace(spec.hash->toeplitz, spec.hash->offset);
}

void layout::transform(word* frame) const
{
    for (ptrdiff_t level = 0; level < spec.levels; ++level)
        active_kernels().transform(frame + level * words, length);
}

void layout::write_labels(const word* codewords, uint8_t* labels) const
{
    const int levels = spec.levels;
    const ptrdiff_t row = words;
    for (int j = 0, count = length; j < count; j += 8) {
        word eight = 0;
        for (int level = 0; level < levels; ++level)
            eight |= spread_eight(codewords + level * row, j) << level;
        std::memcpy(labels + j, &eight, 8);
    }
}

uint32_t layout::checksum(const word* message, const word* random) const
{
    const uint32_t state = check.update(0, message, spec.message_bits);
    return hash ? check.update(state, random, random_bits) : state;
}

std::vector<double> maxwell_boltzmann(int levels, double nu)
{
    const int points = 1 << levels;
    std::vector<double> prior(points);
    double total = 0;
    for (int label = 0; label < points; ++label) {
        const double a = 2 * label - (points - 1);
        total += prior[label] = std::exp(-nu * (a * a - 1));
    }
    for (double& p : prior)
        p /= total;
    return prior;
}

} // namespace gr::wiretap
