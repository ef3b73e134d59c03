// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/frame_decoder.h"
#include "coding/frame_encoder.h"
#include "coding/modulator.h"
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
                CHECK(
                    frame_decoder(code)
                        .decode(sent.symbols.data(), nullptr, 50, {*code, options}, message.data())
                        .ok);
                REQUIRE(message == sent.message);
            }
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
