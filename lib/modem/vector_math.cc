// SPDX-License-Identifier: GPL-3.0-or-later
#include "vector_math.h"

#include "float_lanes.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

namespace gr::wiretap
{

namespace
{

constexpr int per_vector = 4; // samples

sample total(const floats& sums)
{
    return {(sums[0] + sums[4]) + (sums[2] + sums[6]), (sums[1] + sums[5]) + (sums[3] + sums[7])};
}

/// Four complex products. `out` may be one of the factors.
IN_EACH_CLONE void multiply(const floats& a, const floats& b, floats& out)
{
    const floats straight = __builtin_shufflevector(a, a, 0, 0, 2, 2, 4, 4, 6, 6) * b;
    const floats crossed = __builtin_shufflevector(a, a, 1, 1, 3, 3, 5, 5, 7, 7) *
                           __builtin_shufflevector(b, b, 1, 0, 3, 2, 5, 4, 7, 6);
    out =
        __builtin_shufflevector(straight - crossed, straight + crossed, 0, 9, 2, 11, 4, 13, 6, 15);
}

IN_EACH_CLONE void repeat(sample value, floats& out)
{
    const float real = value.real();
    const float imag = value.imag();
    const floats reals = {real, real, real, real, real, real, real, real};
    const floats imags = {imag, imag, imag, imag, imag, imag, imag, imag};
    out = __builtin_shufflevector(reals, imags, 0, 9, 2, 11, 4, 13, 6, 15);
}

IN_EACH_CLONE void write_totals(const floats* sums, sample* out)
{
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
        *vectors(out + k) = __builtin_shufflevector(pairs[0], pairs[1], 0, 1, 8, 9, 4, 5, 12, 13) +
                            __builtin_shufflevector(pairs[0], pairs[1], 2, 3, 10, 11, 6, 7, 14, 15);
    }
}

IN_EACH_CLONE void filter_eight(const filter_row& row, int stride, int count, sample* out)
{
    floats sums[8];
#pragma GCC unroll 8
    for (ptrdiff_t k = 0; k < 8; ++k)
        sums[k] = *vectors(row.x + k * stride) * *vectors(row.taps);
#pragma GCC unroll 10
    for (int i = 1; i < count / per_vector; ++i) {
        const floats weights = vectors(row.taps)[i];
#pragma GCC unroll 8
        for (ptrdiff_t k = 0; k < 8; ++k)
            sums[k] += vectors(row.x + k * stride)[i] * weights;
    }
    write_totals(sums, out);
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

WITH_AVX2 void eight_dot_products(const filter_row* rows, int count, sample* out)
{
    floats sums[8] = {};
    for (int i = 0; i < count / per_vector; ++i) {
#pragma GCC unroll 8
        for (int k = 0; k < 8; ++k)
            sums[k] += vectors(rows[k].x)[i] * vectors(rows[k].taps)[i];
    }
    write_totals(sums, out);
}

WITH_AVX2 void strided_dot_products(const filter_row* rows, int row_count, int stride, int count,
                                    sample* out)
{
    constexpr int usual_count = 44; // the matched filter's, at two samples for each symbol
    for (const filter_row* row = rows; row < rows + row_count; ++row, out += 8) {
        if (stride == 2 && count == usual_count) // unrolled, it loads each sample only once
            filter_eight(*row, 2, usual_count, out);
        else
            filter_eight(*row, stride, count, out);
    }
}

WITH_AVX2 void butterflies(sample* a, sample* b, const sample* twiddles, ptrdiff_t count)
{
    for (ptrdiff_t i = 0; i < count / per_vector; ++i) {
        floats turned;
        multiply(vectors(b)[i], vectors(twiddles)[i], turned);
        vectors(b)[i] = vectors(a)[i] - turned;
        vectors(a)[i] += turned;
    }
}

WITH_AVX2 void filter_spaced(const sample* x, int count, const float* taps, int span, int stride,
                             sample* out)
{
    constexpr int run = 8 * per_vector;
    ptrdiff_t k = 0;
    for (; k + run <= count; k += run) {
        floats sums[8] = {};
        for (int i = 0; i < span; ++i) {
#pragma GCC unroll 8
            for (int v = 0; v < 8; ++v)
                sums[v] += taps[i] * vectors(x + k + i)[v];
        }
#pragma GCC unroll 32
        for (int j = 0; j < run; ++j) {
            using pairs = double __attribute__((vector_size(sizeof(floats))));
            const double both_parts = pairs(sums[j / per_vector])[j % per_vector];
            std::memcpy(static_cast<void*>(out + (k + j) * stride), &both_parts, sizeof(sample));
        }
    }
    for (; k < count; ++k)
        out[k * stride] = std::inner_product(taps, taps + span, x + k, sample());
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

WITH_AVX2 void correlate_at(const std::vector<sample>& weights, const sample* x,
                            const int* positions, int span, sample* out)
{
    constexpr int block = 4 * per_vector; // whose sums stay in registers
    const floats signs = {1, -1, 1, -1, 1, -1, 1, -1};
    for (int next = 0; next < span; next += block) {
        const int first = std::min(next, span - block);
        floats by_real[4] = {};
        floats by_imag[4] = {};
        for (size_t i = 0; i < weights.size(); ++i) {
            const floats* row = vectors(x + positions[i] + first);
#pragma GCC unroll 4
            for (int k = 0; k < 4; ++k) {
                by_real[k] += weights[i].real() * row[k];
                by_imag[k] += weights[i].imag() * row[k];
            }
        }
#pragma GCC unroll 4
        for (int k = 0; k < 4; ++k)
            vectors(out + first)[k] =
                by_real[k] +
                signs * __builtin_shufflevector(by_imag[k], by_imag[k], 1, 0, 3, 2, 5, 4, 7, 6);
    }
}

WITH_AVX2 lagged_sums sums_at_lag(const sample* x, ptrdiff_t lag, int count)
{
    floats straight = {};
    floats crossed = {};
    floats squares = {};
    for (int i = 0; i < count / per_vector; ++i) {
        const floats now = vectors(x)[i];
        const floats then = vectors(x - lag)[i];
        straight += now * then;
        crossed += now * __builtin_shufflevector(then, then, 1, 0, 3, 2, 5, 4, 7, 6);
        squares += now * now;
    }
    return {{sum_of_lanes(straight), total(crossed).imag() - total(crossed).real()},
            sum_of_lanes(squares)};
}

// VOLK's rotator keeps its step in a float, whose error would add up over a long frame.
WITH_AVX2 void derotate(const sample* in, sample offset, double step, int count, sample* out)
{
    constexpr int run = 32;
    std::array<sample, run> ramp;
    const std::complex<double> turn = std::polar(1.0, -step);
    std::complex<double> phasor = 1;
    for (sample& value : ramp) {
        value = sample(phasor);
        phasor *= turn;
    }
    floats offsets;
    repeat(offset, offsets);
    std::complex<double> base = 1;
    int start = 0;
    for (; start + run <= count; start += run, base *= phasor) {
        floats bases;
        repeat(sample(base), bases);
#pragma GCC unroll 8
        for (int i = 0; i < run / per_vector; ++i) {
            floats value;
            multiply(bases, vectors(ramp.data())[i], value);
            if (in != nullptr)
                multiply(value, vectors(in + start)[i] - offsets, value);
            vectors(out + start)[i] = value;
        }
    }
    for (int i = start; i < count; ++i)
        out[i] = sample(base) * ramp[i - start] * (in == nullptr ? 1 : in[i] - offset);
}

WITH_AVX2 void append_tamed(sample_buffer& kept, const sample* samples, size_t count)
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
        const int end = std::min(i + run, count);
        floats parts[4] = {}; // so that an addition need not wait for the last
        for (; i + 4 * per_vector <= end; i += 4 * per_vector) {
#pragma GCC unroll 4
            for (int k = 0; k < 4; ++k)
                parts[k] += vectors(x + i)[k];
        }
        for (; i + per_vector <= end; i += per_vector)
            parts[0] += *vectors(x + i);
        sum += total((parts[0] + parts[1]) + (parts[2] + parts[3]));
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
    floats others{}; // so that an addition need not wait for the last
    size_t i = 0;
    for (; i + per_vector + per_vector <= count; i += per_vector + per_vector) {
        sums += vectors(x + i)[0] * vectors(x + i)[0];
        others += vectors(x + i)[1] * vectors(x + i)[1];
    }
    sums += others;
    for (; i + per_vector <= count; i += per_vector)
        sums += *vectors(x + i) * *vectors(x + i);
    float energy = sum_of_lanes(sums);
    for (; i < count; ++i)
        energy += std::norm(x[i]);
    return energy;
}

} // namespace gr::wiretap
