// SPDX-License-Identifier: GPL-3.0-or-later
// Between arrays that run along a frame, and rows that hold one array in each lane.
#pragma once

#include "lanes.h"

#include <utility>

namespace gr::wiretap::WIRETAP_PATH
{

/// Positions that one transposition moves.
constexpr int transposed = 8;

/// In every 8 lanes, alternates four lanes of `a` with four of `b`, from lane `First` on.
template <int First, class Reg, size_t... I>
WIRETAP_INLINE Reg zip(Reg a, Reg b, std::index_sequence<I...> /*lanes*/)
{
    return __builtin_shufflevector(a, b, (I / 8 * 8 + First + I % 8 / 2 + I % 2 * sizeof...(I))...);
}

template <class Whole, class Half, size_t... I>
WIRETAP_INLINE Whole join(Half low, Half high, std::index_sequence<I...> /*lanes*/)
{
    return __builtin_shufflevector(low, high, I...);
}

/// Transposes the 8 by 8 squares that lie side by side in eight registers.
template <class Reg>
WIRETAP_INLINE void transpose_squares(Reg* rows)
{
    constexpr auto all = std::make_index_sequence<sizeof(Reg) / 2>();
#pragma GCC unroll 3
    for (int round = 0; round < 3; ++round) {
        Reg next[transposed];
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) {
            next[2 * i] = zip<0>(rows[i], rows[i + 4], all);
            next[2 * i + 1] = zip<4>(rows[i], rows[i + 4], all);
        }
#pragma GCC unroll 8
        for (int i = 0; i < transposed; ++i)
            rows[i] = next[i];
    }
}

/// Eight items from `items`, eight from 8 arrays further on, and so on.
template <int Lanes>
WIRETAP_INLINE typename register_of<Lanes>::type load_strips(const int16_t* items, ptrdiff_t apart)
{
    if constexpr (Lanes == 8)
        return lanes<8>::load(items).part[0];
    else
        return join<typename register_of<Lanes>::type>(
            load_strips<Lanes / 2>(items, apart),
            load_strips<Lanes / 2>(items + Lanes / 2 * apart, apart),
            std::make_index_sequence<Lanes>());
}

/// Lane i of rows[j * row_step] becomes arrays[i * apart + j], for j below 8.
template <int Width>
WIRETAP_INLINE void arrays_to_lanes(const int16_t* arrays, ptrdiff_t apart, lanes<Width>* rows,
                                    ptrdiff_t row_step = 1)
{
    using row = lanes<Width>;
    for (int k = 0; k < row::registers; ++k) {
        typename row::reg square[transposed];
#pragma GCC unroll 8
        for (int i = 0; i < transposed; ++i)
            square[i] =
                load_strips<row::per_register>(arrays + (k * row::per_register + i) * apart, apart);
        transpose_squares(square);
#pragma GCC unroll 8
        for (int j = 0; j < transposed; ++j)
            rows[j * row_step].part[k] = square[j];
    }
}

/// The reverse, for rows of one register.
WIRETAP_INLINE void lanes_to_arrays(const lanes<native_lanes>* rows, void* arrays, ptrdiff_t apart)
{
    lanes<native_lanes>::reg square[transposed];
#pragma GCC unroll 8
    for (int j = 0; j < transposed; ++j)
        square[j] = rows[j].part[0];
    transpose_squares(square);
#pragma GCC unroll 32
    for (int i = 0; i < native_lanes; ++i)
        std::memcpy(static_cast<int16_t*>(arrays) + i * apart,
                    reinterpret_cast<const reg8*>(&square[i % 8]) + i / 8, sizeof(reg8));
}

} // namespace gr::wiretap::WIRETAP_PATH
