// SPDX-License-Identifier: GPL-3.0-or-later
#include "search_steps.h"

#include "sync_detector.h"
#include "tone_canceller.h"

#include <map>

namespace gr::wiretap
{
namespace
{

/// The known symbols depend on the block length alone.
burst_format format_for(int block_length)
{
    code any{};
    any.block_length = block_length;
    return {any, search_sps};
}

} // namespace

std::pair<std::vector<sample>, std::vector<int>> known_symbols(int block_length)
{
    const burst_format format = format_for(block_length);
    return {format.known, format.known_positions};
}

// Making an FFT's plan takes longer than these steps, so each thread keeps its own.

std::vector<std::array<double, 3>> sync_words(const sample* filtered, size_t count)
{
    thread_local sync_detector detector(format_for(sync_symbols));
    static const polyphase_filter unchanged([](double time) { return double(time == 0); }, 0, 1);
    constexpr size_t padding = size_t(2) * sync_detector::block * search_sps;
    sample_buffer padded(padding, 0);
    append_tamed(padded, filtered, count);
    padded.resize(padded.size() + padding, 0);
    std::vector<std::array<double, 3>> words;
    for (size_t start = padding - search_sps; start < padding + count;
         start += size_t(sync_detector::step) * search_sps)
        for (const detection& found : detector.scan(unchanged, padded.data(), double(start)))
            if (found.time + sync_symbols * search_sps < double(padding + count))
                words.push_back(
                    {found.time - padding, found.frequency / (2 * M_PI), found.correlation});
    return words;
}

void cancel_tones(sample* samples, int count, int sps)
{
    thread_local std::map<std::pair<int, int>, tone_canceller> cancellers;
    if (cancellers.size() > 2)
        cancellers.clear();
    tone_canceller& canceller = cancellers.try_emplace({count, sps}, count, sps).first->second;
    canceller.forget();
    canceller.cancel_strong(samples);
}

} // namespace gr::wiretap
