// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "burst_format.h"

namespace gr::wiretap
{

/// The sum of x[i] * taps[2 i]. Each tap stands twice, and `count` is a multiple of 4.
/// Rows of a few dozen taps are too short for VOLK's kernel, whose call costs as much as the work.
sample real_dot_product(const sample* x, const float* taps, int count);

/// The same at eight places, `stride` samples apart. Sharing the taps saves most of the loads.
void eight_dot_products(const sample* x, int stride, const float* taps, int count, sample* out);

/// y += weight * x
void add_scaled(sample weight, const sample* x, int count, sample* y);

/// Writes (in[i] - offset) e^(-j step i). With no `in`, the phasors alone.
void derotate(const sample* in, sample offset, double step, int count, sample* out);

/// Zero for a value that is not finite, or so large that sums of squares would not be.
inline float tamed(float value) { return std::abs(value) < 1e12F ? value : 0; }
void append_tamed(std::vector<sample>& kept, const sample* samples, size_t count);

sample mean_of(const sample* x, int count);
float energy_of(const sample* x, size_t count);
int differing_bits(const uint64_t* one, const uint64_t* other, int words);

} // namespace gr::wiretap
