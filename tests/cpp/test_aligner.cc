// SPDX-License-Identifier: GPL-3.0-or-later
#include "monitors/frame_aligner.h"

#include <doctest/doctest.h>

#include <random>

using namespace gr::wiretap;

namespace
{

constexpr int bits = 400;
using frame = std::vector<uint8_t>;

/// All with the same header.
std::vector<frame> random_frames(size_t count, unsigned seed)
{
    std::mt19937 random(seed);
    std::vector<frame> frames(count, frame(bits));
    for (frame& one : frames)
        std::generate(one.begin() + 40, one.end(), [&] { return random() & 1; });
    return frames;
}

} // namespace

TEST_CASE("the work for a frame does not grow with the backlog")
{
    for (const size_t backlog : {500, 8000}) {
        const auto sent = random_frames(backlog, 1);
        const auto unrelated = random_frames(backlog, 2);
        frame_aligner aligner(bits, backlog);
        for (const frame& one : sent)
            aligner.add_sent(one.data());
        size_t right = 0;
        for (size_t f = 0; f < backlog; ++f) {
            frame damaged = sent[f];
            damaged[f % bits] ^= 1;
            right += size_t(aligner.match(unrelated[f].data()) == nullptr);
            const uint8_t* found = aligner.match(damaged.data());
            right += size_t(found != nullptr && frame(found, found + bits) == sent[f]);
        }
        CHECK(right == 2 * backlog);
        CHECK(aligner.take_lost() == 0);
        CHECK(aligner.comparisons() < 80 * (2 * backlog));
    }
}

TEST_CASE("a damaged frame is found far into a backlog")
{
    const auto sent = random_frames(3000, 3);
    frame_aligner aligner(bits, 2500);
    for (const frame& one : sent)
        aligner.add_sent(one.data());
    frame damaged = sent[2000];
    for (int j = 100; j < 250; j += 2)
        damaged[j] ^= 1;
    const uint8_t* found = aligner.match(damaged.data());
    REQUIRE(found != nullptr);
    CHECK(frame(found, found + bits) == sent[2000]);
    CHECK(aligner.take_dropped() == 500);
    CHECK(aligner.take_lost() == 2000);
}
