// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/evidence.h"
#include "modem/signal_place.h"

#include <gnuradio/wiretap/decoder.h>
#include <gnuradio/wiretap/synchroniser.h>

namespace gr::wiretap
{

/// A frame as a measurement needs it.
struct raw_frame {
    double start; ///< among the input's samples
    double snr_db;
    std::vector<double> tones; ///< the DC and what was cancelled, in symbol rates from the carrier
    std::vector<gr_complex> symbols;
    std::vector<gr_complex> unequalised;
    /// After a gap: the matched filter's output for each symbol's time in it, up to the frame.
    std::vector<gr_complex> gap;
};

/// How far the frame finder has come.
struct progress {
    uint64_t epoch = 0;
    int64_t samples = 0; ///< of the input, in this epoch
    uint64_t frames = 0; ///< since the flowgraph's start
};

/// The synchroniser with all that a `receiver` needs of it: any rate, a search of the band, the
/// evidence for a diagnosis, and the answers to soundings.
class WIRETAP_API steered_synchroniser : public synchroniser
{
public:
    using sptr = std::shared_ptr<steered_synchroniser>;
    /// Says why no frame is found. It runs on a thread of its own, while the samples flow on.
    using explainer = std::function<std::string(const evidence&, const reception&)>;

    /// Without a `search` the signal must lie at the centre, and without `explain` the problem is
    /// only that no frame is found.
    static sptr make(const code& code, double sps, band_search search, explainer explain);

    /// Call it once, before the flowgraph starts. Frames are then kept as evidence, by the verdict
    /// of this decoder. And for each sounding, the port "gains" publishes a PDU of one complex gain
    /// for each antenna, with "sounding" and "snr_db" in its metadata. Unless `window` is 0,
    /// the recent SNR and the weak one are of the last `window` to 2 `window` frames.
    virtual void serve(decoder& following, uint64_t window) = 0;
    /// Saves the time of the tags that a sink of files does not read, here and in the decoder.
    virtual void spare_tags(decoder& following) = 0;
    /// Drops the explainer. Call it before the flowgraph starts.
    virtual void explain_nothing() = 0;
    /// Call it before the flowgraph starts. Each frame then waits for `take_raw_frames`.
    virtual void keep_raw_frames() = 0;
    virtual std::vector<raw_frame> take_raw_frames(size_t count) = 0;
    /// Before the next sample, forgets all that earlier ones have taught it, and throws away the
    /// next `deaf_symbols`. Later frames are tagged "epoch" with the number that this returns, and
    /// their "rx_sample" counts from there.
    virtual uint64_t listen_afresh(int deaf_symbols) = 0;
    virtual progress progress_so_far() const = 0;
    /// From now on, samples are thrown away.
    virtual void stop_listening() = 0;

    /// The SNR of the weakest frames.
    virtual double weak_snr_db() const = 0;
    virtual lock_history history() const = 0;
    virtual evidence evidence_so_far() const = 0;
    virtual verdicts judged() const = 0;
    /// A sounding is counted before any frame that follows it.
    virtual uint64_t soundings() const = 0;
};

/// Has the decoder tell, of each frame with the tag "rx_sample", that number and its "crc_ok".
void report_verdicts(decoder& block, std::function<void(uint64_t, bool)> report);
/// Spares a decoder the tags of its input and "frame", for a next block that does not read them.
void tag_only_verdicts(decoder& block);

} // namespace gr::wiretap
