// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "vector_math.h"

#include <gnuradio/fft/fft.h>

namespace gr::wiretap
{

/// A forward FFT of any power of two from 256 up, made from those of 256. GNU Radio has FFTW time
/// its plans, which takes many seconds for a long frame.
class long_fft
{
public:
    explicit long_fft(int size) : d_input(size), d_output(size), d_twiddles(size)
    {
        for (int half = part; half < size; half *= 2)
            derotate(nullptr, 0, M_PI / half, half, &d_twiddles[half]);
    }

    sample* input() { return d_input.data(); }
    const sample* output() const { return d_output.data(); }
    void execute() { transform(d_input.data(), 1, d_output.data()); }

private:
    static constexpr ptrdiff_t part = 256;

    void transform(const sample* in, ptrdiff_t stride, sample* out)
    {
        const ptrdiff_t half = ptrdiff_t(d_input.size()) / stride / 2;
        if (half < part) {
            sample* gathered = d_part.get_inbuf();
            for (ptrdiff_t i = 0; i < part; ++i)
                gathered[i] = in[i * stride];
            d_part.execute();
            std::copy_n(d_part.get_outbuf(), part, out);
            return;
        }
        transform(in, 2 * stride, out);
        transform(in + stride, 2 * stride, out + half);
        butterflies(out, out + half, &d_twiddles[half], half);
    }

    gr::fft::fft_complex_fwd d_part{part};
    std::vector<sample> d_input;
    std::vector<sample> d_output;
    std::vector<sample> d_twiddles; ///< those for two halves of length h start at [h]
};

} // namespace gr::wiretap
