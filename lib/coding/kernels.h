// SPDX-License-Identifier: GPL-3.0-or-later
// The work done per symbol, as a table of functions. vector/kernels.cc is compiled once for each
// instruction set, and every build gives the same bits for the same input.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::wiretap
{

/// Packed bits: bit i of a sequence is bit i % 64 of word i / 64.
using word = uint64_t;

constexpr int max_levels = 6;
/// A short list has one path in each vector lane. The encoder's list is always short.
constexpr int max_short_list = 32;
constexpr int max_list_size = 1024;
constexpr int max_lanes = 32;

/// The paths for which a search has room.
__attribute__((always_inline)) constexpr int lanes_for(int list_size)
{
    return list_size <= 8 ? 8 : (list_size + 15) / 16 * 16;
}

/// The part of a long list's scratch that does not grow with the code.
constexpr size_t pool_bytes = 160 << 10;

/// Arrays that run along a frame have this many spare items, so a whole register always fits.
constexpr int row_padding = 32;

/// The LLR, in nats, of a bit whose other value is impossible.
constexpr float certain_llr = 1e9F;

/// A 16-bit LLR goes up to this, which leaves room to add eight before they saturate.
constexpr float largest_fixed_llr = 4095;

/// What lies under one node of a level's decoding tree.
enum class node : uint8_t {
    mixed,
    known,     ///< only known bits
    open,      ///< only unknown bits
    repetition ///< one unknown bit, the last
};

/// The log-likelihood of amplitude a at position j is
/// a * correlation[j] * correlation_scale - a^2 * (gain[j] * gain_scale + nu).
struct observation {
    int levels;
    int length;
    const float* correlation;
    const float* gain;
    float correlation_scale;
    float gain_scale;
    float nu;
    /// Where the next frame's samples would lie. Never read: only a hint to the cache.
    const float* upcoming = nullptr;
    int floats_per_position = 0;
};

struct sample_summary {
    float energy;      ///< sum of |y|^2; not finite if any sample is not
    float gain_energy; ///< sum of |h|^2
    int zeros;         ///< samples that are exactly zero
};

/// A search of a multilevel code. The known bits enter only through `cosets`, their own codeword:
/// flipping the LLRs by it leaves a code whose known bits are all zero.
///
/// Its LLR table has a row of length + row_padding items for each level l and each value p of the
/// earlier levels' bits: row 2^l - 1 + p.
struct search {
    int levels;
    int length;
    const node* trees;  ///< per level, 2 * length nodes in heap order, the root at 1
    const word* cosets; ///< per level, one packed row
    void* scratch;      ///< aligned to 64
};

/// The survivors of a list search, one in each lane.
struct path_list {
    int lanes;
    float metric[max_list_size]; ///< lower is likelier; infinite for an empty lane
    /// The least by which the worst path ever trailed the best, taken after every 16 positions.
    /// Only min-sum measures it.
    int narrowest;
    const uint16_t* pieces; ///< [level][position / 16][lane], inside the search's scratch
};

/// Weights count in this many steps per LLR step: the square of four steps of the first level.
constexpr int weight_unit = 64;

/// Frames as kernels::locate leaves them, one for each lane.
struct quick_frames {
    const int16_t* centres;
    const int16_t* weights;     ///< null if no frame fades
    ptrdiff_t apart;            ///< items from one frame to the next
    const int16_t* flat_weight; ///< per frame, that of all its positions if it does not fade
    const int16_t* bonus;       ///< per frame, about log 2 in the units of its LLRs
    /// Samples that will be needed next. Never read: only a hint to the cache.
    const char* upcoming = nullptr;
    size_t upcoming_bytes = 0;
};

/// 16 interleaved xoshiro128++ generators.
struct noise_state {
    static constexpr int streams = 16;
    static constexpr int block = 1024; ///< complex values made by one call
    uint32_t s[4][streams];
};

struct kernels {
    /// Matched filter: interleaved complex y and h to one real channel per amplitude. If h is null,
    /// `gain` is not written.
    sample_summary (*match)(const float* y, const float* h, int symbols, bool qam,
                            float* correlation, float* gain);
    void (*demap_fixed)(const observation&, float units_per_nat, int16_t* table);
    /// Also writes, per position, the log of the sum over a of the likelihoods.
    void (*demap_exact)(const observation&, float* table, float* evidence);
    /// From ln p(y | label), as [position][label]. The first is as rough as demap_fixed.
    using soft_demapper = void (*)(int levels, int length, const float* log_likelihoods,
                                   const float* log_prior, float* table);
    soft_demapper demap_soft_roughly;
    soft_demapper demap_soft_exactly;

    /// Min-sum SC. Writes one packed codeword per level; returns the weakest decision's |LLR|.
    int (*cancel_successively)(const search&, const int16_t* table, word* codewords);
    void (*list_min_sum)(const search&, const int16_t* table, int list_size, path_list&);
    /// With `coins` (list_size for each unknown bit), every path samples its bits instead.
    void (*list_exact)(const search&, const float* table, int list_size, const uint32_t* coins,
                       path_list&);

    /// The quick passes, which make their own LLRs. Side by side, they take `lanes` frames of at
    /// least 128 positions, and write each lane's codewords and margin: the least by which a
    /// dropped path trailed the best.
    int lanes;
    /// The likeliest real amplitude at each position, and its weight unless `weights` is null.
    void (*locate)(const observation&, float units_per_nat, int16_t* centres, int16_t* weights);
    /// As cancel_successively, for the first frame alone.
    int (*quick_alone)(const search&, const quick_frames&, word* codewords);
    /// The same result for every frame.
    void (*quick_singles)(search, const quick_frames&, word* codewords, int16_t* margins);
    /// A list of two for the frames in lanes 0, 2, 4 and so on, each of which is there twice.
    /// The less likely path has a margin of -1.
    void (*quick_pairs)(search, const quick_frames&, word* codewords, int16_t* margins);

    /// Writes -log2 P(u_i | true earlier bits, observation) for every level and position.
    void (*genie)(int levels, int length, const float* table, const uint8_t* labels, float* scratch,
                  float* surprisal);

    void (*transform)(word* bits, int length);
    /// Packs together the bits under `mask`. `packed` has one spare word.
    void (*gather)(const word* bits, const word* mask, int words, word* packed);
    /// The reverse of gather; bits outside `mask` keep their value.
    void (*scatter)(const word* packed, const word* mask, int words, word* bits);
    void (*count_labels)(const word* codewords, int levels, int length, int* counts);
    /// Words [first, first + count) of the product of two polynomials over GF(2).
    void (*multiply)(const word* a, int a_words, const word* b, int b_words, int first, int count,
                     word* product);
    /// Writes scale * (2 * label - top) to every `stride`-th float, and zeros between.
    void (*modulate)(const uint8_t* labels, int length, int top, float scale, int stride, float* x);

    /// Writes 2 * noise_state::block standard normal values.
    void (*gaussian)(noise_state&, float* out);
};

} // namespace gr::wiretap
