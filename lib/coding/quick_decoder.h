// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_decoder.h"

namespace gr::wiretap
{

/// Frames that lie one after another, and where their results go.
struct frame_batch {
    size_t frames;
    const std::complex<float>* y;
    const std::complex<float>* gain; ///< may be null
    uint8_t* messages;
    decoded* results; ///< each snr_db gives the frame's SNR on the way in, or NaN to estimate it
    const float* log_likelihoods = nullptr; ///< in place of y and gain
};

/// The first tries at a frame: one path, and then a list of two. Frames go through them side by
/// side, in the lanes of a vector, and each gets the result that it would get alone.
class quick_decoder
{
public:
    explicit quick_decoder(const layout::sptr& code);

    /// Frames that a pass with so many paths takes at once.
    static size_t group_size(int paths) { return active_kernels().lanes / paths; }
    /// Shorter frames gain nothing from these passes.
    static bool suits(const layout& code) { return code.length >= 256; }

    /// Tries `frames` with 1 or 2 paths, and appends to `unsettled` those that need more.
    void run(const frame_batch& batch, const decoding_plan& plan, int paths,
             const std::vector<size_t>& frames, std::vector<size_t>& unsettled);

private:
    struct slot {
        size_t frame;
        float units_per_nat;
        bool silent;
    };

    bool load(const frame_batch& batch, size_t frame, int paths);
    void copy_lane(size_t from, size_t to, bool fades);
    void search_slots(const frame_batch& batch, int paths);
    bool settles(const decoding_plan& plan, int lane, int paths);

    layout::sptr d_code;
    const kernels* d_kernels =
        nullptr; ///< held for a run, since another thread may change the path
    ptrdiff_t d_apart;
    received_frame d_received;
    message_reader d_reader;
    std::vector<slot> d_slots;
    aligned_vector<int16_t> d_centres;
    aligned_vector<int16_t> d_weights;
    std::array<int16_t, max_lanes> d_flat_weight{};
    std::array<int16_t, max_lanes> d_bonus{};
    std::array<int16_t, max_lanes> d_margins{};
    aligned_vector<word> d_codewords;
    aligned_vector<std::byte> d_scratch;
};

} // namespace gr::wiretap
