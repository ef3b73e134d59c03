// SPDX-License-Identifier: GPL-3.0-or-later
#include "evidence_recorder.h"

#include <algorithm>

namespace gr::wiretap
{
namespace
{

constexpr int64_t kept_samples = 1 << 19; // for each kind of frame
constexpr size_t piece_symbols = 1 << 14;
constexpr int64_t verdict_samples = 1 << 17; // within which most verdicts come
constexpr size_t level_symbols = 128;
constexpr size_t excerpt_samples = 1 << 18;
constexpr size_t waiting_symbols = 3
                                   << 16; // what the buffers up to the decoder hold, besides frames

/// Keeps the samples if they are clearly louder than those that are kept.
void keep_if_louder(const sample* samples, size_t count, float energy, std::vector<sample>& kept,
                    float& kept_energy)
{
    if (energy > 1.05F * kept_energy) {
        kept.assign(samples, samples + count);
        kept_energy = energy;
    }
}

void add_level(evidence& kept, float power)
{
    if (kept.sample_count == evidence::points * kept.level_samples) {
        for (size_t i = 0; i < evidence::points / 2; ++i) {
            const auto [one, other] = std::pair(kept.levels[2 * i], kept.levels[2 * i + 1]);
            kept.levels[i] = {std::min(one.first, other.first), std::max(one.second, other.second)};
        }
        kept.levels.resize(evidence::points / 2);
        kept.level_samples *= 2;
    }
    if (kept.sample_count % kept.level_samples == 0)
        kept.levels.emplace_back(power, power);
    auto& [lowest, highest] = kept.levels.back();
    lowest = std::min(lowest, power);
    highest = std::max(highest, power);
}

} // namespace

evidence_recorder::evidence_recorder(const burst_format& format)
    : d_format(format),
      d_sps(format.sps),
      d_frame_samples(int64_t(format.frame_symbols) * format.sps),
      d_piece(piece_symbols * format.sps),
      d_most_waiting(std::min<size_t>(waiting_symbols / format.data_symbols + 8, 4096)),
      d_record(new_record())
{
}

evidence_recorder::record evidence_recorder::new_record() const
{
    record made{evidence(std::clamp<int64_t>(kept_samples / d_frame_samples, 2, 64)),
                copy_detector(d_format)};
    made.kept.level_samples = level_symbols * d_sps;
    return made;
}

void evidence_recorder::add_input(const sample* samples, size_t count)
{
    const std::lock_guard lock(d_mutex);
    sample_buffer& input = d_record.input;
    append_tamed(input, samples, count);
    // Excerpts overlap by half, so that no short burst is cut in all of them.
    while (input.size() >= excerpt_samples) {
        keep_if_louder(input.data(), excerpt_samples, energy_of(input.data(), excerpt_samples),
                       d_record.kept.excerpt, d_record.excerpt_energy);
        input.erase(input.begin(), input.begin() + excerpt_samples / 2);
    }
}

void evidence_recorder::add_piece(record& into, const sample* samples, size_t count) const
{
    const size_t block = level_symbols * d_sps;
    float energy = 0;
    for (size_t i = 0; i + block <= count; i += block, into.kept.sample_count += block) {
        const float part = energy_of(samples + i, block);
        add_level(into.kept, part / float(block));
        energy += part;
    }
    into.kept.sample_count += count % block;
    keep_if_louder(samples, count, energy, into.kept.loudest, into.loudest_energy);
    into.kept.pieces.add([&] { return std::vector<sample>(samples, samples + count); });
}

void evidence_recorder::add_samples(const sample* samples, size_t count)
{
    const std::lock_guard lock(d_mutex);
    record& now = d_record;
    const int64_t needed = int64_t(d_piece) + 2 * d_frame_samples + verdict_samples;
    if (const int64_t unused = int64_t(now.recent.size()) - needed; unused > 2 * needed) {
        if (now.last && !now.due && now.last->sample + d_frame_samples < now.recent_from + unused)
            now.due = frame_after(*now.last);
        for (size_t i = now.oldest; i < now.added; ++i) {
            evidence::frame& waiting = now.waiting[i % d_most_waiting].second;
            if (waiting.found.sample < now.recent_from + unused)
                fetch_samples(waiting);
        }
        now.recent.erase(now.recent.begin(), now.recent.begin() + unused);
        now.recent_from += unused;
    }
    append_tamed(now.recent, samples, count);
    while (now.kept.sample_count + d_piece <= now.recent_from + now.recent.size())
        add_piece(now, &now.recent[now.kept.sample_count - now.recent_from], d_piece);
}

/// Copies recent samples, with zeros for those that are not there.
void evidence_recorder::read(int64_t start, int64_t count, std::vector<sample>& samples) const
{
    samples.assign(count, 0);
    const auto size = int64_t(d_record.recent.size());
    start -= d_record.recent_from;
    const int64_t from = std::clamp<int64_t>(start, 0, size);
    const int64_t to = std::clamp<int64_t>(start + count, 0, size);
    if (from < to)
        std::copy_n(&d_record.recent[from], to - from, &samples[from - start]);
}

void evidence_recorder::fetch_samples(evidence::frame& waiting) const
{
    if (waiting.received.empty())
        read(waiting.found.sample, d_frame_samples, waiting.received);
}

evidence::frame evidence_recorder::frame_after(const evidence::detection& last) const
{
    evidence::frame due{};
    due.found = {last.sample + d_frame_samples, NAN, last.offset};
    read(due.found.sample, d_frame_samples, due.received);
    return due;
}

void evidence_recorder::add_frame(uint64_t key, double age, const std::vector<sample>& symbols,
                                  const frame_measurement& frame)
{
    const std::lock_guard lock(d_mutex);
    record& now = d_record;
    const int64_t start = now.recent_from + int64_t(now.recent.size()) - std::llround(age);
    if (const auto last = now.last;
        last && double(start - last->sample) > 1.99 * double(d_frame_samples))
        now.kept.missed.add([&] { return now.due ? *now.due : frame_after(*last); });
    now.due.reset();
    now.waiting.resize(d_most_waiting);
    auto& [its_key, kept] = now.waiting[now.added++ % d_most_waiting];
    its_key = key;
    now.last = kept.found = {start, frame.snr_db, frame.frequency_offset};
    kept.received.clear();
    kept.symbols = symbols;
    kept.taps = frame.taps;
    kept.tones = frame.tones;
    now.oldest += size_t(now.added - now.oldest > d_most_waiting);
}

void evidence_recorder::add_verdict(uint64_t key, bool passed)
{
    const std::lock_guard lock(d_mutex);
    record& now = d_record;
    now.judged.passes += uint64_t(passed);
    now.judged.failures += uint64_t(!passed);
    now.judged.passes_in_a_row = passed ? now.judged.passes_in_a_row + 1 : 0;
    now.judged.latest_failures = now.judged.latest_failures << 1 | uint64_t(!passed);
    for (size_t i = now.oldest; i < now.added; ++i) {
        auto& waiting = now.waiting[i % d_most_waiting];
        if (waiting.first == key) {
            (passed ? now.kept.passes : now.kept.failures).add([&] {
                return waiting.second.found;
            });
            (passed ? now.kept.passed : now.kept.failed).add([&] {
                fetch_samples(waiting.second);
                return waiting.second;
            });
            // A frame that decodes has no secret left to lose.
            now.judged.copies += uint64_t(!passed && now.copies.is_copy(waiting.second.symbols));
            now.oldest = i + 1;
            return;
        }
    }
}

std::vector<sample> evidence_recorder::samples_before(double age, int64_t count) const
{
    const std::lock_guard lock(d_mutex);
    const int64_t end = d_record.recent_from + int64_t(d_record.recent.size()) - std::llround(age);
    std::vector<sample> samples;
    read(end - count, count, samples);
    return samples;
}

evidence evidence_recorder::so_far() const
{
    const std::lock_guard lock(d_mutex);
    const record& now = d_record;
    record all{now.kept, copy_detector(d_format), now.loudest_energy, now.excerpt_energy};
    const size_t done = now.kept.sample_count - now.recent_from;
    if (done < now.recent.size())
        add_piece(all, &now.recent[done], now.recent.size() - done);
    keep_if_louder(now.input.data(), now.input.size(),
                   energy_of(now.input.data(), now.input.size()), all.kept.excerpt,
                   all.excerpt_energy);
    return all.kept;
}

verdicts evidence_recorder::judged() const
{
    const std::lock_guard lock(d_mutex);
    return d_record.judged;
}

void evidence_recorder::reset()
{
    const std::lock_guard lock(d_mutex);
    d_record = new_record();
}

} // namespace gr::wiretap
