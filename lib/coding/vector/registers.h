// SPDX-License-Identifier: GPL-3.0-or-later
// The few 16-bit operations that the compiler's vector types cannot express. This is the only
// file of the list kernels that names an instruction set.
#pragma once

#include <cstdint>
#include <cstring>

#if defined(__SSE4_1__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define WIRETAP_INLINE inline __attribute__((always_inline))

namespace gr::wiretap::WIRETAP_PATH
{

#if defined(__AVX512BW__)
constexpr int native_lanes = 32;
#elif defined(__AVX2__)
constexpr int native_lanes = 16;
#else
constexpr int native_lanes = 8;
#endif

using reg8 = int16_t __attribute__((vector_size(16), may_alias));
using reg16 = int16_t __attribute__((vector_size(32), may_alias));
using reg32 = int16_t __attribute__((vector_size(64), may_alias));

template <int Lanes>
struct register_of;
template <>
struct register_of<8> {
    using type = reg8;
};
template <>
struct register_of<16> {
    using type = reg16;
};
template <>
struct register_of<32> {
    using type = reg32;
};

// For each register type:
//   add, subtract  saturate
//   scaled         a b / 2^15, rounded, for lanes that are not negative
//   sign_bits      one bit per lane
//   first_set      the first lane of a comparison's result that is true, or the lane count
//   least          the smallest lane of a register with no negative one
//   look_up        bytes of one 16-byte block; a control byte outside it gives zero
//   rebase         makes byte indices into a control for look_up in block `block`

#if defined(__SSE4_1__)

WIRETAP_INLINE reg8 add(reg8 a, reg8 b) { return reg8(_mm_adds_epi16(__m128i(a), __m128i(b))); }
WIRETAP_INLINE reg8 subtract(reg8 a, reg8 b)
{
    return reg8(_mm_subs_epi16(__m128i(a), __m128i(b)));
}
WIRETAP_INLINE reg8 scaled(reg8 a, reg8 b)
{
    return reg8(_mm_mulhrs_epi16(__m128i(a), __m128i(b)));
}
WIRETAP_INLINE uint32_t sign_bits(reg8 a)
{
    return _mm_movemask_epi8(_mm_packs_epi16(__m128i(a), _mm_setzero_si128()));
}
WIRETAP_INLINE int first_set(reg8 a)
{
    return __builtin_ctz(_mm_movemask_epi8(__m128i(a)) | 1U << 16) / 2;
}
WIRETAP_INLINE int16_t least(reg8 a) { return reg8(_mm_minpos_epu16(__m128i(a)))[0]; }
WIRETAP_INLINE reg8 look_up(reg8 block, reg8 control)
{
    return reg8(_mm_shuffle_epi8(__m128i(block), __m128i(control)));
}
WIRETAP_INLINE reg8 rebase(reg8 bytes, int block)
{
    return reg8(_mm_adds_epu8(__m128i(bytes ^ int16_t(0x1010 * block)), _mm_set1_epi8(0x70)));
}

#elif defined(__aarch64__)

WIRETAP_INLINE reg8 add(reg8 a, reg8 b) { return reg8(vqaddq_s16(int16x8_t(a), int16x8_t(b))); }
WIRETAP_INLINE reg8 subtract(reg8 a, reg8 b)
{
    return reg8(vqsubq_s16(int16x8_t(a), int16x8_t(b)));
}
WIRETAP_INLINE reg8 scaled(reg8 a, reg8 b)
{
    return reg8(vqrdmulhq_s16(int16x8_t(a), int16x8_t(b)));
}
WIRETAP_INLINE uint32_t sign_bits(reg8 a)
{
    return vaddvq_s16(int16x8_t((a >> 15) & reg8{1, 2, 4, 8, 16, 32, 64, 128}));
}
WIRETAP_INLINE int first_set(reg8 a) { return __builtin_ctz(sign_bits(a) | 1U << 8); }
WIRETAP_INLINE int16_t least(reg8 a) { return vminvq_s16(int16x8_t(a)); }
WIRETAP_INLINE reg8 look_up(reg8 block, reg8 control)
{
    return reg8(vqtbl1q_u8(uint8x16_t(block), uint8x16_t(control)));
}
WIRETAP_INLINE reg8 rebase(reg8 bytes, int block) { return bytes ^ int16_t(0x1010 * block); }

#else

// For any other processor. Speed matters less here than the time that this takes to compile.
#define WIRETAP_CALL inline __attribute__((noinline))

using unsigned_reg8 = uint16_t __attribute__((vector_size(16)));

WIRETAP_INLINE reg8 saturate(reg8 a, reg8 wrapped, reg8 overflow)
{
    return wrapped ^ ((overflow >> 15) & (wrapped ^ (a >> 15) ^ INT16_MAX));
}
WIRETAP_INLINE reg8 add(reg8 a, reg8 b)
{
    const auto sum = reg8(unsigned_reg8(a) + unsigned_reg8(b));
    return saturate(a, sum, (a ^ sum) & (b ^ sum));
}
WIRETAP_INLINE reg8 subtract(reg8 a, reg8 b)
{
    const auto difference = reg8(unsigned_reg8(a) - unsigned_reg8(b));
    return saturate(a, difference, (a ^ b) & (a ^ difference));
}
WIRETAP_CALL reg8 scaled(reg8 a, reg8 b)
{
    for (int i = 0; i < 8; ++i)
        a[i] = int16_t((a[i] * b[i] + (1 << 14)) >> 15);
    return a;
}
WIRETAP_CALL uint32_t sign_bits(reg8 a)
{
    uint32_t bits = 0;
    for (int i = 0; i < 8; ++i)
        bits |= uint32_t(a[i] < 0) << i;
    return bits;
}
inline int first_set(reg8 a) { return __builtin_ctz(sign_bits(a) | 1U << 8); }
WIRETAP_CALL int16_t least(reg8 a)
{
    int16_t result = a[0];
    for (int i = 1; i < 8; ++i)
        result = a[i] < result ? a[i] : result;
    return result;
}
WIRETAP_CALL reg8 look_up(reg8 block, reg8 control)
{
    reg8 result{};
    for (int i = 0; i < 8; ++i)
        result[i] = (control[i] & 0xf0) != 0 ? int16_t(0) : block[(control[i] & 0x0f) / 2];
    return result;
}
inline reg8 rebase(reg8 bytes, int block) { return bytes ^ int16_t(0x1010 * block); }

#endif

#if defined(__AVX2__)

WIRETAP_INLINE reg8 low_half(reg16 a) { return reg8(_mm256_castsi256_si128(__m256i(a))); }
WIRETAP_INLINE reg8 high_half(reg16 a) { return reg8(_mm256_extracti128_si256(__m256i(a), 1)); }
WIRETAP_INLINE reg16 add(reg16 a, reg16 b)
{
    return reg16(_mm256_adds_epi16(__m256i(a), __m256i(b)));
}
WIRETAP_INLINE reg16 subtract(reg16 a, reg16 b)
{
    return reg16(_mm256_subs_epi16(__m256i(a), __m256i(b)));
}
WIRETAP_INLINE reg16 scaled(reg16 a, reg16 b)
{
    return reg16(_mm256_mulhrs_epi16(__m256i(a), __m256i(b)));
}
WIRETAP_INLINE uint32_t sign_bits(reg16 a)
{
    return _mm_movemask_epi8(_mm_packs_epi16(__m128i(low_half(a)), __m128i(high_half(a))));
}
WIRETAP_INLINE int first_set(reg16 a)
{
    return int(_tzcnt_u32(_mm256_movemask_epi8(__m256i(a))) / 2);
}
WIRETAP_INLINE int16_t least(reg16 a)
{
    return least(low_half(a) < high_half(a) ? low_half(a) : high_half(a));
}
WIRETAP_INLINE reg16 look_up(reg8 block, reg16 control)
{
    return reg16(
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(__m128i(block)), __m256i(control)));
}
WIRETAP_INLINE reg16 rebase(reg16 bytes, int block)
{
    return reg16(
        _mm256_adds_epu8(__m256i(bytes ^ int16_t(0x1010 * block)), _mm256_set1_epi8(0x70)));
}

#endif

#if defined(__AVX512BW__)

WIRETAP_INLINE reg32 add(reg32 a, reg32 b)
{
    return reg32(_mm512_adds_epi16(__m512i(a), __m512i(b)));
}
WIRETAP_INLINE reg32 subtract(reg32 a, reg32 b)
{
    return reg32(_mm512_subs_epi16(__m512i(a), __m512i(b)));
}
WIRETAP_INLINE reg32 scaled(reg32 a, reg32 b)
{
    return reg32(_mm512_mulhrs_epi16(__m512i(a), __m512i(b)));
}
WIRETAP_INLINE uint32_t sign_bits(reg32 a) { return _mm512_movepi16_mask(__m512i(a)); }
WIRETAP_INLINE reg32 spread(uint32_t bits) { return reg32(_mm512_movm_epi16(bits)); }
WIRETAP_INLINE int first_set(reg32 a) { return int(_tzcnt_u32(sign_bits(a))); }
WIRETAP_INLINE int16_t least(reg32 a)
{
    reg16 halves[2];
    std::memcpy(halves, &a, sizeof a);
    return least(halves[0] < halves[1] ? halves[0] : halves[1]);
}

// AVX-512 moves 16-bit lanes across a whole register in one instruction.
WIRETAP_INLINE reg8 permute(reg8 a, reg8 from)
{
    return reg8(_mm_permutexvar_epi16(__m128i(from), __m128i(a)));
}
WIRETAP_INLINE reg16 permute(reg16 a, reg16 from)
{
    return reg16(_mm256_permutexvar_epi16(__m256i(from), __m256i(a)));
}
WIRETAP_INLINE reg32 permute(reg32 a, reg32 from)
{
    return reg32(_mm512_permutexvar_epi16(__m512i(from), __m512i(a)));
}

#endif

} // namespace gr::wiretap::WIRETAP_PATH
