// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::wiretap
{

/// Pairs decoded frames with sent ones by their content, where a radio may lose or invent frames.
///
/// A decoded frame is compared with a bounded number of sent ones, whatever the backlog: those
/// whose turn it is, and those that an index finds to share all of it, or one of eight pieces.
class frame_aligner
{
public:
    static size_t default_capacity(int frame_bits)
    {
        return std::clamp((1 << 24) / frame_bits, 256, 1 << 18);
    }

    /// Beyond `capacity` sent frames, the oldest is dropped.
    frame_aligner(int frame_bits, size_t capacity) : d_bits(frame_bits), d_capacity(capacity) {}

    void add_sent(const uint8_t* frame)
    {
        for_each_key(frame, [&](size_t key) { d_index.emplace(key, d_first + d_sent.size()); });
        d_sent.emplace_back(frame, frame + d_bits);
        if (d_sent.size() <= d_capacity)
            return;
        remove_oldest();
        if (d_guessed > 0) {
            --d_guessed;
        } else {
            ++d_lost;
            ++d_dropped;
        }
    }

    /// The sent frame that a decoded one resembles most, if that is clearly no accident.
    /// Any frames before it were lost.
    const uint8_t* match(const uint8_t* decoded)
    {
        size_t best = d_sent.size();
        int fewest = d_bits / 4 + 1;
        const auto compare = [&](size_t i) {
            if (fewest == 0 || i >= d_sent.size())
                return;
            ++d_comparisons;
            const uint8_t* sent = d_sent[i].data();
            int wrong = 0;
            for (int j = 0, bits = d_bits; j < bits; ++j)
                wrong += int(sent[j] != decoded[j]);
            if (wrong < fewest || (wrong == fewest && i < best && best < d_sent.size())) {
                fewest = wrong;
                best = i;
            }
        };
        for_each_key(decoded, [&](size_t key) {
            auto entry = d_index.lower_bound({key, 0});
            for (int k = 0; k < per_key && entry != d_index.end() && entry->first == key; ++k)
                compare(entry++->second - d_first);
        });
        for (size_t i = 0; i < nearby; ++i) {
            compare(i);
            compare(std::max(d_guessed, nearby) + i);
        }
        if (best == d_sent.size())
            return nullptr;
        d_lost += best - std::min(best, d_guessed);
        d_guessed = 0;
        d_matched = d_sent[best];
        for (size_t i = 0; i <= best; ++i)
            remove_oldest();
        return d_matched.data();
    }

    /// Gives a frame that resembles none the next sent one, which stays open to a later match.
    const uint8_t* guess()
    {
        return d_guessed < d_sent.size() ? d_sent[d_guessed++].data() : nullptr;
    }

    /// No more decoded frames will come, so all that wait for one are lost.
    void finish()
    {
        d_lost += pending();
        d_guessed = 0;
        while (!d_sent.empty())
            remove_oldest();
    }

    /// Sent frames that no decoded one has been paired with.
    size_t pending() const { return d_sent.size() - d_guessed; }
    /// The frames lost since the last call.
    uint64_t take_lost() { return std::exchange(d_lost, 0); }
    /// Counts the frames that were dropped for lack of room since the last call.
    uint64_t take_dropped() { return std::exchange(d_dropped, 0); }
    /// Counts the comparisons of whole frames so far.
    uint64_t comparisons() const { return d_comparisons; }

private:
    static constexpr size_t nearby = 32;
    static constexpr int per_key = 4; ///< a header may be the same in every frame
    static constexpr int piece_bits = 32;

    /// The whole frame's key comes first.
    template <class Use>
    void for_each_key(const uint8_t* frame, Use use) const
    {
        const auto hash = [frame](ptrdiff_t start, size_t count) {
            return std::hash<std::string_view>{}(
                {reinterpret_cast<const char*>(frame) + start, count});
        };
        use(hash(0, d_bits));
        const int pieces = std::min(d_bits / piece_bits, 8);
        for (int k = 0; k < pieces; ++k)
            use(hash(ptrdiff_t(k) * (d_bits / pieces), piece_bits) + k + 1);
    }

    void remove_oldest()
    {
        for_each_key(d_sent.front().data(), [&](size_t key) { d_index.erase({key, d_first}); });
        d_sent.pop_front();
        ++d_first;
    }

    int d_bits;
    size_t d_capacity;
    std::deque<std::vector<uint8_t>> d_sent;
    uint64_t d_first = 0;                          ///< the number of the oldest frame in d_sent
    std::set<std::pair<size_t, uint64_t>> d_index; ///< a key, and the number of a frame that has it
    std::vector<uint8_t> d_matched;
    size_t d_guessed = 0;
    uint64_t d_lost = 0;
    uint64_t d_dropped = 0;
    uint64_t d_comparisons = 0;
};

} // namespace gr::wiretap
