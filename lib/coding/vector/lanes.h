// SPDX-License-Identifier: GPL-3.0-or-later
// A row of 8, 16 or 32 16-bit integers, held in as many registers as it takes.
#pragma once

#include "registers.h"

namespace gr::wiretap::WIRETAP_PATH
{

template <int Width>
struct __attribute__((may_alias)) lanes {
    static constexpr int per_register = Width < native_lanes ? Width : native_lanes;
    static constexpr int registers = Width / per_register;
    using reg = typename register_of<per_register>::type;

    reg part[registers];

    /// Builds the row from make(k), the content of register k.
    template <class Make>
    static WIRETAP_INLINE lanes from(Make make)
    {
        lanes result;
#pragma GCC unroll 4
        for (int k = 0; k < registers; ++k)
            result.part[k] = make(k);
        return result;
    }
    static WIRETAP_INLINE lanes all(int value)
    {
        return from([&](int) { return reg{} + int16_t(value); });
    }
    static WIRETAP_INLINE lanes load(const int16_t* items)
    {
        return from([&](int k) {
            reg loaded;
            std::memcpy(&loaded, items + k * per_register, sizeof loaded);
            return loaded;
        });
    }
    WIRETAP_INLINE void store(int16_t* items) const
    {
        for (int k = 0; k < registers; ++k)
            std::memcpy(items + k * per_register, &part[k], sizeof(reg));
    }
    static WIRETAP_INLINE lanes index()
    {
        static constexpr int16_t counting[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                                 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                                 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
        return load(counting);
    }
};

#define WIRETAP_LANEWISE(name, expression)                                                         \
    template <int Width>                                                                           \
    WIRETAP_INLINE lanes<Width> name(const lanes<Width>& left, const lanes<Width>& right)          \
    {                                                                                              \
        return lanes<Width>::from([&](int k) {                                                     \
            const auto a = left.part[k];                                                           \
            const auto b = right.part[k];                                                          \
            return expression;                                                                     \
        });                                                                                        \
    }

// Sums and differences saturate. Comparisons give masks: -1 for true, 0 for false.
WIRETAP_LANEWISE(operator+, add(a, b))
WIRETAP_LANEWISE(operator-, subtract(a, b))
WIRETAP_LANEWISE(operator&, (a & b))
WIRETAP_LANEWISE(operator|, (a | b))
WIRETAP_LANEWISE(operator^, (a ^ b))
WIRETAP_LANEWISE(operator==, (a == b))
WIRETAP_LANEWISE(operator<, (a < b))
WIRETAP_LANEWISE(scaled, scaled(a, b))
WIRETAP_LANEWISE(min, (a < b ? a : b))
WIRETAP_LANEWISE(max, (a < b ? b : a))

#undef WIRETAP_LANEWISE

template <int Width>
WIRETAP_INLINE lanes<Width> operator<<(const lanes<Width>& a, int count)
{
    using reg = typename lanes<Width>::reg;
    typedef uint16_t unsigned_reg __attribute__((vector_size(sizeof(reg))));
    return lanes<Width>::from([&](int k) { return reg(unsigned_reg(a.part[k]) << count); });
}

template <int Width>
WIRETAP_INLINE lanes<Width> operator>>(const lanes<Width>& a, int count)
{
    return lanes<Width>::from([&](int k) { return a.part[k] >> count; });
}

template <int Width>
WIRETAP_INLINE lanes<Width> negative(const lanes<Width>& a)
{
    return a >> 15;
}

/// The mask of lanes that have this bit set.
template <int Width>
WIRETAP_INLINE lanes<Width> bit_set(const lanes<Width>& a, int bit)
{
    return negative(a << (15 - bit));
}

template <int Width>
WIRETAP_INLINE lanes<Width> choose(const lanes<Width>& mask, const lanes<Width>& yes,
                                   const lanes<Width>& no)
{
    return no ^ (mask & (yes ^ no));
}

/// In each lane, option(i), where bit l of i is that lane of masks[l].
template <int Bits, int Base = 0, int Width, class Option>
WIRETAP_INLINE lanes<Width> select(const lanes<Width>* masks, Option option)
{
    if constexpr (Bits == 0)
        return option(Base);
    else
        return choose(masks[Bits - 1], select<Bits - 1, Base + (1 << (Bits - 1))>(masks, option),
                      select<Bits - 1, Base>(masks, option));
}

template <int Width>
WIRETAP_INLINE lanes<Width> magnitude(const lanes<Width>& a)
{
    return max(a, lanes<Width>{} - a);
}

/// One step less, for a row that cannot hold -2^15.
template <int Width>
WIRETAP_INLINE lanes<Width> small_magnitude(const lanes<Width>& a)
{
    return lanes<Width>::from([&](int k) { return a.part[k] < 0 ? -a.part[k] : a.part[k]; });
}

template <int Width>
WIRETAP_INLINE lanes<Width> negate_where(const lanes<Width>& mask, const lanes<Width>& a)
{
    return (a ^ mask) - mask;
}

/// The min-sum check-node rule, sign(a) sign(b) min(|a|, |b|).
template <int Width>
WIRETAP_INLINE lanes<Width> min_sum_check(const lanes<Width>& a, const lanes<Width>& b)
{
    return max(min(a, b), lanes<Width>{} - max(a, b));
}

/// The smallest lane of a row with no negative one.
template <int Width>
WIRETAP_INLINE int least(const lanes<Width>& a)
{
    auto folded = a.part[0];
    for (int k = 1; k < a.registers; ++k)
        folded = a.part[k] < folded ? a.part[k] : folded;
    return least(folded);
}

template <int Width>
WIRETAP_INLINE uint32_t sign_bits(const lanes<Width>& a)
{
    uint32_t bits = 0;
    for (int k = 0; k < a.registers; ++k)
        bits |= sign_bits(a.part[k]) << (k * a.per_register);
    return bits;
}

/// The mask whose lane i is bit i.
template <int Width>
WIRETAP_INLINE lanes<Width> mask_of(uint32_t bits)
{
    static_assert(Width <= 16, "a lane holds only 16 bits");
    static constexpr int16_t weights[16] = {1,   2,   4,    8,    16,   32,   64,    128,
                                            256, 512, 1024, 2048, 4096, 8192, 16384, INT16_MIN};
    const auto weight = lanes<Width>::load(weights);
    return (lanes<Width>::all(int16_t(bits)) & weight) == weight;
}

#if defined(__AVX512BW__)
template <>
WIRETAP_INLINE lanes<32> mask_of<32>(uint32_t bits)
{
    return {{spread(bits)}};
}
#endif

/// The first true lane of a mask that has one.
template <int Width>
WIRETAP_INLINE int first_set(const lanes<Width>& mask)
{
    if constexpr (lanes<Width>::registers == 1)
        return first_set(mask.part[0]);
    else
        return __builtin_ctz(sign_bits(mask));
}

/// Moves lanes: lane i of the result is lane from[i] of the argument.
template <int Width>
class shuffle
{
    using row = lanes<Width>;

#if defined(__AVX512BW__)
public:
    explicit WIRETAP_INLINE shuffle(const row& from) : d_from(from) {}
    WIRETAP_INLINE row operator()(const row& a) const
    {
        return {{permute(a.part[0], d_from.part[0])}};
    }

private:
    row d_from;
#else
public:
    explicit WIRETAP_INLINE shuffle(const row& from)
    {
        for (int block = 0; block < blocks; ++block)
            d_control[block] =
                row::from([&](int k) { return rebase(from.part[k] * 0x0202 + 0x0100, block); });
    }
    WIRETAP_INLINE row operator()(const row& a) const
    {
        const auto* source = reinterpret_cast<const reg8*>(&a);
        return row::from([&](int k) {
            auto result = look_up(source[0], d_control[0].part[k]);
#pragma GCC unroll 4
            for (int block = 1; block < blocks; ++block)
                result |= look_up(source[block], d_control[block].part[k]);
            return result;
        });
    }

private:
    static constexpr int blocks = Width / 8;
    row d_control[blocks];
#endif
};

} // namespace gr::wiretap::WIRETAP_PATH
