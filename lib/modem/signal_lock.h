// SPDX-License-Identifier: GPL-3.0-or-later
// Keeps a frame_finder tuned to the signal.
//
// | state     | samples                    | event                                  | next state |
// |-----------|----------------------------|----------------------------------------|------------|
// | fixed     | go to the finder at once   | none: there is no search               |            |
// | searching | wait for the band's search | the search confirms frames             | locked     |
// |           |                            | the finder finds one that it missed    | locked     |
// | locked    | go to the finder at once   | no frame comes for a window            | searching  |
// |           |                            | or for a frame, and the samples pause  | searching  |
// |           |                            | the carrier nears the finder's limit   | searching  |
// |           |                            | the band gets much louder, unfiltered  | searching  |
// |           |                            | a frame comes at the band's centre     | locked     |
//
// Recent samples are played again whenever the tuner moves, so the frames that showed where to
// move are not lost.
#pragma once

#include "frame_finder.h"
#include "tuner.h"

#include <memory>

namespace gr::wiretap
{

class signal_lock
{
public:
    struct listener {
        /// Gets the samples as the finder is about to.
        std::function<void(const sample*, size_t)> on_samples;
        /// Gets a frame's data symbols, and where it starts: among the input's samples in the
        /// measurement, and as the number of the finder's samples that have come since.
        std::function<void(const std::vector<sample>&, const frame_measurement&, double)> on_frame;
    };

    /// `format` has the finder's samples per symbol. Without a `search`, the place is fixed.
    signal_lock(const burst_format& format, double input_sps, band_search search, listener out);

    void add(const sample* samples, size_t count);
    /// Holds nothing back, for when the samples pause. More may still follow.
    void flush();
    void finish();

    bool wants_flush() const { return d_sent < end() || may_have_moved(); }
    /// The input's samples that a search may take to reach the right place.
    int64_t window() const { return d_state == state::fixed ? 0 : d_window; }
    /// The input's samples that have gone to the finder, if there is a search.
    int64_t sent() const { return d_sent; }
    const lock_history& history() const { return d_history; }
    /// For the listener, while it has a frame.
    const frame_demodulator& demodulator() const { return d_signal.finder->demodulator(); }
    /// As frame_finder counts them.
    uint64_t unconfirmed() const { return d_unconfirmed + d_signal.finder->unconfirmed(); }

private:
    enum class state { fixed, searching, locked };

    /// A finder at one place, with a tuner if it needs one.
    struct channel {
        std::optional<tuner> tuning;
        std::unique_ptr<frame_finder> finder;
        int64_t origin = 0;  ///< its first sample, among the input's
        double step = 1;     ///< input samples for each of the finder's
        int64_t samples = 0; ///< that the finder has had
        float power = 0;     ///< the most that a piece of them had, while there are two channels
    };

    int64_t end() const { return d_first + int64_t(d_samples.size()); }
    const sample* at(int64_t index) const { return d_samples.data() + (index - d_first); }
    double loudest_between(int64_t from, int64_t to) const;

    bool may_have_moved() const;
    signal_place centre() const { return {d_input_sps, 0, d_history.place.mirrored, true}; }

    channel open(const signal_place& place, frame_finder::handler on_frame) const;
    void open_signal();
    void feed(channel& into, const sample* samples, size_t count);
    void send_until(int64_t limit);
    void take_frame(const std::vector<sample>& symbols, frame_measurement frame);
    void take_centre_frame(const frame_measurement& frame);

    bool step();
    void search_until(int64_t limit);
    signal_place place_for(const sighting& seen) const;
    void retune(const signal_place& place, int64_t from);
    void lock_until(int64_t frame_end);

    burst_format d_format;
    double d_input_sps;
    band_search d_search;
    listener d_out;
    state d_state;
    lock_history d_history;
    uint64_t d_unconfirmed = 0; ///< of the finders before this one
    channel d_signal;
    channel d_centre; ///< open while the signal is another channel's

    // All of these count the input's samples.
    int64_t d_frame;
    int64_t d_margin;
    int64_t d_overlap; ///< of two windows, so that one of them has a sync word's first pilots
    int64_t d_window;
    sample_buffer d_samples;
    int64_t d_first = 0;    ///< of d_samples
    int64_t d_sent = 0;     ///< to the finder
    int64_t d_searched = 0; ///< where the next search starts
    int64_t d_claimed = 0;  ///< the end of the last frame that the finder found
    int64_t d_sighted = 0;  ///< the end of the last frame that it or the search found
    int64_t d_flushed = 0;  ///< the end of the samples at the last flush
    std::optional<int64_t> d_centre_frame;
    double d_loudest = 0; ///< the most energy that a block had in the last search
};

} // namespace gr::wiretap
