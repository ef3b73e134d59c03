// SPDX-License-Identifier: GPL-3.0-or-later
// Eight floats side by side, for the modem's inner loops.
#pragma once

// The loader picks a clone before a sanitizer is ready. All clones give the same bits.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) &&                 \
    !defined(__SANITIZE_ADDRESS__)
#define WITH_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define WITH_AVX2
#endif
/// For a helper of such a function, which would otherwise be built for the plain path alone.
#define IN_EACH_CLONE __attribute__((always_inline)) inline

namespace gr::wiretap
{

using floats = float __attribute__((vector_size(32), aligned(4), may_alias));

inline const floats* vectors(const void* at) { return static_cast<const floats*>(at); }
inline floats* vectors(void* at) { return static_cast<floats*>(at); }

inline float sum_of_lanes(const floats& x)
{
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

} // namespace gr::wiretap
