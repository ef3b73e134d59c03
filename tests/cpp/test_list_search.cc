// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/path_search.h"
#include "fixtures.h"
#include "reference_decoder.h"

#include <map>

using namespace gr::wiretap;

namespace
{

/// Random observations of a random code, searched by the kernels and by the reference.
struct trial {
    trial(std::mt19937& random, int levels, int n)
        : code(layout::make(random_code(random, levels, n))),
          search(code, code->decoder_trees),
          correlation(n + row_padding),
          gain(n + row_padding)
    {
        std::uniform_real_distribution<float> uniform(-1, 1);
        for (int j = 0; j < n; ++j) {
            gain[j] = 1 + uniform(random) / 2;
            correlation[j] = gain[j] * float(code->points()) * uniform(random);
        }
        seen = {levels, n, correlation.data(), gain.data(), 0.7F, 0.35F, 0.01F};
        for (int level = 0; level < levels; ++level) {
            known.push_back(code->spec.frozen[level]);
            for (int i = 0; i < n; ++i)
                if (code->spec.roles[level][i] != 'F')
                    known[level][i] = '?';
        }
    }

    double log_likelihood(int j, int label) const
    {
        const double a = 2 * label - (code->points() - 1);
        return a * correlation[j] * seen.correlation_scale -
               a * a * (gain[j] * seen.gain_scale + seen.nu);
    }

    double true_llr(int level, int j, int earlier) const
    {
        long double sums[2] = {};
        for (int label = earlier; label < code->points(); label += 1 << level)
            sums[label >> level & 1] +=
                std::exp(static_cast<long double>(log_likelihood(j, label)));
        return double(std::log(sums[0]) - std::log(sums[1]));
    }

    std::vector<uint8_t> survivor(int rank) const
    {
        std::vector<word> codewords(code->frame_words());
        search.survivor(rank, codewords.data());
        return labels_of(*code, codewords);
    }

    std::vector<reference::path> plain(int list_size, bool exact) const
    {
        return reference::decode(
            known, [&](int level, int j, int earlier) { return true_llr(level, j, earlier); },
            list_size, exact);
    }

    const word* cosets() const { return code->frozen_codeword.data(); }

    layout::sptr code;
    path_search search;
    std::vector<float> correlation;
    std::vector<float> gain;
    observation seen{};
    std::vector<std::string> known;
};

} // namespace

TEST_CASE("the demapper gives the LLRs of the definition")
{
    std::mt19937 random(1);
    for (int levels = 1; levels <= max_levels; ++levels) {
        const trial t(random, levels, 16);
        std::vector<float> exact(t.code->table_items());
        std::vector<int16_t> fixed(t.code->table_items());
        std::vector<float> soft(exact.size());
        std::vector<float> likelihoods;
        const std::vector<float> flat(t.code->points());
        likelihoods.reserve(16 << levels);
        for (int i = 0; i < 16 << levels; ++i)
            likelihoods.push_back(float(t.log_likelihood(i >> levels, i % (1 << levels))));
        on_every_path([&] {
            active_kernels().demap_exact(t.seen, exact.data(), nullptr);
            active_kernels().demap_fixed(t.seen, 32, fixed.data());
            active_kernels().demap_soft_exactly(levels, 16, likelihoods.data(), flat.data(),
                                                soft.data());
            for (int row = 0; row < t.code->points() - 1; ++row) {
                const int level = int(std::log2(row + 1));
                for (int j = 0; j < 16; ++j) {
                    const double llr = t.true_llr(level, j, row + 1 - (1 << level));
                    const int at = row * (16 + row_padding) + j;
                    REQUIRE(std::abs(exact[at] - llr) < 2e-3);
                    REQUIRE(std::abs(soft[at] - llr) < 2e-3);
                    REQUIRE(std::abs(fixed[at] - std::clamp(32 * llr, -4095.0, 4095.0)) < 1);
                }
            }
        });
    }
}

TEST_CASE("min-sum keeps the list of the plain decoder, at every size")
{
    // Two paths with equal metrics may be kept either way, after which the lists part. Nudging the
    // reference's LLRs finds the trials where that matters; all others must agree exactly.
    std::mt19937 random(2);
    int compared = 0;
    for (int n = 8; n <= 512; n *= 2) {
        for (const int list_size : {1, 2, 3, 8, 9, 16, 17, 32}) {
            trial t(random, n > 128 ? 1 : 1 + int(random() % (n > 32 ? 2 : max_levels)), n);
            const float units = 800.0F / float(t.code->points());
            std::vector<int16_t> table(t.code->table_items());
            active_kernels().demap_fixed(t.seen, units, table.data());
            const auto nudged = [&](double size) {
                return reference::decode(
                    t.known,
                    [&](int level, int j, int earlier) {
                        const int at = ((1 << level) - 1 + earlier) * (n + row_padding) + j;
                        return table[at] + size * std::sin(1.0 + double(at) * at);
                    },
                    list_size, false);
            };
            const auto expected = nudged(1e-6);
            const auto other = nudged(-1e-6);
            if (!std::equal(expected.begin(), expected.end(), other.begin(),
                            [](const auto& a, const auto& b) { return a.labels == b.labels; }))
                continue;
            ++compared;
            on_every_path([&] {
                CAPTURE(n);
                CAPTURE(list_size);
                t.search.demap_fixed(t.seen, units);
                REQUIRE(t.search.run_list(t.cosets(), list_size) == int(expected.size()));
                for (int rank = 0; rank < int(expected.size()); ++rank)
                    REQUIRE(t.survivor(rank) == expected[rank].labels);
            });
        }
    }
    CHECK(compared >= 30);
}

TEST_CASE("a long list keeps the paths of the plain decoder, but for ties")
{
    std::mt19937 random(7);
    for (int n = 8; n <= 256; n *= 2) {
        for (const int list_size : {33, 64, 100, n > 64 ? 128 : 1024}) {
            CAPTURE(n);
            CAPTURE(list_size);
            trial t(random, 1 + int(random() % (n > 32 ? 2 : 4)), n);
            const float units = 800.0F / float(t.code->points());
            std::vector<int16_t> table(t.code->table_items());
            active_kernels().demap_fixed(t.seen, units, table.data());
            const auto expected = reference::decode(
                t.known,
                [&](int level, int j, int earlier) {
                    return double(table[((1 << level) - 1 + earlier) * (n + row_padding) + j]);
                },
                list_size, false);
            t.search.demap_fixed(t.seen, units);
            REQUIRE(t.search.run_list(t.cosets(), list_size) == int(expected.size()));
            std::map<std::vector<uint8_t>, float> found;
            for (int rank = 0; rank < int(expected.size()); ++rank)
                found[t.survivor(rank)] = t.search.metric(rank) * units;
            REQUIRE(found.size() == expected.size());
            size_t kept = 0;
            for (const auto& path : expected) {
                if (found.count(path.labels) == 0)
                    continue;
                ++kept;
                REQUIRE(std::abs(found[path.labels] - (path.metric - expected[0].metric)) < 0.1);
            }
            CHECK(kept >= expected.size() * 9 / 10);
        }
    }
}

TEST_CASE("all paths agree bit for bit, and one path is a list of one")
{
    std::mt19937 random(3);
    for (int n = 8; n <= 65536; n *= 2) {
        trial t(random, n > 2048 ? 1 : 1 + int(random() % max_levels), n);
        for (const int list_size : {1, 5, 16, 32, n > 4096 ? 33 : 200}) {
            std::vector<std::vector<uint8_t>> first;
            on_every_path([&] {
                CAPTURE(n);
                t.search.demap_fixed(t.seen, 32);
                std::vector<std::vector<uint8_t>> found;
                for (int rank = t.search.run_list(t.cosets(), list_size); rank-- > 0;)
                    found.push_back(t.survivor(rank));
                if (first.empty())
                    first = found;
                REQUIRE(found == first);
            });
        }
    }
    // Where an LLR is zero, deciding a node whole may break the tie another way. So here the frame
    // is a real codeword, with noise.
    for (int n = 8; n <= 4096; n *= 2) {
        trial t(random, 1 + int(random() % max_levels), n);
        t.search.demap_fixed(t.seen, 32);
        t.search.run_list(t.cosets(), 1);
        const auto sent = t.survivor(0);
        t.seen.nu = 0;
        std::normal_distribution<float> noise(0, 0.3F);
        for (int j = 0; j < n; ++j)
            t.correlation[j] =
                t.gain[j] * (float(2 * sent[j] - t.code->points() + 1) + noise(random));
        on_every_path([&] {
            t.search.demap_fixed(t.seen, 64);
            t.search.run_single(t.cosets());
            const auto single = t.survivor(0);
            t.search.run_list(t.cosets(), 1);
            REQUIRE(single == t.survivor(0));
        });
    }
}

TEST_CASE("the exact rule keeps the list of the plain decoder")
{
    std::mt19937 random(4);
    for (int n = 8; n <= 64; n *= 2) {
        for (const int list_size : {1, 4, 12, 32, 40, 64}) {
            trial t(random, 1 + int(random() % 3), n);
            t.seen.correlation_scale *= 4;
            t.seen.gain_scale *= 4;
            const auto expected = t.plain(list_size, true);
            on_every_path([&] {
                CAPTURE(n);
                CAPTURE(list_size);
                t.search.demap_exact(t.seen);
                REQUIRE(t.search.run_list(t.cosets(), list_size) == int(expected.size()));
                for (int rank = 0; rank < int(expected.size()); ++rank)
                    REQUIRE(t.survivor(rank) == expected[rank].labels);
            });
        }
    }
}

TEST_CASE("a list that holds every codeword puts the likeliest first")
{
    std::mt19937 random(5);
    for (int round = 0; round < 60; ++round) {
        const int levels = 1 + round % 3;
        const int n = 8 << round % 2;
        trial t(random, levels, n);
        code small = t.code->spec;
        small.roles.assign(levels, std::string(n, 'F'));
        small.message_bits = 5;
        std::vector<int> open(size_t(levels) * n);
        std::iota(open.begin(), open.end(), 0);
        std::shuffle(open.begin(), open.end(), random);
        for (int k = 0; k < 5; ++k)
            small.roles[open[k] / n][open[k] % n] = 'A';
        t.code = layout::make(small);
        t.search = path_search(t.code, t.code->decoder_trees);

        std::vector<std::pair<double, std::vector<uint8_t>>> all;
        for (int message = 0; message < 32; ++message) {
            std::vector<uint8_t> u(n); // a byte holds all levels, which transform alike
            for (int i = 0; i < levels * n; ++i) {
                const auto k = std::find(open.begin(), open.end(), i) - open.begin();
                u[i % n] |= (k < 5 ? message >> k & 1 : small.frozen[i / n][i % n] - '0') << i / n;
            }
            all.emplace_back(0, plain_transform(u));
            for (int j = 0; j < n; ++j)
                all.back().first -= t.log_likelihood(j, all.back().second[j]);
        }
        std::sort(all.begin(), all.end());
        on_every_path([&] {
            t.search.demap_exact(t.seen);
            REQUIRE(t.search.run_list(t.cosets(), 32) == 32);
            REQUIRE(t.survivor(0) == all[0].second);
            if (levels == 1) { // with one level, min-sum is exact too
                t.search.demap_fixed(t.seen, 1000);
                t.search.run_list(t.cosets(), 32);
                REQUIRE(t.survivor(0) == all[0].second);
            }
        });
    }
}

TEST_CASE("the genie's surprisals add up to the codeword's")
{
    std::mt19937 random(6);
    for (int n = 8; n <= 1024; n *= 2) {
        const trial t(random, 1 + int(random() % 4), n);
        const int levels = t.code->spec.levels;
        std::vector<uint8_t> labels(n);
        double expected = 0;
        for (int j = 0; j < n; ++j) {
            labels[j] = uint8_t(random() % t.code->points());
            for (int level = 0; level < levels; ++level)
                expected += reference::cost(t.true_llr(level, j, labels[j] % (1 << level)),
                                            labels[j] >> level & 1, true);
        }
        on_every_path([&] {
            std::vector<float> table(t.code->table_items());
            std::vector<float> scratch(2 * size_t(n));
            std::vector<float> surprisal(t.code->positions());
            active_kernels().demap_exact(t.seen, table.data(), nullptr);
            active_kernels().genie(levels, n, table.data(), labels.data(), scratch.data(),
                                   surprisal.data());
            CHECK(std::accumulate(surprisal.begin(), surprisal.end(), 0.0) * M_LN2 ==
                  doctest::Approx(expected).epsilon(1e-5));
        });
    }
}
