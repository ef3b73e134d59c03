// SPDX-License-Identifier: GPL-3.0-or-later
// Min-sum successive cancellation with no list, vectorised along the frame. Bits are masks.
#pragma once

#include "quick_demapper.h"

namespace gr::wiretap::WIRETAP_PATH
{

class single_path
{
public:
    /// The LLRs come from `table`, or if that is null from the first of `frames`.
    single_path(const search& job, const int16_t* table, const quick_frames* frames = nullptr)
        : d_job(job),
          d_table(table),
          d_frames(frames),
          d_stride(job.length + row_padding),
          d_llrs(static_cast<int16_t*>(job.scratch)),
          d_bits(d_llrs + 2 * d_stride)
    {
    }

    int run(word* codewords)
    {
        const int words = (d_job.length + 63) / 64;
        for (int level = 0; level < d_job.levels; ++level) {
            const word* coset = d_job.cosets + ptrdiff_t(level) * words;
            d_tree = d_job.trees + 2 * ptrdiff_t(d_job.length) * level;
            if (d_job.length < wide)
                decode_level<8>(level, coset, codewords + ptrdiff_t(level) * words);
            else
                decode_level<wide>(level, coset, codewords + ptrdiff_t(level) * words);
        }
        return least(d_weakest);
    }

private:
    using small = lanes<8>;

    static constexpr int wide = native_lanes < 16 ? 16 : native_lanes;

    template <int Width>
    static WIRETAP_INLINE lanes<Width> unpack(const word* packed, int position)
    {
        uint32_t bits = 0;
        std::memcpy(&bits, reinterpret_cast<const char*>(packed) + position / 8, Width / 8);
        return mask_of<Width>(bits);
    }

    /// Gives each position the LLR that goes with its earlier levels.
    template <int Width, int Level = 0>
    void load_level(int level, const word* coset)
    {
        if constexpr (Level + 1 < max_levels) {
            if (level != Level)
                return load_level<Width, Level + 1>(level, coset);
        }
        using row = lanes<Width>;
        const ptrdiff_t stride = d_stride;
        const int16_t* earlier = d_bits;
        int16_t* llrs = d_llrs;
        const auto fill = [&](auto llr_at) {
            for (int j = 0, length = d_job.length; j < length; j += Width) {
                row masks[Level + 1] = {};
                for (int l = 0; l < Level; ++l)
                    masks[l] = row::load(earlier + l * stride + j);
                negate_where(unpack<Width>(coset, j), llr_at(j, masks)).store(llrs + j);
            }
        };
        if (d_table != nullptr) {
            const int16_t* rows = d_table + ((1 << Level) - 1) * stride;
            return fill([&](int j, const row* masks) {
                return select<Level>(
                    masks, [&](int prefix) { return row::load(rows + prefix * stride + j); });
            });
        }
        const quick_frames frame = *d_frames;
        const row flat_weight = row::all(*frame.flat_weight);
        const row bonus = row::all(*frame.bonus);
        const int levels = d_job.levels;
        fill([&](int j, const row* masks) {
            const row weight =
                frame.weights != nullptr ? row::load(frame.weights + j) : flat_weight;
            return quick_llr<Level>(levels, row::load(frame.centres + j), weight, bonus, masks);
        });
    }

    template <int Width>
    void decode_level(int level, const word* coset, word* codeword)
    {
        using row = lanes<Width>;
        const int length = d_job.length;
        load_level<Width>(level, coset);
        int16_t* bits = d_bits + level * d_stride;
        decide(1, length, d_llrs, bits);
        codeword[0] = 0;
        for (int j = 0; j < length; j += Width) {
            const row sent = row::load(bits + j) ^ unpack<Width>(coset, j);
            sent.store(bits + j);
            const uint32_t packed = sign_bits(sent);
            std::memcpy(reinterpret_cast<char*>(codeword) + j / 8, &packed, Width / 8);
        }
    }

    WIRETAP_INLINE void decide(int index, int size, int16_t* in, int16_t* bits)
    {
        if (size >= 2 * native_lanes)
            decide_in<native_lanes>(index, size, in, bits);
        else if (size > 16)
            decide_in<16>(index, size, in, bits);
        else if (size > 8)
            decide_sixteen(index, in, bits);
        else
            decide_small<8>(index, small::load(in)).store(bits);
    }

    template <int Width>
    void decide_in(int index, int size, int16_t* in, int16_t* bits)
    {
        using row = lanes<Width>;
        if (d_tree[index] == node::known) {
            for (int j = 0; j < size; j += Width)
                row{}.store(bits + j);
            return;
        }
        if (d_tree[index] == node::open)
            return decide_open<Width>(size, in, bits);

        const int half = size / 2;
        int16_t* out = in + size;
        if (d_tree[2 * ptrdiff_t(index)] == node::known) {
            for (int j = 0; j < half; j += Width)
                (row::load(in + j) + row::load(in + half + j)).store(out + j);
            decide(2 * index + 1, half, out, bits + half);
            for (int j = 0; j < half; j += Width)
                row::load(bits + half + j).store(bits + j);
            return;
        }
        for (int j = 0; j < half; j += Width)
            min_sum_check(row::load(in + j), row::load(in + half + j)).store(out + j);
        decide(2 * index, half, out, bits);
        for (int j = 0; j < half; j += Width)
            (row::load(in + half + j) + negate_where(row::load(bits + j), row::load(in + j)))
                .store(out + j);
        decide(2 * index + 1, half, out, bits + half);
        for (int j = 0; j < half; j += Width)
            (row::load(bits + j) ^ row::load(bits + half + j)).store(bits + j);
    }

    template <int Width>
    WIRETAP_INLINE void decide_open(int size, const int16_t* in, int16_t* bits)
    {
        using row = lanes<Width>;
        row weakest = row::all(INT16_MAX);
        for (int j = 0; j < size; j += Width) {
            weakest = min(weakest, magnitude(row::load(in + j)));
            negative(row::load(in + j)).store(bits + j);
        }
        d_weakest = min(d_weakest, small::all(least(weakest)));
    }

    void decide_sixteen(int index, const int16_t* in, int16_t* bits)
    {
        if (d_tree[index] == node::open)
            return decide_open<8>(16, in, bits);
        const small low = small::load(in);
        const small high = small::load(in + 8);
        const small left = decide_small<8>(2 * index, min_sum_check(low, high));
        const small right = decide_small<8>(2 * index + 1, high + negate_where(left, low));
        (left ^ right).store(bits);
        right.store(bits + 8);
    }

    /// A node below one register fills it with copies of its LLRs, and of its codeword.
    template <int Size>
    WIRETAP_INLINE small decide_small(int index, const small& in)
    {
        if (d_tree[index] == node::known)
            return {};
        if constexpr (Size > 1) {
            if (d_tree[index] != node::open) {
                constexpr int half = Size / 2;
                const small first_half = (small::index() & small::all(half)) == small{};
                const small left =
                    first_half & decide_small<half>(2 * index, min_sum_check(in, swap<half>(in)));
                const small aligned = negate_where(left, in);
                return left ^ decide_small<half>(2 * index + 1, aligned + swap<half>(aligned));
            }
        }
        d_weakest = min(d_weakest, magnitude(in));
        return negative(in);
    }

    /// Exchanges lanes that are `Half` apart.
    template <int Half>
    static WIRETAP_INLINE small swap(const small& a)
    {
        return {{__builtin_shufflevector(a.part[0], a.part[0], 0 ^ Half, 1 ^ Half, 2 ^ Half,
                                         3 ^ Half, 4 ^ Half, 5 ^ Half, 6 ^ Half, 7 ^ Half)}};
    }

    const search& d_job;
    const int16_t* d_table;
    const quick_frames* d_frames;
    const node* d_tree = nullptr;
    ptrdiff_t d_stride;
    int16_t* d_llrs;
    int16_t* d_bits;
    small d_weakest = small::all(INT16_MAX);
};

} // namespace gr::wiretap::WIRETAP_PATH
