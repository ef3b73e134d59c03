// SPDX-License-Identifier: GPL-3.0-or-later
// stress_blocks FRAMES: every block runs, at every oversampling, while its setters are called.
#include "small_code.h"

#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>
#include <gnuradio/wiretap/air.h>
#include <gnuradio/wiretap/ber_sink.h>
#include <gnuradio/wiretap/channel_splitter.h>
#include <gnuradio/wiretap/decoder.h>
#include <gnuradio/wiretap/encoder.h>
#include <gnuradio/wiretap/framer.h>
#include <gnuradio/wiretap/leakage_sink.h>
#include <gnuradio/wiretap/mapper.h>
#include <gnuradio/wiretap/synchroniser.h>

#include <atomic>
#include <iostream>
#include <random>
#include <thread>

using namespace gr::wiretap;

namespace
{

bool runs_clean(int sps, int frames)
{
    const code spec = small_code(64);
    std::vector<uint8_t> bits(size_t(frames) * spec.message_bits);
    std::generate(bits.begin(), bits.end(),
                  [dice = std::mt19937(sps)]() mutable { return dice() & 1; });
    air_faults faults;
    faults.frequency_offset = 0.04;
    faults.clock_ppm = 50;

    const auto graph = gr::make_top_block("stress");
    const auto source = gr::blocks::vector_source_b::make(bits);
    const auto labels = encoder::make(spec);
    const auto symbols = mapper::make(spec);
    const auto channel = channel_splitter::make(spec, 40, 5);
    const auto leaks = leakage_sink::make(spec, 5);
    const auto path = air::make(spec, 35, sps, faults);
    const auto modem = synchroniser::make(spec, sps);
    const std::array decoders{decoder::make(spec, 30, 16, false, sps % 2 != 0, 2),
                              decoder::make(spec, std::nullopt, 64, sps % 4 != 0, false, 2)};
    const std::array counters{ber_sink::make(spec), ber_sink::make(spec, true)};
    const auto chain = [&](const std::vector<gr::basic_block_sptr>& blocks) {
        for (size_t i = 1; i < blocks.size(); ++i)
            graph->connect(blocks[i - 1], 0, blocks[i], 0);
    };
    chain({source, labels, symbols, channel, decoders[0]});
    chain({symbols, framer::make(spec, sps, sps % 3), path, modem, decoders[1]});
    chain({labels, leaks});
    graph->connect(channel, 1, leaks, 1);
    for (const int i : {0, 1}) {
        chain({source, counters[i]});
        graph->connect(decoders[i], 0, counters[i], 1);
    }

    std::atomic<bool> running{true};
    graph->start();
    std::thread meddler([&] {
        for (int step = 0; running; ++step) {
            channel->set_snr_bob(35 + step % 5);
            channel->set_snr_eve(step % 5);
            path->set_snr_db(35 + step % 5);
            decoders[0]->set_snr_db(step % 2 != 0 ? std::optional(35.0) : std::nullopt);
            leaks->set_snr_db(step % 5);
            leaks->leakage();
            modem->status();
            modem->reset();
            counters[step % 2]->errors();
            std::this_thread::sleep_for(std::chrono::microseconds(200));
        }
    });
    graph->wait();
    running = false;
    meddler.join();
    return std::all_of(counters.begin(), counters.end(), [&](const ber_sink::sptr& counter) {
        return counter->errors().frames == uint64_t(frames) && counter->errors().frame_errors == 0;
    });
}

} // namespace

int main(int count, char** arguments) // NOLINT(bugprone-exception-escape): that is a failure
{
    const int frames = count > 1 ? std::stoi(arguments[1]) : 200;
    for (int sps = 2; sps <= 16; ++sps) {
        if (!runs_clean(sps, frames)) {
            std::cerr << "frames were lost or wrong at " << sps << " samples per symbol\n";
            return 1;
        }
    }
    std::cout << "all oversamplings ran clean\n";
}
