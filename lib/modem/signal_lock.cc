// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal_lock.h"

#include <algorithm>
#include <utility>

namespace gr::wiretap
{
namespace
{

constexpr double window_symbols = 8192;
constexpr double margin_symbols = 64;  // before a frame, for the filters and the equaliser
constexpr double finish_symbols = 384; // after a frame's end, by when the finder has it
constexpr double piece_symbols = 1 << 14;
constexpr double block_symbols = 256; // over which the band's loudness is taken
constexpr double much_louder = 10;

// Offsets are in symbol rates. The finder follows what is harmless, and loses what is largest.
constexpr double harmless_offset = 0.04;
constexpr double risky_offset = 0.05;
constexpr double largest_offset = 0.06;
constexpr double harmless_rate_error = 1.5e-4;
constexpr double next_channel = 1.2;
/// Without noise, the sidelobes of a signal are copies of its frames, with less than this power.
constexpr float sidelobe = 1e-4F;

double distance(const signal_place& one, const signal_place& other)
{
    return std::abs(std::remainder(one.frequency - other.frequency, 1.0)) * one.sps;
}

double rate_difference(const signal_place& one, const signal_place& other)
{
    return std::abs(one.sps / other.sps - 1);
}

/// Whether a finder at one place gets nothing from the other.
bool is_elsewhere(const signal_place& one, const signal_place& other)
{
    return one.mirrored != other.mirrored || distance(one, other) > largest_offset ||
           rate_difference(one, other) > timing_estimator::largest_drift;
}

bool operator!=(const signal_place& one, const signal_place& other)
{
    return std::tie(one.sps, one.frequency, one.mirrored, one.crowded) !=
           std::tie(other.sps, other.frequency, other.mirrored, other.crowded);
}

} // namespace

int finder_sps(double input_sps)
{
    return input_sps == std::floor(input_sps) && input_sps <= most_sps
               ? std::max(int(input_sps), least_sps)
               : least_sps;
}

signal_lock::signal_lock(const burst_format& format, double input_sps, band_search search,
                         listener out)
    : d_format(format),
      d_input_sps(input_sps),
      d_search(std::move(search)),
      d_out(std::move(out)),
      d_state(d_search ? state::searching : state::fixed),
      d_history{{input_sps}, 0, {}},
      d_frame(std::llround(format.frame_symbols * input_sps)),
      d_margin(std::llround(margin_symbols * input_sps)),
      d_overlap(std::llround(1.03 * format.coherent_span() * input_sps) + d_margin),
      d_window(std::max<int64_t>(std::llround(window_symbols * input_sps), 2 * d_frame + d_overlap))
{
    open_signal();
}

void signal_lock::add(const sample* samples, size_t count)
{
    if (d_state == state::fixed) {
        feed(d_signal, samples, count);
        return;
    }
    const int64_t unused = std::min(d_sent, d_searched - 2 * d_window) - d_first;
    if (2 * unused > int64_t(d_samples.size())) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + unused);
        d_first += unused;
    }
    append_tamed(d_samples, samples, count);
    while (step()) {
    }
}

/// Whether there was room for a frame at another place, since the last one here.
bool signal_lock::may_have_moved() const
{
    return d_state == state::locked && d_flushed < end() && end() - d_sighted > d_frame - d_margin;
}

void signal_lock::flush()
{
    if (may_have_moved())
        d_state = state::searching;
    d_flushed = end();
    if (d_state == state::searching && double(end() - d_searched) > sync_symbols * d_input_sps)
        search_until(end());
    send_until(end());
}

void signal_lock::finish()
{
    flush();
    if (d_signal.tuning) {
        const std::vector<sample> silence(size_t((tuner::reach_symbols + 8) * d_input_sps));
        feed(d_signal, silence.data(), silence.size());
    }
    d_signal.finder->finish();
}

/// Returns false if the next step needs more samples.
bool signal_lock::step()
{
    if (d_state == state::searching) {
        if (end() - d_searched < d_window)
            return false;
        search_until(d_searched + d_window);
        return true;
    }
    const int64_t due = d_sighted + d_window;
    const int64_t limit = std::min(end(), due);
    if (d_sent >= due ||
        (!d_signal.tuning && loudest_between(d_sent, limit) > much_louder * d_loudest)) {
        d_state = state::searching;
        return true;
    }
    if (d_sent >= limit)
        return false;
    send_until(limit);
    return true;
}

double signal_lock::loudest_between(int64_t from, int64_t to) const
{
    const auto block = int64_t(block_symbols * d_input_sps);
    float loudest = 0;
    for (; from < to; from += block)
        loudest = std::max(loudest, energy_of(at(from), std::min(block, to - from)));
    return loudest;
}

void signal_lock::search_until(int64_t limit)
{
    const int64_t start = d_searched;
    d_loudest = loudest_between(start, limit);
    d_searched = std::max(limit - d_overlap, start);
    for (const sighting& seen : d_search(at(start), limit - start)) {
        const int64_t first = start + int64_t(seen.first);
        const int64_t frames_end = start + int64_t(seen.last) + d_frame;
        if ((d_sighted > 0 && !seen.confirmed) || frames_end < d_claimed + d_frame / 2)
            continue;
        if (const signal_place wanted = place_for(seen); wanted != d_history.place) {
            if (d_sighted > 0) // the frames at the old place come first
                send_until(d_sighted + int64_t(finish_symbols * d_input_sps));
            // Back to the last frame that was found, since the search may have missed some.
            const bool has_moved = is_elsewhere(wanted, d_history.place);
            retune(wanted, has_moved ? std::min(d_claimed, first) : d_claimed);
        }
        if (seen.confirmed)
            lock_until(frames_end);
    }
    if (d_state == state::searching)
        send_until(d_searched);
}

/// The present place, changed only in what the finder cannot follow by itself.
signal_place signal_lock::place_for(const sighting& seen) const
{
    signal_place wanted = d_history.place;
    wanted.mirrored = seen.place.mirrored;
    if (rate_difference(seen.place, wanted) > std::max(harmless_rate_error, 4 * seen.rate_error))
        wanted.sps = seen.place.sps;
    if (distance(seen.place, wanted) > harmless_offset)
        wanted.frequency = seen.place.frequency;
    wanted.crowded |= seen.place.crowded && !d_signal.tuning;
    return wanted;
}

void signal_lock::retune(const signal_place& place, int64_t from)
{
    d_history.moves += uint64_t(d_sighted > 0 && is_elsewhere(place, d_history.place));
    d_history.place = place;
    d_sent = std::clamp(from - d_margin, d_first, end());
    d_unconfirmed = unconfirmed();
    open_signal();
    // What the receiver was tuned to comes before a neighbour that began earlier.
    d_centre = {};
    if (std::abs(place.offset()) > next_channel)
        d_centre =
            open(centre(), [this](const auto&, const auto& frame) { take_centre_frame(frame); });
}

void signal_lock::lock_until(int64_t frame_end)
{
    d_sighted = std::max(d_sighted, frame_end);
    d_state = state::locked;
}

signal_lock::channel signal_lock::open(const signal_place& place,
                                       frame_finder::handler on_frame) const
{
    channel made;
    if (place != signal_place{double(d_format.sps)})
        made.tuning.emplace(place, d_format.sps, d_state != state::fixed);
    made.finder = std::make_unique<frame_finder>(d_format, std::move(on_frame));
    made.origin = d_sent;
    made.step = place.sps / d_format.sps;
    return made;
}

void signal_lock::open_signal()
{
    d_signal = open(d_history.place,
                    [this](const auto& symbols, const auto& frame) { take_frame(symbols, frame); });
}

void signal_lock::send_until(int64_t limit)
{
    limit = std::min(limit, end());
    while (d_sent < limit) {
        const int64_t count = std::min(limit - d_sent, int64_t(piece_symbols * d_input_sps));
        feed(d_signal, at(d_sent), count);
        if (d_centre.finder)
            feed(d_centre, at(d_sent), count);
        d_sent += count;
        if (const auto start = std::exchange(d_centre_frame, std::nullopt)) {
            retune(centre(), *start);
            d_claimed = *start;
            lock_until(*start + d_frame);
        }
    }
}

void signal_lock::feed(channel& into, const sample* samples, size_t count)
{
    if (into.tuning) {
        const std::vector<sample>& tuned = into.tuning->add(samples, count);
        samples = tuned.data();
        count = tuned.size();
    }
    into.samples += int64_t(count);
    if (d_centre.finder && count > 0)
        into.power = std::max(into.power, energy_of(samples, count) / float(count));
    if (&into == &d_signal)
        d_out.on_samples(samples, count);
    into.finder->add(samples, count);
}

void signal_lock::take_frame(const std::vector<sample>& symbols, frame_measurement frame)
{
    const double age = double(d_signal.samples) - frame.start;
    frame.start = double(d_signal.origin) + frame.start * d_signal.step;
    frame.end = double(d_signal.origin) + frame.end * d_signal.step;
    if (d_state != state::fixed) {
        d_claimed = std::llround(frame.end);
        d_searched = std::max(d_searched, std::min(d_claimed, end()) - d_margin);
        lock_until(d_claimed);
        if (std::abs(frame.frequency_offset) > risky_offset)
            d_state = state::searching;
    }
    const double place = std::round(64 * d_history.place.frequency) / 64;
    if (std::count(d_history.places.begin(), d_history.places.end(), place) == 0)
        d_history.places.push_back(place);
    d_out.on_frame(symbols, frame, age);
}

void signal_lock::take_centre_frame(const frame_measurement& frame)
{
    if (!d_centre_frame && d_centre.power > sidelobe * d_signal.power)
        d_centre_frame = d_centre.origin + std::llround(frame.start * d_centre.step);
}

} // namespace gr::wiretap
