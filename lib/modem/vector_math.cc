// SPDX-License-Identifier: GPL-3.0-or-later
#include "vector_math.h"

#include <algorithm>
#include <array>

namespace gr::wiretap
{

namespace
{

// The loader picks a clone before a sanitizer is ready. All clones give the same bits.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) &&                 \
    !defined(__SANITIZE_ADDRESS__)
#define WITH_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define WITH_AVX2
#endif

using floats = float __attribute__((vector_size(32), aligned(4), may_alias));
constexpr int per_vector = 4; // samples

const floats* vectors(const void* at) { return static_cast<const floats*>(at); }

sample total(const floats& sums)
{
    return {(sums[0] + sums[4]) + (sums[2] + sums[6]), (sums[1] + sums[5]) + (sums[3] + sums[7])};
}

} // namespace

WITH_AVX2 sample real_dot_product(const sample* x, const float* taps, int count)
{
    floats even = {};
    floats odd = {};
    int i = 0;
    for (; i + 1 < count / per_vector; i += 2) {
        even += vectors(x)[i] * vectors(taps)[i];
        odd += vectors(x)[i + 1] * vectors(taps)[i + 1];
    }
    if (i < count / per_vector)
        even += vectors(x)[i] * vectors(taps)[i];
    even += odd;
    return total(even);
}

WITH_AVX2 void eight_dot_products(const sample* x, int stride, const float* taps, int count,
                                  sample* out)
{
    floats sums[8] = {};
    for (int i = 0; i < count / per_vector; ++i) {
        const floats weights = vectors(taps)[i];
#pragma GCC unroll 8
        for (ptrdiff_t k = 0; k < 8; ++k)
            sums[k] += vectors(x + k * stride)[i] * weights;
    }
#pragma GCC unroll 2
    for (int k = 0; k < 8; k += 4) {
        floats pairs[2];
#pragma GCC unroll 2
        for (int j = 0; j < 2; ++j) {
            const floats a = sums[k + j];
            const floats b = sums[k + j + 2];
            pairs[j] = __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11) +
                       __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
        }
        *reinterpret_cast<floats*>(out + k) =
            __builtin_shufflevector(pairs[0], pairs[1], 0, 1, 8, 9, 4, 5, 12, 13) +
            __builtin_shufflevector(pairs[0], pairs[1], 2, 3, 10, 11, 6, 7, 14, 15);
    }
}

WITH_AVX2 void add_scaled(sample weight, const sample* x, int count, sample* y)
{
    const auto* in = reinterpret_cast<const float*>(x);
    auto* out = reinterpret_cast<float*>(y);
    const float real = weight.real();
    const float imag = weight.imag();
    const floats turn = {-imag, imag, -imag, imag, -imag, imag, -imag, imag};
    ptrdiff_t i = 0;
    for (; i + per_vector <= count; i += per_vector) {
        const floats parts = *vectors(in + 2 * i);
        *reinterpret_cast<floats*>(out + 2 * i) +=
            real * parts + turn * __builtin_shufflevector(parts, parts, 1, 0, 3, 2, 5, 4, 7, 6);
    }
    for (; i < count; ++i)
        y[i] += weight * x[i];
}

// VOLK's rotator keeps its step in a float, whose error would add up over a long frame.
WITH_AVX2 void derotate(const sample* in, sample offset, double step, int count, sample* out)
{
    constexpr int run = 64;
    std::array<sample, run> ramp;
    const std::complex<double> turn = std::polar(1.0, -step);
    std::complex<double> phasor = 1;
    for (sample& value : ramp) {
        value = sample(phasor);
        phasor *= turn;
    }
    std::complex<double> base = 1;
    for (int start = 0; start < count; start += run, base *= phasor) {
        const auto rounded = sample(base);
        const int length = std::min(run, count - start);
        if (in == nullptr) {
            for (int i = 0; i < length; ++i)
                out[start + i] = rounded * ramp[i];
        } else {
            for (int i = 0; i < length; ++i)
                out[start + i] = rounded * ramp[i] * (in[start + i] - offset);
        }
    }
}

WITH_AVX2 void append_tamed(std::vector<sample>& kept, const sample* samples, size_t count)
{
    const size_t old = kept.size();
    kept.resize(old + count);
    const auto* in = reinterpret_cast<const float*>(samples);
    std::transform(in, in + 2 * count, reinterpret_cast<float*>(kept.data() + old), tamed);
}

WITH_AVX2
sample mean_of(const sample* x, int count)
{
    constexpr int run = 1024; // that a float sums without loss
    std::complex<double> sum;
    int i = 0;
    while (i + per_vector <= count) {
        floats part = {};
        for (const int end = std::min(i + run, count); i + per_vector <= end; i += per_vector)
            part += *vectors(x + i);
        sum += total(part);
    }
    for (; i < count; ++i)
        sum += x[i];
    return sample(sum / double(count));
}

WITH_AVX2 int differing_bits(const uint64_t* one, const uint64_t* other, int words)
{
    int count = 0;
    for (int i = 0; i < words; ++i)
        count += __builtin_popcountll(one[i] ^ other[i]);
    return count;
}

WITH_AVX2 float energy_of(const sample* x, size_t count)
{
    floats sums{};
    size_t i = 0;
    for (; i + per_vector <= count; i += per_vector)
        sums += *vectors(x + i) * *vectors(x + i);
    float energy = total(sums).real() + total(sums).imag();
    for (; i < count; ++i)
        energy += std::norm(x[i]);
    return energy;
}

} // namespace gr::wiretap
