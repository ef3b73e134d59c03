// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace gr::wiretap
{

/// ChaCha20, keyed by the operating system, or by a seed for a repeatable simulation.
class random_source
{
public:
    /// One seed gives unrelated bits for each purpose.
    enum class purpose : uint8_t { encoder, noise, fading, air };

    random_source(std::optional<uint64_t> seed, purpose use, uint8_t instance = 0);

    /// The start of stream number `stream`. Secrecy needs a new number for every frame.
    void fill(uint64_t stream, void* out, size_t bytes) const;

    bool is_seeded() const { return d_is_seeded; }
    /// A number that changes in the child of a fork.
    static unsigned forks();

private:
    bool d_is_seeded;
    std::array<unsigned char, 32> d_key{};
};

} // namespace gr::wiretap
