// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/bits.h"
#include "coding/vector_path.h"
#include "runtime/random_source.h"

#include <algorithm>
#include <complex>

namespace gr::wiretap
{

/// Complex Gaussian values with unit variance in each part. The sequence does not depend on how it
/// is asked for. For simulation only: the generator is fast, not cryptographic.
class gaussian_source
{
public:
    using sample = std::complex<float>;

    explicit gaussian_source(const random_source& seed)
        : d_is_seeded(seed.is_seeded()), d_block(noise_state::block)
    {
        seed.fill(0, &d_state, sizeof d_state);
    }

    /// Calls use(values, offset, count) on consecutive pieces of the next `total` values.
    template <class Use>
    void take(size_t total, Use use)
    {
        if (!d_is_seeded && d_forks != random_source::forks()) // or all children would draw alike
            *this = gaussian_source(random_source(std::nullopt, random_source::purpose::noise));
        for (size_t offset = 0; offset < total;) {
            if (d_used == d_block.size()) {
                active_kernels().gaussian(d_state, reinterpret_cast<float*>(d_block.data()));
                d_used = 0;
            }
            const size_t count = std::min(total - offset, d_block.size() - d_used);
            use(d_block.data() + d_used, offset, count);
            d_used += count;
            offset += count;
        }
    }

    sample next()
    {
        sample value;
        take(1,
             [&](const sample* values, size_t /*offset*/, size_t /*count*/) { value = *values; });
        return value;
    }

    /// y = x + deviation * noise; `y` may be `x`.
    void add(const sample* x, size_t total, float deviation, sample* y)
    {
        take(total, [&](const sample* noise, size_t offset, size_t count) {
            for (size_t j = 0; j < count; ++j)
                y[offset + j] = x[offset + j] + deviation * noise[j];
        });
    }

private:
    bool d_is_seeded;
    unsigned d_forks = random_source::forks();
    noise_state d_state{};
    aligned_vector<sample> d_block;
    size_t d_used = noise_state::block;
};

} // namespace gr::wiretap
