// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equaliser.h"
#include "gain_tracker.h"
#include "sync_detector.h"
#include "timing_estimator.h"
#include "tone_canceller.h"

#include <optional>

namespace gr::wiretap
{

struct frame_measurement {
    double start; ///< the time of the frame's first symbol, in samples
    double end;   ///< where the next frame would start
    double snr_db;
    double frequency_offset; ///< as a fraction of the symbol rate
    bool ends_intact;        ///< its last pilots fit, so no samples were lost before them
    /// The channel from 20 symbols early to 20 late, with a 1 in the middle. None without echoes.
    std::vector<sample> taps;
    /// For each tone that was cancelled: its frequency as a fraction of the symbol rate, from the
    /// middle of the samples' band, and its power in dB over the signal's.
    std::vector<float> tones;
    /// If the gain moved within the frame: its size at each data symbol, against its mean power.
    std::vector<float> gains{};
};

/// Recovers a frame's symbols, by running the estimators in turn on its known symbols: shaped QAM
/// looks like noise to blind methods. Earlier frames only help. Any frame can stand by itself.
class frame_demodulator
{
public:
    explicit frame_demodulator(const burst_format& format);

    /// Samples that it reads before and after a frame's start.
    int before() const { return d_before; }
    int after() const { return d_after; }
    const polyphase_filter& matched() const { return d_matched; }

    /// Nothing, unless the pilots confirm the detection. Times count from x[0].
    std::optional<frame_measurement> demodulate(const sample* x, const detection& found);
    /// The frame that starts at `time`, where the last one ended. It needs no search, but gives
    /// nothing unless the frame is there and much like the last.
    std::optional<frame_measurement> follow(const sample* x, double time);
    /// The data symbols of the last frame, at unit gain.
    const std::vector<sample>& symbols() const { return d_data; }
    /// The last frame behind the matched filter, with its gain and its echoes: first at the time of
    /// each symbol, and then half a symbol later.
    std::vector<sample> unequalised() const;

private:
    /// Symbols beyond the frame's ends that are sampled. Those after it must fit in a burst's
    /// guard.
    static constexpr int behind = equaliser::reach;
    static constexpr int ahead = echo_estimator::reach;
    /// On a clean channel, the search for tones runs only once in so many frames.
    static constexpr int frames_per_search = 16;

    const sample* place(const sample* x, double time);
    double time_of(double position) const;
    void to_baseband(const sample* x, int symbols);
    void filter_known(const polyphase_filter& filter, std::vector<sample>& out);
    void sample_known(size_t count);
    bool confirm(const sample* x);
    double correct_timing(size_t count);
    void track_gain(double freedom_taken);
    void clean(bool look_for_tones, bool follows);
    sample* cleaned();
    void equalise(double tone_freedom);
    bool pilots_agree(double least) const;
    void look_ahead();
    void write_data();
    std::vector<float> write_faded_data();
    void follow_frequency();
    std::optional<frame_measurement> finish();

    burst_format d_format;
    polyphase_filter d_matched;
    polyphase_filter d_slope;
    int d_before;
    int d_after;
    timing_estimator d_timing;
    gain_tracker d_gain;
    tone_canceller d_tones;
    echo_estimator d_echoes;
    equaliser d_equaliser;

    ptrdiff_t d_origin = 0;             ///< of d_baseband, among the caller's samples
    double d_first_time = 0;            ///< as detected or expected, in d_baseband
    double d_frequency = 0;             ///< radians per symbol
    double d_noise = 0;                 ///< N0 / Es
    double d_raw_noise = 0;             ///< the same before the equaliser, so with the echoes
    double d_last_noise = 0;            ///< after it, in the last frame
    double d_power = 0;                 ///< Es
    int d_fading = 0;                   ///< frames for which the channel is still taken to move
    uint64_t d_followed = 0;            ///< frames since the last detection
    int d_toneless = frames_per_search; ///< frames since the last with a tone, up to that many

    std::vector<sample> d_baseband;
    std::vector<sample> d_received; ///< at the known symbols
    std::vector<sample> d_products; ///< those, times the conjugates of what was sent
    std::vector<sample> d_slopes;
    std::vector<sample> d_errors;
    std::vector<float> d_lateness;
    std::vector<sample> d_sampled;   ///< at every symbol, with zeros for the equaliser to read
    std::vector<sample> d_equalised; ///< the same after it
    std::vector<sample> d_data;
};

} // namespace gr::wiretap
