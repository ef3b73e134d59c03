// SPDX-License-Identifier: GPL-3.0-or-later
#include "band_meter.h"

#include "float_lanes.h"

#include <cstddef>

namespace gr::wiretap
{
namespace
{

/// One value of each transform.
struct alignas(32) values {
    floats real;
    floats imag;
};

/// Takes two samples from each of eight places, `overlap` apart.
IN_EACH_CLONE void gather(const std::complex<float>* samples, const float* taper, values* out)
{
    using pair = float __attribute__((vector_size(16), aligned(4), may_alias));
    floats rows[4];
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < 4; ++i) {
        const pair low = *reinterpret_cast<const pair*>(samples + i * band_meter::overlap);
        const pair high = *reinterpret_cast<const pair*>(samples + (i + 4) * band_meter::overlap);
        rows[i] = __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
    }
    const floats halves[2][2] = {
        {__builtin_shufflevector(rows[0], rows[1], 0, 1, 8, 9, 4, 5, 12, 13),
         __builtin_shufflevector(rows[2], rows[3], 0, 1, 8, 9, 4, 5, 12, 13)},
        {__builtin_shufflevector(rows[0], rows[1], 2, 3, 10, 11, 6, 7, 14, 15),
         __builtin_shufflevector(rows[2], rows[3], 2, 3, 10, 11, 6, 7, 14, 15)}};
#pragma GCC unroll 2
    for (int i = 0; i < 2; ++i) {
        const floats* half = halves[i];
        out[i] = {taper[i] * __builtin_shufflevector(half[0], half[1], 0, 2, 8, 10, 4, 6, 12, 14),
                  taper[i] * __builtin_shufflevector(half[0], half[1], 1, 3, 9, 11, 5, 7, 13, 15)};
    }
}

/// Transforms four values that are `stride` apart, and turns the k-th by twiddles[k * turn].
IN_EACH_CLONE void butterfly(values* x, ptrdiff_t stride, const std::complex<float>* twiddles,
                             ptrdiff_t turn)
{
    const values &a = x[0], &b = x[stride], &c = x[2 * stride], &d = x[3 * stride];
    const values even_sum{a.real + c.real, a.imag + c.imag};
    const values even_rest{a.real - c.real, a.imag - c.imag};
    const values odd_sum{b.real + d.real, b.imag + d.imag};
    const values odd_rest{b.real - d.real, b.imag - d.imag};
    const values out[4] = {{even_sum.real + odd_sum.real, even_sum.imag + odd_sum.imag},
                           {even_rest.real + odd_rest.imag, even_rest.imag - odd_rest.real},
                           {even_sum.real - odd_sum.real, even_sum.imag - odd_sum.imag},
                           {even_rest.real - odd_rest.imag, even_rest.imag + odd_rest.real}};
#pragma GCC unroll 4
    for (ptrdiff_t k = 0; k < 4; ++k) {
        const float real = twiddles[k * turn].real();
        const float imag = twiddles[k * turn].imag();
        const bool turns = k * turn != 0;
        x[k * stride].real = turns ? out[k].real * real - out[k].imag * imag : out[k].real;
        x[k * stride].imag = turns ? out[k].real * imag + out[k].imag * real : out[k].imag;
    }
}

} // namespace

band_meter::band_meter()
{
    for (int i = 0; i < fft_size; ++i) {
        d_taper[i] = float(std::pow(std::sin(M_PI * i / fft_size), 2)); // Hann
        d_twiddles[i] = std::polar(1.0, -2 * M_PI * i / fft_size);
    }
}

WITH_AVX2 power_reading::spectrum band_meter::energies(const std::complex<float>* samples) const
{
    constexpr int bands = power_reading::bands;
    static_assert(fft_size == 64 && bands == 16);
    values x[fft_size];
    for (int i = 0; i < fft_size; i += 2)
        gather(samples + i, &d_taper[i], x + i);
#pragma GCC unroll 16
    for (int i = 0; i < 16; ++i)
        butterfly(x + i, 16, d_twiddles.data(), i);

    // Bin 4 b + q ends in quarter q, at the place that is b with its two digits of base 4 swapped.
    floats squares[bands] = {};
    for (values* quarter = x; quarter < x + fft_size; quarter += bands) {
#pragma GCC unroll 4
        for (ptrdiff_t i = 0; i < 4; ++i)
            butterfly(quarter + i, 4, d_twiddles.data(), 4 * i);
#pragma GCC unroll 4
        for (ptrdiff_t low = 0; low < 4; ++low) {
            values* bins = quarter + 4 * low;
            butterfly(bins, 1, d_twiddles.data(), 0);
#pragma GCC unroll 4
            for (ptrdiff_t high = 0; high < 4; ++high)
                squares[4 * high + low] +=
                    bins[high].real * bins[high].real + bins[high].imag * bins[high].imag;
        }
    }
    constexpr double scale = overlap / (0.375 * fft_size) * bands / fft_size;
    power_reading::spectrum energy;
    for (int band = 0; band < bands; ++band)
        energy[(band + bands / 2) % bands] = scale * sum_of_lanes(squares[band]);
    return energy;
}

} // namespace gr::wiretap
