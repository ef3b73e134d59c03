// SPDX-License-Identifier: GPL-3.0-or-later
#include "random_source.h"

#include <pthread.h>
#include <sodium.h>

#include <stdexcept>

namespace gr::wiretap
{

random_source::random_source(std::optional<uint64_t> seed, purpose use, uint8_t instance)
    : d_is_seeded(seed.has_value())
{
    static const bool ready = sodium_init() >= 0;
    if (!ready)
        throw std::runtime_error("libsodium could not start, so there are no random bits");
    if (!seed) {
        randombytes_buf(d_key.data(), d_key.size());
        return;
    }
    for (int i = 0; i < 8; ++i)
        d_key[i] = uint8_t(*seed >> 8 * i);
    d_key[8] = uint8_t(use);
    d_key[9] = instance;
}

unsigned random_source::forks()
{
    static unsigned count = 0; // it changes only while the child has one thread
    [[maybe_unused]] static const int status = pthread_atfork(nullptr, nullptr, [] { ++count; });
    return count;
}

void random_source::fill(uint64_t stream, void* out, size_t bytes) const
{
    if (bytes > 0)
        crypto_stream_chacha20(static_cast<unsigned char*>(out), bytes,
                               reinterpret_cast<const unsigned char*>(&stream), d_key.data());
}

} // namespace gr::wiretap
