// SPDX-License-Identifier: GPL-3.0-or-later
// What is kept of a reception of any length, in bounded memory, for a diagnosis.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::wiretap
{

/// Every k-th item of a series, where k doubles whenever the store is full.
template <class Item>
class thinned
{
public:
    explicit thinned(size_t capacity) : d_capacity(capacity) {}

    /// Counts an item, and calls `make` only if it is kept.
    template <class Make>
    void add(Make make)
    {
        if (d_count++ % d_step != 0)
            return;
        d_items.push_back(make());
        if (d_items.size() <= d_capacity)
            return;
        for (size_t i = 1; 2 * i < d_items.size(); ++i)
            d_items[i] = std::move(d_items[2 * i]);
        d_items.resize((d_items.size() + 1) / 2);
        d_step *= 2;
    }

    uint64_t count() const { return d_count; }
    const std::vector<Item>& items() const { return d_items; }

private:
    size_t d_capacity;
    uint64_t d_count = 0;
    uint64_t d_step = 1;
    std::vector<Item> d_items;
};

/// What the decoder said of the frames.
struct verdicts {
    uint64_t passes = 0;
    uint64_t copies = 0; ///< frames that failed, and had come before
    uint64_t failures = 0;
    uint64_t passes_in_a_row = 0;
    uint64_t latest_failures = 0; ///< a bit for each of the last 64 frames, the last one lowest
};

/// All but `excerpt` are of the samples that the frame finder gets, after any tuning.
struct evidence {
    using samples = std::vector<std::complex<float>>;
    static constexpr size_t points = 2048; ///< of a curve over time

    struct detection {
        int64_t sample;
        double snr_db;
        double offset; ///< as a fraction of the symbol rate
    };

    /// One that was due but not found has no symbols, and an SNR of NaN.
    struct frame {
        detection found;
        samples received;
        samples symbols;
        samples taps;
        std::vector<float> tones;
    };

    /// `frames` of each kind are kept, so that a few failures among many passes are not lost.
    explicit evidence(size_t frames) : passed(frames), failed(frames), missed(frames) {}

    uint64_t sample_count = 0;
    /// The lowest and the highest power in each `level_samples`, which doubles as they fill up.
    std::vector<std::pair<float, float>> levels;
    uint64_t level_samples = 0;
    thinned<samples> pieces{4}; ///< whether they hold frames or not
    samples loudest;            ///< of all pieces
    samples excerpt;            ///< the loudest of the input's own samples, until frames pass
    thinned<detection> passes{points};
    thinned<detection> failures{points};
    thinned<frame> passed;
    thinned<frame> failed;
    thinned<frame> missed;
};

} // namespace gr::wiretap
