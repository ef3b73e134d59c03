// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/frame_decoder.h"
#include "coding/frame_encoder.h"
#include "coding/modulator.h"
#include "coding/quick_decoder.h"
#include "fixtures.h"

using namespace gr::wiretap;

namespace
{

struct frame {
    frame(const layout::sptr& code, std::mt19937 random)
        : message(code->spec.message_bits), labels(code->length), symbols(code->spec.block_length)
    {
        frame_encoder encoder(code);
        std::vector<word> secret(encoder.random_words() + 1);
        for (auto& bits : secret)
            bits = word(random()) << 32 | random();
        for (auto& bit : message)
            bit = random() % 2;
        encoder.encode(message.data(), secret.data(), labels.data());
        modulate(*code, labels.data(), symbols.data());
    }

    std::vector<uint8_t> message;
    std::vector<uint8_t> labels;
    std::vector<std::complex<float>> symbols;
};

} // namespace

TEST_CASE("frames survive a round trip, and every path sends the same symbols")
{
    std::mt19937 random(1);
    for (int round = 0; round < 72; ++round) {
        const int levels = 1 + round % max_levels;
        const int n = 16 << round % 5;
        code c = random_code(random, levels, n, n >= 256 ? 16 : 1, 2.0 / (1 << 2 * levels));
        c.qam = random() % 2 == 0;
        c.block_length = c.qam ? n / 2 : n;
        c.rule = shaping_rule(random() % 2);
        c.pick = shaping_pick(random() % 2);
        c.encoder_list_size = 1 + int(random() % max_short_list);
        const int random_bits = layout(c).random_bits;
        if (random_bits > 0 && random() % 2 == 0)
            c.hash = {random_text(random, c.message_bits + random_bits - 1),
                      random_text(random, c.message_bits), 100};
        const auto code = layout::make(c);
        const frame first(code, random);
        on_every_path([&] {
            CAPTURE(round);
            const frame sent(code, random);
            REQUIRE(sent.symbols == first.symbols);
            for (const decoder_options options :
                 {decoder_options{1}, {16, true}, {32, false}, {4, false, true}, {64, false}}) {
                std::vector<uint8_t> message(c.message_bits);
                const decoding_plan plan(*code, options);
                CHECK(frame_decoder(code)
                          .load(sent.symbols.data(), nullptr, 50, plan)
                          .decode(plan, message.data())
                          .ok);
                REQUIRE(message == sent.message);
            }
        });
    }
}

TEST_CASE("the quick passes give a frame the same result alone, in company and on every path")
{
    std::mt19937 random(3);
    std::normal_distribution<float> normal;
    std::array<size_t, 3> settled{};
    constexpr size_t frames = 37;
    for (int round = 0; round < 24; ++round) {
        const int n = 256 << round / 12;
        const bool fades = round / 6 % 2 == 1;
        const auto code = layout::make(random_code(random, 1 + round % max_levels, n, 16));
        const size_t bits = code->spec.message_bits;
        const decoding_plan plan(*code, {});
        std::vector<std::complex<float>> y;
        std::vector<std::complex<float>> gain;
        std::vector<uint8_t> sent;
        std::vector<decoded> given;
        for (size_t f = 0; f < frames; ++f) {
            const frame one(code, std::mt19937(random()));
            const auto sigma = float(code->spec.scale * (0.25 + 0.015 * double(f)));
            for (const auto x : one.symbols) {
                gain.push_back(fades ? std::complex(normal(random), normal(random)) : 1);
                y.push_back(gain.back() * x + sigma * std::complex(normal(random), normal(random)));
            }
            sent.insert(sent.end(), one.message.begin(), one.message.end());
            given.push_back({false, -20 * std::log10(sigma)});
        }
        const auto passed = [&](int paths, size_t together) {
            std::vector<uint8_t> messages(sent.size());
            std::vector<decoded> results = given;
            const frame_batch batch{frames, y.data(), fades ? gain.data() : nullptr,
                                    messages.data(), results.data()};
            quick_decoder decoder(code);
            std::vector<size_t> unsettled;
            for (size_t first = 0; first < frames; first += together) {
                std::vector<size_t> group(together);
                std::iota(group.begin(), group.end(), first);
                decoder.run(batch, plan, paths, group, unsettled);
            }
            std::vector<size_t> found;
            for (size_t f = 0; f < frames; ++f) {
                if (results[f].ok) {
                    found.push_back(f);
                    REQUIRE(std::memcmp(&messages[f * bits], &sent[f * bits], bits) == 0);
                }
            }
            REQUIRE(found.size() + unsettled.size() == frames);
            return found;
        };
        for (const int paths : {1, 2}) {
            const auto alone = passed(paths, 1);
            settled[paths] += alone.size();
            on_every_path([&] {
                CAPTURE(round);
                REQUIRE(passed(paths, frames) == alone);
            });
        }
    }
    CHECK(settled[1] > 24 * frames / 4);
    CHECK(settled[2] > settled[1]);
    CHECK(settled[2] < 24 * frames);
}

TEST_CASE("likelihoods with certainties and erasures decode, and the list holds the sent labels")
{
    std::mt19937 random(4);
    for (int round = 0; round < 18; ++round) {
        const int n = 8 << round % 4;
        const auto code = layout::make(random_code(random, 1 + round % max_levels, n));
        const frame sent(code, random);
        std::vector<float> likelihoods(size_t(n) * code->points(), -INFINITY);
        for (int j = 1; j < n; ++j)
            likelihoods[j * code->points() + sent.labels[j]] = 0;
        const decoding_plan plan(*code, {round % 2 == 0 ? 4 : 48, false, round % 3 == 0});
        on_every_path([&] {
            CAPTURE(round);
            std::vector<uint8_t> messages(plan.last() * sent.message.size());
            std::vector<uint8_t> labels(size_t(plan.last()) * n);
            std::array<float, 48> metrics{};
            std::array<bool, 48> ok{};
            frame_decoder(code)
                .load(likelihoods.data(), plan)
                .list(plan, {messages.data(), metrics.data(), ok.data(), labels.data()});
            REQUIRE(std::equal(sent.labels.begin(), sent.labels.end(), labels.begin()));
            REQUIRE(std::equal(sent.message.begin(), sent.message.end(), messages.begin()));
        });
    }
}

TEST_CASE("a list that holds every choice of shaping bits finds the least energy")
{
    std::mt19937 random(2);
    for (int round = 0; round < 30; ++round) {
        code c = random_code(random, 3, 16, 0, 0);
        c.nu = 0.05;
        c.encoder_list_size = 32;
        const std::vector<int> shaping{16 + 7, 32 + 7, 32 + 11, 32 + 12, 32 + 13};
        for (const int i : shaping) {
            c.message_bits -= int(c.roles[i / 16][i % 16] == 'A');
            c.roles[i / 16][i % 16] = 'D';
        }
        const auto energy = [](const std::vector<uint8_t>& labels) {
            int sum = 0;
            for (const int label : labels)
                sum += (2 * label - 7) * (2 * label - 7);
            return sum;
        };
        const frame sent(layout::make(c), random);
        int least = INT32_MAX;
        for (int flips = 0; flips < 32; ++flips) {
            auto u = plain_transform(sent.labels);
            for (int k = 0; k < 5; ++k)
                u[shaping[k] % 16] ^= (flips >> k & 1) << shaping[k] / 16;
            least = std::min(least, energy(plain_transform(u)));
        }
        CHECK(energy(sent.labels) == least);
    }
}
