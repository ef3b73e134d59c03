// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "burst_format.h"

namespace gr::wiretap
{

/// Leaves new items as they are, since filling them costs as much as the copy that follows.
template <class Item>
struct unfilled_allocator : std::allocator<Item> {
    template <class Other>
    struct rebind {
        using other = unfilled_allocator<Other>;
    };
    void construct(Item* /*at*/) {}
    void construct(Item* at, const Item& value) { new (at) Item(value); }
};

/// Samples that are kept from a stream. Give it a value whenever you give it a size.
using sample_buffer = std::vector<sample, unfilled_allocator<sample>>;

/// The sum of x[i] * taps[2 i]. Each tap stands twice, and `count` is a multiple of 4.
/// Rows of a few dozen taps are too short for VOLK's kernel, whose call costs as much as the work.
sample real_dot_product(const sample* x, const float* taps, int count);

struct filter_row {
    const sample* x;
    const float* taps;
};
/// The same for each of eight rows.
void eight_dot_products(const filter_row* rows, int count, sample* out);
/// The same at eight places of each row, `stride` samples apart. Sharing the taps saves most loads.
void strided_dot_products(const filter_row* rows, int row_count, int stride, int count,
                          sample* out);

/// out[k * stride] is the sum of taps[i] * x[k + i], for each k below `count`.
void filter_spaced(const sample* x, int count, const float* taps, int span, int stride,
                   sample* out);

/// y += weight * x
void add_scaled(sample weight, const sample* x, int count, sample* y);

/// Makes (a + twiddle b, a - twiddle b) of each (a, b). `count` is a multiple of 4.
void butterflies(sample* a, sample* b, const sample* twiddles, ptrdiff_t count);

/// out[j] is the sum of conj(weights[i]) * x[positions[i] + j], for a `span` of at least 16.
void correlate_at(const std::vector<sample>& weights, const sample* x, const int* positions,
                  int span, sample* out);

struct lagged_sums {
    sample product; ///< of x[i] * conj(x[i - lag])
    float energy;
};
/// `count` is a multiple of 4.
lagged_sums sums_at_lag(const sample* x, ptrdiff_t lag, int count);

/// Writes (in[i] - offset) e^(-j step i). With no `in`, the phasors alone.
void derotate(const sample* in, sample offset, double step, int count, sample* out);

/// Zero for a value that is not finite, or so large that sums of squares would not be.
inline float tamed(float value) { return std::abs(value) < 1e12F ? value : 0; }
void append_tamed(sample_buffer& kept, const sample* samples, size_t count);

sample mean_of(const sample* x, int count);
float energy_of(const sample* x, size_t count);
int differing_bits(const uint64_t* one, const uint64_t* other, int words);

} // namespace gr::wiretap
