// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_encoder.h"

#include <algorithm>
#include <cmath>

namespace gr::wiretap
{

frame_encoder::frame_encoder(const layout::sptr& code)
    : d_code(code),
      d_search(code, code->shaping_trees),
      d_message(packed_buffer(code->spec.message_bits + code->spec.crc_bits)),
      d_random(packed_buffer(code->random_bits)),
      d_frame(code->frame_words()),
      d_candidate(code->frame_words())
{
    if (code->shaping_bits == 0)
        return;
    const std::vector<float> nothing(code->length + row_padding);
    const auto nu = float(code->spec.nu);
    const observation prior{
        code->spec.levels, code->length, nothing.data(), nothing.data(), 0, 0, nu};
    if (code->spec.rule == shaping_rule::randomized) {
        d_search.demap_exact(prior);
        d_coins.resize(size_t(code->shaping_bits) * code->spec.encoder_list_size);
        return;
    }
    // The top level's LLRs are the odd multiples of nu * 2Q, up to nu * Q * (Q - 2), in steps of
    // two: whole numbers at this scale, so the metric ranks codewords exactly by energy.
    const auto points = float(code->points());
    d_search.demap_fixed(prior, nu > 1e-12F ? 256 / (nu * points * points) : 1);
}

int frame_encoder::random_words() const
{
    return words_for(d_code->random_bits) + int(d_coins.size() + 1) / 2;
}

void frame_encoder::encode(const uint8_t* message, const word* random, uint8_t* labels)
{
    const layout& code = *d_code;
    place_known_bits(message, random);
    code.transform(d_frame.data());
    if (code.shaping_bits > 0)
        find_shaping_bits(random + words_for(code.random_bits));
    code.write_labels(d_frame.data(), labels);
}

void frame_encoder::place_known_bits(const uint8_t* message, const word* random)
{
    const layout& code = *d_code;
    std::copy_n(random, words_for(code.random_bits), d_random.begin());
    write_tail(d_random.data(), code.random_bits, 0);
    pack(message, code.spec.message_bits, d_message.data());
    if (code.hash)
        code.hash->apply(d_random.data(), d_candidate.data(), d_message.data());
    write_tail(d_message.data(), code.spec.message_bits,
               code.checksum(d_message.data(), d_random.data()));

    d_frame = code.frozen_values;
    const auto scatter = active_kernels().scatter;
    scatter(d_message.data(), code.message_mask.data(), code.frame_words(), d_frame.data());
    scatter(d_random.data(), code.random_mask.data(), code.frame_words(), d_frame.data());
}

void frame_encoder::find_shaping_bits(const word* coins)
{
    if (!d_coins.empty())
        std::memcpy(d_coins.data(), coins, d_coins.size() * sizeof(uint32_t));
    const int survivors = d_search.run_list(d_frame.data(), d_code->spec.encoder_list_size,
                                            d_coins.empty() ? nullptr : d_coins.data());
    double best = INFINITY;
    for (int rank = 0; rank < survivors; ++rank) {
        d_search.survivor(rank, d_candidate.data());
        const double cost = mismatch(d_candidate.data());
        if (cost < best) {
            best = cost;
            d_frame.swap(d_candidate);
        }
    }
}

/// The codeword's energy, or the total variation between its labels and the target.
double frame_encoder::mismatch(const word* codewords) const
{
    const layout& code = *d_code;
    std::array<int, 1 << max_levels> counts{};
    active_kernels().count_labels(codewords, code.spec.levels, code.length, counts.data());
    double cost = 0;
    for (int label = 0; label < code.points(); ++label) {
        const double a = 2 * label - (code.points() - 1);
        cost += code.spec.pick == shaping_pick::energy
                    ? counts[label] * a * a
                    : std::abs(counts[label] - code.prior[label] * code.length);
    }
    return cost;
}

} // namespace gr::wiretap
