// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_queues.h"

#include <gnuradio/io_signature.h>

#include <chrono>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

namespace gr::wiretap
{

constexpr std::chrono::milliseconds longest_queue_wait{100};

/// Its `work` lends the output buffer to the thread that pushes, so samples are written only once.
class sample_source_impl : public sample_source
{
public:
    sample_source_impl(const stored_samples& stored, float clips_at)
        : gr::sync_block("wiretap_sample_source", io_signature::make(0, 0, 0),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_converter(stored),
          d_clips_at(clips_at)
    {
        set_min_output_buffer(0, capacity);
    }

    size_t push(const uint8_t* bytes, size_t count) override
    {
        std::unique_lock lock(d_mutex);
        if (!d_changed.wait_for(lock, longest_queue_wait, [this] { return d_filled < d_room; }))
            return 0;
        const auto done = d_converter.convert(bytes, count, d_lent + d_filled, d_room - d_filled);
        measure(d_lent + d_filled, done.samples);
        d_filled += done.samples;
        lock.unlock();
        d_changed.notify_all();
        return done.bytes;
    }

    void mark_gap(uint64_t sample, double sample_rate) override
    {
        const std::lock_guard lock(d_mutex);
        d_gaps.emplace_back(sample, sample_rate);
    }

    void close() override
    {
        const std::lock_guard lock(d_mutex);
        d_closed = true;
        d_changed.notify_all();
    }

    uint64_t clipped() const override { return d_clipped; }
    float step() const override { return std::isinf(d_step) ? 0 : d_step; }

    int work(int room, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) override
    {
        std::unique_lock lock(d_mutex);
        d_lent = static_cast<gr_complex*>(out[0]);
        d_room = room;
        d_changed.notify_all();
        d_changed.wait_for(lock, longest_queue_wait, [this] { return d_closed || d_filled > 0; });
        d_room = 0;
        const size_t count = std::exchange(d_filled, 0);
        if (count == 0)
            return d_closed ? WORK_DONE : 0;
        const uint64_t start = nitems_written(0);
        for (; !d_gaps.empty() && d_gaps.front().first < start + count; d_gaps.pop_front())
            add_item_tag(0, std::max(d_gaps.front().first, start), pmt::intern("rx_rate"),
                         pmt::from_double(d_gaps.front().second));
        return int(count);
    }

private:
    static constexpr size_t capacity = 1 << 18;  ///< samples
    static constexpr size_t step_samples = 1024; ///< of each piece, which show the step well enough

    void measure(const gr_complex* samples, size_t count)
    {
        if (!std::isinf(d_clips_at))
            d_clipped += std::count_if(samples, samples + count, [this](gr_complex value) {
                return std::max(std::abs(value.real()), std::abs(value.imag())) >= d_clips_at;
            });
        for (size_t i = 1; i < std::min(count, step_samples); ++i)
            if (const float change = std::abs(samples[i].real() - samples[i - 1].real());
                change > 0)
                d_step = std::min(d_step, change);
    }

    // Only the thread that pushes uses these.
    sample_converter d_converter;
    float d_clips_at;
    uint64_t d_clipped = 0;
    float d_step = INFINITY;

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<std::pair<uint64_t, double>> d_gaps;
    gr_complex* d_lent = nullptr;
    size_t d_room = 0; ///< in d_lent; 0 outside `work`
    size_t d_filled = 0;
    bool d_closed = false;
};

class sample_sink_impl : public sample_sink
{
public:
    explicit sample_sink_impl(size_t capacity)
        : gr::sync_block("wiretap_sample_sink", io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(0, 0, 0)),
          d_capacity(capacity)
    {
    }

    std::optional<piece> pull() override
    {
        std::unique_lock lock(d_mutex);
        if (!d_changed.wait_for(lock, longest_queue_wait,
                                [this] { return d_ended || !d_waiting.samples.empty(); }))
            return std::nullopt;
        d_changed.notify_all();
        return std::exchange(d_waiting, {});
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& /*out*/) override
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        std::unique_lock lock(d_mutex);
        if (!d_changed.wait_for(lock, longest_queue_wait,
                                [this] { return d_waiting.samples.size() < d_capacity; }))
            return 0;
        const auto* samples = static_cast<const gr_complex*>(in[0]);
        d_waiting.samples.insert(d_waiting.samples.end(), samples, samples + count);
        d_waiting.tags.insert(d_waiting.tags.end(), tags.begin(), tags.end());
        d_changed.notify_all();
        return count;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_ended = true;
        d_changed.notify_all();
        return true;
    }

private:
    size_t d_capacity;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    piece d_waiting;
    bool d_ended = false;
};

sample_source::sptr sample_source::make(const stored_samples& stored, float clips_at)
{
    return gnuradio::make_block_sptr<sample_source_impl>(stored, clips_at);
}

sample_sink::sptr sample_sink::make(size_t capacity)
{
    return gnuradio::make_block_sptr<sample_sink_impl>(capacity);
}

} // namespace gr::wiretap
